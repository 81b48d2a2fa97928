"""The summary, its tables of curves, and the numbers that the README takes from it."""

import re

import pandas as pd
import pytest
import yaml
from conftest import ROOT
from stored_notebook import Stored, numbers, one_line

import motorlib
from motorlib import Free, Ring, steady_state
from motorlib.show import span

SUMMARY = Stored("00")
README = one_line((ROOT / "README.md").read_text(encoding="utf-8"))
CURVES = pd.read_csv(ROOT / "figures" / "curves.csv")
GAINS = SUMMARY.table("at its largest where the paper claims it")


def test_the_columns_of_the_curves():
    assert ",".join(CURVES) == "figure,chi,phi,alpha,exclusion,paper,mean_field,beyond"
    assert len(CURVES.drop_duplicates(list(CURVES)[:5])) == len(CURVES) == 24


def test_mean_field_has_the_gains_of_a_separate_implementation():
    mechanical = [1.32, 1.19, 0.99, 1.09, 1.89, 1.94, 1.00, 1.65, 0.99, 0.96, 0.99, 0.97]
    strong = [1.44, 1.44, 1.00, 1.22, 2.05, 2.05, 1.36, 1.56, 1.00, 1.00, 1.31, 1.41]
    for rule, expected in {"mechanical": mechanical, "strong": strong}.items():
        found = CURVES.mean_field[CURVES.exclusion == rule]
        assert found.tolist() == pytest.approx(expected, abs=0.006)


@pytest.mark.parametrize("threshold", [1.0, 1.05, 1.08])
def test_all_24_agree_whatever_the_threshold(threshold):
    assert ((CURVES.mean_field > threshold) == (CURVES.paper == "gain")).all()


def test_a_lost_gain_is_given_where_the_paper_claims_it():
    verdicts = pd.read_csv(ROOT / "figures" / "verdicts.csv")
    lost = verdicts[(verdicts.paper == "gain") & ~verdicts.survives]
    assert lost.beyond.tolist() == pytest.approx([0.81, 0.81, 0.76, 1.01, 0.47], abs=0.005)


def test_the_answers_at_the_top_are_those_that_the_cells_gave():
    """nbval cannot compare the list at the top, since later cells fill it in."""
    answers = re.findall(r"(?m)^1\. \*[^*]+\?\* (.+)$", SUMMARY.markdown[0])
    assert len(answers) == 4
    for answer in answers:
        assert any(text.startswith(answer) for text in SUMMARY.markdown[1:])


@pytest.mark.parametrize(
    ("said", "repeated"),
    [
        (r"for (\d+ of its \d+) curves, at a threshold of ([\d.]+)\.", "for {} curves|above {}"),
        (r"any threshold from (\S+ to [\d.]+)\.", "any threshold from {}"),
        (
            r"Of its (\d+) statements.*?, (\d+ hold in full and \d+)",
            "Of its {} statements|{} in part",
        ),
        (r"(\d+ gains, of which \d+) are distinct", "{} are distinct"),
        (r"exclusion\), (\d+ of \d+) survive", "{} survive where a blocked motor stops"),
        (r"the count is (\d+ of \d+)", "and {} where it goes on"),
        (
            r"in (\d+) of (\d+) cases, on tracks that are (.+?%) full",
            "{} of {} cases|all {} full",
        ),
        (r"full, where the gain is (\S+ to [\d.]+)\.", "a gain of {})"),
        (r"has (\S+ to \S+) times the efficiency", "has {} times the efficiency"),
        (r"Of (\d+) sets, (\d+) have the paper's pattern", "Of {} sets of|{} keep the paper's"),
    ],
)
def test_the_readme_repeats_the_summarys_numbers(said, repeated):
    found = re.search(said, SUMMARY.said).groups()
    for words in repeated.format(*found).split("|"):
        assert words in README


def test_the_readmes_words_follow_from_the_summarys_tables():
    assert "the worst has it on 14" in SUMMARY.said and "on one or two curves" in README
    assert float(re.search(r"([\d.]+)% of its power", SUMMARY.said)[1]) < 100
    simulated = GAINS.simulated.str.split().str[0].astype(float)
    assert ((simulated > 1.05) == GAINS["pairs or triplets"].str.endswith("survives")).all()

    real = SUMMARY.table("with runs of 1 µm")
    strong, mechanical = (real[real.exclusion == rule] for rule in ("strong", "mechanical"))
    assert "no gain, 2 gain beyond mean field" in SUMMARY.said and "two curves gain" in README
    assert numbers(strong["occupancy 0.2"]).max() < 1.05
    assert numbers(mechanical.iloc[:, 2:].stack()).max() < 1


def test_what_it_quotes_from_notebook_12(kinesin, seven):
    twelve = Stored("12")
    limits = twelve.table("no gain to lose").set_index("figure").iloc[:, -2:].stack()
    limits = limits.str.extract(r"lost at (\S+)")[0].astype(float)
    assert 1 / 3 < limits["15"].min() < 0.4 and limits["18"].max() <= 0.25
    assert "**1.04" in twelve.said and "just lost (1.04)" in SUMMARY.text
    unloaded = {"dmu": [20, 22, 25], "force": 0}
    for idling in (1, 0):
        ring = Ring(density=0.5, idling=idling)
        percent = [
            100
            * steady_state(motor, ring, closure="triplet", **unloaded).hydrolysis_rate
            / steady_state(motor, Free(), **unloaded).hydrolysis_rate
            for motor in (kinesin, seven)
        ]
        assert f"{span(percent, 0)}%" in SUMMARY.text


def test_what_it_quotes_from_notebook_13():
    table = Stored("13").table("The gain with ends").set_index(["track", "exclusion"])
    short_runs, as_long = table.loc["dilute bath", "strong"], table.loc["dilute bath", "mechanical"]
    assert f"{numbers(short_runs)[0, 1]} under strong exclusion with runs of 1 µm" in SUMMARY.text
    assert f"{numbers(as_long)[1, 1]} even under mechanical exclusion" in SUMMARY.text
    from_the_entry = numbers(table.loc["fed at the entry"].stack())[:, 1].reshape(2, 3)
    assert ((from_the_entry > 1.05) == [False, False, True]).all()  # by runs of 0.1, 1, 10 tracks


def test_no_range_or_size_of_a_gain_that_differs_is_left_out():
    claims = pd.read_csv(ROOT / "figures" / "claims.csv", index_col="id")
    results = claims[(claims.kind == "result") & ~claims.basis.str.contains("CALIBRATION")]
    failed = results[(results.section == "V") & (results.verdict == "not reproduced")]
    not_about_a_gain = {"IIa.few-parameters", "IIa.to-zero", "IIa.to-hd-mc", "IIa.dense"}
    assert {name for name in failed.index if f'"{name}"' not in SUMMARY.text} == not_about_a_gain


def test_the_citation_names_the_paper_and_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == motorlib.__version__
    assert citation["preferred-citation"]["url"].endswith("1306.6101")
