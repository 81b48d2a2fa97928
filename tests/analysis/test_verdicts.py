"""Our reading of the paper opens as a spreadsheet saves it, or the line at fault is named."""

import csv
import io
import shutil

import pytest

from motorlib.analysis import ensemble, paper, verdicts
from motorlib.common import notebooks
from motorlib.show import DATA, changed_parameters

TEXT = (DATA / "paper_verdicts.csv").read_text(encoding="utf-8")
HEADER, *LINES = TEXT.splitlines()
OURS = verdicts.read_verdicts()


@pytest.fixture
def saved_as(tmp_path, monkeypatch):
    for name in ("defaults.json", "inputs.json", "paper_verdicts.csv"):
        shutil.copy(DATA / name, tmp_path)
    monkeypatch.setattr(verdicts, "DATA", tmp_path)
    monkeypatch.setattr(notebooks, "DATA", tmp_path)
    return lambda text, code="utf-8": (tmp_path / "paper_verdicts.csv").write_text(text, code)


def delimited(delimiter):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows(csv.reader(TEXT.splitlines()))
    return out.getvalue()


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT.replace("gain", "Gain"), "utf-8"),
        (TEXT.replace("gain,", "gain ,"), "utf-8-sig"),
        (delimited(";").replace("0.1", "0,1"), "cp1252"),
        (delimited("\t"), "utf-16"),
        (TEXT + ",,,,,,,,,,\n\n", "utf-8"),
        (TEXT.replace(",0.1,", ",1.00E-01,"), "utf-8"),
    ],
    ids=["capitals", "spaces", "semicolons", "tabs", "empty rows", "exponents"],
)
def test_saving_it_changes_no_verdict_and_drops_no_finding(saved_as, text, encoding):
    saved_as(text, encoding)
    assert verdicts.read_verdicts() == OURS
    assert changed_parameters("06_discussion", {}) == []


def test_rows_may_be_sorted_and_a_column_of_remarks_added(saved_as):
    saved_as("\n".join([f"{HEADER},remark", *(f"{line},é" for line in LINES[::-1])]), "cp1252")
    assert verdicts.read_verdicts() == OURS


def test_a_cell_keeps_its_line_break(saved_as):
    saved_as(TEXT.replace("V A, paragraph 2", "V A,\nparagraph 2", 1))
    assert verdicts.read_verdicts()[0]["where"] == "V A,\nparagraph 2"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT.replace("gain,19", "yes,19"), "line 26: .*'paper'.*gain or none"),
        (TEXT.replace("19,23", "23,19"), "line 26: dmu_from"),
        (TEXT.replace("19,23", "19,50"), "line 26: dmu_to"),
        (TEXT.replace("19,23", ",23"), "line 26: .*'dmu_from'"),
        (TEXT.replace("22,,second", "22,,first"), "line 26: the paper has no curve"),
        (TEXT + LINES[0], "line 27: .*second row"),
        (TEXT.replace(LINES[2], ""), "alpha 50, exclusion mechanical is missing"),
        (TEXT.replace("paper,", "verdict,"), "line 1: .*'paper'"),
        ("", "line 1"),
    ],
    ids=range(9),
)
def test_a_fault_is_named_with_the_file(saved_as, text, message):
    saved_as(text)
    with pytest.raises(ValueError, match=f"paper_verdicts.csv.*{message}"):
        paper.verdicts()


def test_another_reading_drops_the_findings_and_changes_no_computed_gain(saved_as, tmp_path):
    before = ensemble.study(3, 2, folder=tmp_path / "build")
    saved_as(TEXT.replace("mechanical,gain,18,22", "mechanical,none,18,22", 1))
    assert changed_parameters("06_discussion", {}) == ["paper_verdicts.csv"]
    assert changed_parameters("02_model_i", {}) == []
    after = ensemble.study(3, 2, folder=tmp_path / "build")
    assert not (tmp_path / "build").exists()  # nothing was computed
    assert after.curves.drop(columns="paper").equals(before.curves.drop(columns="paper"))
    assert (after.curves.paper != before.curves.paper).sum() == 3
