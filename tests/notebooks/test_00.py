"""The summary, its tables of curves, and the numbers that the README takes from it."""

import numpy as np
import pandas as pd
import pytest
import yaml
from conftest import ROOT
from stored_notebook import Stored, numbers, one_line

import motorlib
from motorlib import Free, Ring, Study, max_power, steady_state
from motorlib.analysis import paper
from motorlib.show import span

SUMMARY = Stored("00")
README = one_line((ROOT / "README.md").read_text(encoding="utf-8"))
CURVES = pd.read_csv(ROOT / "figures" / "curves.csv")
VERDICTS = pd.read_csv(ROOT / "figures" / "verdicts.csv")
CLAIMS = pd.read_csv(ROOT / "figures" / "claims.csv", index_col="id")
OCCUPANCY = "occupancy (dimensionless)"


def assert_quoted(*texts):
    """In the answers, which nbval cannot compare since a later cell fills them in, and README."""
    for text in texts:
        assert text in SUMMARY.markdown[0] and text in README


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


def test_the_answers_come_first_and_the_figure_next():
    answers, caption = SUMMARY.markdown[:2]
    assert answers.count("?") == 4 and "0.1" in caption


def test_the_numbers_of_the_first_answer():
    assert VERDICTS.agrees[:24].all()
    ends = numbers(CLAIMS.computed[["IIa.window-low", "IIa.window-high"]])[:, 1]
    assert span(22 - ends, 1) in README
    assert_quoted(span(numbers(CLAIMS.computed[["IIa.twofold-phi"]])[0, :2]))
    assert CLAIMS.verdict["IIa.few-parameters"] == "partly"


def test_only_a_gain_of_mean_field_survives_or_not_and_figure_22_is_counted_apart():
    assert VERDICTS.survives.notna().equals(VERDICTS.paper == "gain")
    judged = VERDICTS.dropna(subset="survives").astype({"survives": bool})
    lost = judged.beyond[~judged.survives]
    assert lost.tolist() == pytest.approx([0.81, 0.81, 0.76, 1.01, 0.47], abs=0.005)
    counts = judged.query("figure != 22").groupby("exclusion").survives.agg(["sum", "count"])
    assert counts.to_numpy().tolist() == [[2, 6], [9, 9]]
    assert_quoted("2 of 6", "9 of 9")


def test_simulation_gives_the_same_verdicts(tmp_path):
    study = Study(tmp_path / "runs.csv")
    for curve, row in zip(paper.curves(), VERDICTS[:24].itertuples(), strict=True):
        if curve.paper == "gain":
            gains = [
                peak.efficiency / max_power(curve.motor, Free(), dmu=case.dmu).efficiency
                for case, peak in study.stored_peaks(curve.motor, curve.track).items()
                if peak.reliable and case.sites >= 100 and row.dmu_from <= case.dmu <= row.dmu_to
            ]
            assert (max(gains) > 1.05) == row.survives


def test_seven_states_gain_by_triplets_where_the_paper_has_no_gain():
    added = CURVES.query("figure == 18 and phi == 0 and exclusion == 'strong'")
    assert (added.paper == "none").all() and (added.beyond > 1.3).all()


def test_mean_field_has_the_factor_from_the_load_and_misses_the_waiting():
    table = SUMMARY.table("factor from").set_index(["exclusion", "theory"]).loc["mechanical"]
    from_the_load, from_crowding = (numbers(table[column]) for column in table)
    assert from_the_load[0] == pytest.approx(from_the_load[1], rel=0.1)
    assert from_crowding[0].max() < 0.8 * from_crowding[1].min()
    assert_quoted("0.56 to 0.61", "0.85 to 1.01")


def test_the_conditions_of_a_gain_on_a_microtubule():
    drawn = pd.read_csv(ROOT / "figures" / "extra_summary.csv").dropna(axis=0, subset=OCCUPANCY)
    name, occupancy, gain = drawn.curve, drawn[OCCUPANCY], drawn.filter(like="crowd").squeeze()
    gaining = gain > 1.05
    assert {text.split(", ")[1] for text in name[gaining]} == {"strong"}
    assert len(set(name[gaining])) == 2 and occupancy[gaining].min() > 0.5
    assert gain[gaining].groupby(name).max().min() < 1.07  # one of them barely
    assert_quoted("50%", "2 of our 3")


@pytest.mark.parametrize(("idling", "low", "high"), [(0, 0.15, 0.25), (1, 0.8, 1)])
def test_the_proposed_experiment(kinesin, seven, idling, low, high):
    """About a fifth, and over four fifths."""
    unloaded, ring = {"dmu": 22, "force": 0}, Ring(density=0.8, idling=idling)
    shares = [
        steady_state(motor, ring, closure="triplet", **unloaded).hydrolysis_rate
        / steady_state(motor, Free(), **unloaded).hydrolysis_rate
        for motor in (kinesin, seven)
    ]
    assert np.min(shares) > low and np.max(shares) < high


def test_the_citation_names_the_paper_and_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == motorlib.__version__
    assert citation["preferred-citation"]["url"].endswith("1306.6101")
