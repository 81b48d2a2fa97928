"""The summary, its table of curves, and the numbers that the README takes from it."""

import re

import pandas as pd
import pytest
import yaml
from conftest import ROOT
from stored_notebook import Stored, numbers, one_line

import motorlib
from motorlib.analysis import paper
from motorlib.compat.summary.answers import DIFFERENCES
from motorlib.show import span

SUMMARY = Stored("00")
README = one_line((ROOT / "README.md").read_text(encoding="utf-8"))
CURVES = pd.read_csv(ROOT / "figures" / "curves.csv")
GAINS = CURVES[CURVES.paper == "gain"]


def test_the_columns_of_the_curves():
    assert ",".join(CURVES) == "figure,chi,phi,alpha,exclusion,paper,mean_field,beyond"
    assert len(CURVES.drop_duplicates(list(CURVES)[:5])) == len(CURVES) == 24


def test_mean_field_has_the_gains_of_a_separate_implementation():
    mechanical = [1.32, 1.19, 0.99, 1.09, 1.89, 1.94, 1.00, 1.65, 0.99, 0.96, 0.99, 0.97]
    strong = [1.44, 1.44, 1.00, 1.22, 2.05, 2.05, 1.36, 1.56, 1.00, 1.00, 1.31, 1.41]
    for rule, expected in {"mechanical": mechanical, "strong": strong}.items():
        found = CURVES.mean_field[CURVES.exclusion == rule]
        assert found.tolist() == pytest.approx(expected, abs=0.006)


@pytest.mark.parametrize("threshold", [1.005, paper.THRESHOLD, 1.08])
def test_all_24_agree_whatever_the_threshold(threshold):
    assert ((CURVES.mean_field > threshold) == (CURVES.paper == "gain")).all()
    assert "all 24 cases" in README and "24 of 24 cases" in SUMMARY.said


def test_the_readmes_table():
    kept = GAINS[GAINS.beyond > paper.THRESHOLD]
    assert f"{len(GAINS)} of these cases" in README
    assert f"{sum(CURVES.figure == 18)} of the 24 cases" in README
    rows = SUMMARY.table("in a living cell")
    for rule, does in {"strong": "stops", "mechanical": "keeps burning"}.items():
        own, shown = kept[kept.exclusion == rule], rows[rows["blocked motor"] == does]
        in_a_cell = numbers(shown["in a living cell"]).min(axis=1) > paper.THRESHOLD
        counts = f"{len(own)} of {len(shown)} | {sum(in_a_cell)} of {len(shown)}"
        sizes = f"{span(own.beyond)} (paper's theory: {span(own.mean_field)})"
        assert f"| {does} | {counts} | {sizes} |" in README
    lost = rows["at the best fuel"].str.endswith("lost")
    burning = rows[(rows["blocked motor"] == "keeps burning") & ~lost]
    simulated = re.findall(r"\d\.\d+", " ".join(burning.simulated))
    assert f"simulation gives only {min(simulated)} to {max(simulated)}" in README


def test_the_readmes_other_numbers():
    assert f"above {paper.THRESHOLD}" in README and f"above {paper.THRESHOLD}" in SUMMARY.text
    window = SUMMARY.table("about | the paper says").iloc[0]
    assert f"for {window['the paper says']}" in README
    assert f"we find for {window['we find'].removesuffix(' kT')}" in README
    twofold = SUMMARY.table("about | the paper says")["we find"][3].partition(" from")[0]
    assert f"twofold are {twofold} here" in README
    limits = SUMMARY.table("is lost at an idling").iloc[:, 1]
    assert numbers(limits)[:2].min() > 1 / 3 > numbers(limits)[2].max()
    turnover = numbers(SUMMARY.table("on a half-filled track").iloc[:, 1])
    for idling in (0, -1):
        assert "{:.0f} to {:.0f}%".format(*100 * turnover[idling]) in README
    for pattern in [r"\d+% to \d+% of its power alone", r"gains in \d+ cases where the paper has"]:
        assert re.search(pattern, SUMMARY.said)[0] in README


def test_no_range_or_size_of_a_gain_that_differs_is_left_out():
    claims = pd.read_csv(ROOT / "figures" / "claims.csv", index_col="id")
    assert (claims.verdict[list(DIFFERENCES)] != "reproduced").all()
    results = claims[(claims.kind == "result") & ~claims.basis.str.contains("CALIBRATION")]
    failed = results[results.section.isin(["III", "V"]) & (results.verdict == "not reproduced")]
    not_about_a_gain = {"IIa.few-parameters", "IIa.to-zero", "IIa.to-hd-mc", "IIa.dense"}
    assert set(failed.index) - set(DIFFERENCES) == not_about_a_gain


def test_the_citation_names_the_paper_and_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == motorlib.__version__
    assert citation["preferred-citation"]["url"].endswith("1306.6101")
