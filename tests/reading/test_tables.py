"""The three rules of reading: nothing that varies is ignored in silence, no sign of a unit or a
format is dropped, and the user sees what was read and can overrule it. All tables are invented."""

import io
import re
import warnings
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from motorlib import Measurements, read_measurements

CASES = Path(__file__).parent / "cases"
HEADER = "ATP (uM),load (pN),velocity (nm/s)"
ROWS = ["10,1,90", "10,3,48", "2000,1,700", "2000,3,450"]
BODY = "\n".join(ROWS)
CLEAN = f"{HEADER}\n{BODY}\n"
VELOCITIES = [90, 48, 700, 450]
UNLOADED = {"atp": 2000, "force": 0}


def quietly(source, **given):
    with warnings.catch_warnings(record=True, action="always") as caught:
        data = read_measurements(source, **given)
    assert data.warnings == tuple(str(item.message) for item in caught)
    return data


@pytest.fixture
def read(tmp_path):
    def read(text, **given):
        (tmp_path / "trap.csv").write_text(text, encoding="utf-8")
        return quietly(tmp_path / "trap.csv", **given)

    return read


def beside(headings, *columns):
    """The clean table with more columns, whose cells are split by bars."""
    rows = zip(ROWS, *(column.split("|") for column in columns), strict=True)
    return "\n".join([f"{HEADER},{headings}", *map(",".join, rows)])


def warns(data, text):
    return any(text in warning for warning in data.warnings)


# Whole files


@pytest.mark.parametrize(
    ("name", "given", "field", "values", "warning"),
    [
        ("two_blocks.csv", {}, "atp", ([10] * 5 + [2000] * 5) * 2, "line 15 (a second header)"),
        ("summary_rows.csv", {}, "atp", [10] * 5 + [2000] * 5, "line 12 ('Mean'), line 13 ('SD')"),
        ("sem_of_another.csv", {}, "error", None, "'SEM' are not read"),
        ("density_column.csv", {"force": 0}, "error", [15] * 3, "'density (motors/um)' is not"),
        ("greek_unread_column.csv", {}, "adp", None, "'KCl (μM)' is not read"),
        ("zero_atp.csv", {"force": 0}, "velocity", [90, 450, 760], "zero ATP are left out"),
        ("symbol_mu.xlsx", {}, "atp", [10, 100, 2000], None),
        ("percent_error.xlsx", {}, "error", [40, 40, 20], None),
        ("unit_in_format.xlsx", {}, "atp", [10, 100, 2000], None),
        ("strict.xlsx", {}, "velocity", [750, 690, 640, 440, 250, 140], None),
        ("velocity_only.csv", UNLOADED, "velocity", [760, 810, 795, 742], None),
    ],
)
def test_files_that_are_read(name, given, field, values, warning):
    data = quietly(CASES / name, **given)
    found = getattr(data, field)
    assert (found if found is None else found.tolist()) == values
    assert warns(data, warning) if warning else not data.warnings


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("formula_zero.xlsx", r"load \(pN\).*uncomputed.*formula with no result"),
        ("direction_column.csv", "'direction' seems to give the direction"),
        ("lost_mu.csv", r"unknown unit in 'velocity \(\?m/s\)'"),
        ("superscript.xlsx", r"'10\^2' is not a number"),
        ("tracker_export.csv", "'TRACK_MEAN_SPEED.*'TRACK_MEDIAN_SPEED.*set columns to"),
        ("blocks_in_two_units.csv", "line 5 is a second header.*same columns and units"),
        ("wide.csv", "put them one below the other, with a column for what differs"),
    ],
)
def test_files_that_are_refused(name, message):
    with pytest.raises(ValueError, match=message):
        quietly(CASES / name)


# Nothing that varies is ignored in silence


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("bead", "1|2|3b|4"),
        ("#", "5|6|9|12"),
        ("", "0|1|2|3"),
        ("Unnamed: 0", "0|1|2|3"),
        ("motor #", "1|2|3|4"),
        ("Bead ID", "B-01|B-02|B-02|B-04"),
        ("replicate", "A|B|A|B"),
        ("MT", "MT1|MT2|MT3|MT4"),
        ("file name", "a_01.tif|a_02.tif|b_01.tif|b_02.tif"),
        ("recorded", "2020-01-02|2020-01-02|3 May 2020|4/5/20"),
        ("day", "Mon|Mon|Tue|Tue"),
        ("time (s)", "0.5|1.5|9|12"),
        ("pH", "6.9|6.9|6.9|6.9"),
        ("direction", "hindering|hindering|hindering|hindering"),
    ],
)
def test_a_column_that_only_labels_or_is_constant_gives_no_warning(read, name, cells):
    data = read(beside(name, cells))
    assert (data.velocity.tolist(), data.warnings) == (VELOCITIES, ())


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("viscosity", "1|2|3|4"),
        ("number of motors", "1|2|3|4"),
        ("pH", "6.9|6.9|7.4|7.4"),
        ("sample", "WT1|WT2|mut1|mut2"),
        ("sample", "K560|K560|K401|K401"),
        ("track", "GDP|GDP|GMPCPP|GMPCPP"),
        ("run", "0.8|1.2|3.1|0.2"),
        ("bead", "1|2|3|stuck"),
        ("bead", "1|2|3|"),
        ("note", "|stuck||"),
        ("ok", "y|y|y|n"),
        ("unit", "mM|mM|mM|mM"),
        ("density", "5|5|5|5"),
    ],
)
def test_any_other_column_gives_one_until_it_is_ignored(read, name, cells):
    data = read(beside(name, cells))
    assert data.velocity.tolist() == VELOCITIES
    assert warns(data, repr(name))
    for columns in ({"ignore": name}, "ignore=*"):
        data = read(beside(name, cells), columns=columns)
        assert (data.warnings, data.unread_columns) == ((), (name,))


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("dir", "+|-|+|-"),
        ("force sign", "1|-1|1|-1"),
        ("type", "Assisting|Hindering|Assisting|Hindering"),
        ("mode", "aiding|aiding|aiding|aiding"),
        ("assisting?", "yes|no|yes|no"),
    ],
)
def test_a_direction_apart_from_the_force_is_refused(read, name, cells):
    with pytest.raises(ValueError, match=f"{re.escape(repr(name))} seems to give the direction"):
        read(beside(name, cells))
    signed = beside(name, cells).replace(",1,", ",-1,")
    assert read(signed).force.tolist() == [1, -3, 1, -3]


@pytest.mark.parametrize("word", ["Total", "average", "MEAN (n=3)", "Std. Dev.", "s.e.m.", "n"])
@pytest.mark.parametrize("labels", ["1|2|3|", "b1|b2|b3|", "|||"])
def test_a_summary_row_is_left_out(read, labels, word):
    data = read(beside("bead", labels + word))
    assert (data.velocity.tolist(), data.unread_rows) == (VELOCITIES[:3], ("line 5",))
    assert warns(data, repr(word))


def test_the_index_of_a_frame_is_not_overlooked():
    frame = pd.read_csv(io.StringIO(CLEAN))
    assert warns(quietly(pd.concat({"wild": frame, "mutant": frame})), "'index 0' is not read")
    frame.loc["mean"] = frame.mean()
    assert quietly(frame).velocity.tolist() == VELOCITIES


@pytest.mark.parametrize(
    "cut", [HEADER, HEADER.upper(), f"# {HEADER}", "#K560", "mutant,,", "# load, velocity"]
)
def test_blocks_are_not_pooled_in_silence(read, cut):
    assert warns(read(f"{CLEAN}{cut}\n{BODY}"), "cut into blocks by line 6")


def test_remarks_that_only_label_are_quiet(read):
    assert not read(f"{CLEAN}# bead 2\n{BODY}\n# 10,1,80\n{BODY}\n# the end").warnings
    assert warns(read(CLEAN.replace("48", "48 # mutant")), "'mutant' in line 3")


@pytest.mark.parametrize(
    "second",
    [
        HEADER.replace("uM", "mM"),
        "# " + HEADER.replace("uM", "mM"),
        HEADER.replace("load", "force"),
        HEADER.replace("velocity (nm/s)", "run length (nm)"),
        "load (pN),ATP (uM),velocity (nm/s)",
        HEADER + ",SEM",
        "mM,pN,nm/s",
        "# ATP in mM",
    ],
)
def test_a_second_header_that_differs_is_refused(read, second):
    with pytest.raises(ValueError, match=r"line 6.*two tables"):
        read(f"{CLEAN}{second}\n{BODY}")


@pytest.mark.parametrize("delimiter", [",", " "])
@pytest.mark.parametrize("footer", ["From a thesis, 2005, figure 2, left", "23 C in 10 uM taxol"])
def test_prose_under_the_table(read, delimiter, footer):
    data = read(CLEAN.replace(",", delimiter) + footer)
    assert data.velocity.tolist() == VELOCITIES
    assert warns(data, "rows of text are left out: line 6")


@pytest.mark.parametrize(
    ("headings", "error"),
    [
        ("koff,SD,SEM", None),
        ("koff,rate,SEM (1/s)", None),
        ("koff_sem,koff,x", None),
        ("SEM,run length (um),SEM", [0.5, 2, 0.3, 4]),
        ("koff,velocity SEM,x", [3, 1, 8, 2]),
        ("koff,n,SEM (nm/s)", [5, 9, 7, 6]),
    ],
)
def test_an_error_belongs_to_the_quantity_before_it(read, headings, error):
    data = read(beside(headings, "0.5|2|0.3|4", "3|1|8|2", "5|9|7|6"))
    assert (error and data.error.tolist()) == error
    assert error or data.error is None
    assert warns(data, "not read")


def test_an_error_after_a_column_that_is_read(read):
    data = read(beside("ADP (uM),SEM", "0|0|1|1", "3|1|8|2"))
    assert data.error.tolist() == [3, 1, 8, 2]
    assert warns(data, "'SEM' is taken as the error of the velocity")


@pytest.mark.parametrize("name", ["SD (n=25)", "s.d. (N = 25 beads)"])
def test_a_deviation_of_many_is_not_passed_off_as_their_error(read, name):
    assert warns(read(beside(name, "1|2|3|4")), "divide them by √n")
    assert not read(beside("SEM (n=25)", "1|2|3|4")).warnings


# No sign is dropped


@pytest.mark.parametrize(
    "name",
    [
        *["ATP^-1 (uM^-1)", "ATP (µM⁻¹)", "[ATP]-1 (uM)", "ATP (/uM)", "ATP² (uM)", "ATP (?M)"],
        *["v (\ufffdm/s)", "v (Âµm/s)", "v (nm·s)", "v (nm⁻¹ s)", "v (nm/s)²", "v/1000 (nm/s)"],
        *["load (pN^-1)", "load (~pN)"],
    ],
)
def test_a_sign_in_a_heading_is_not_dropped(read, name):
    old = {"v": "velocity (nm/s)", "l": "load (pN)"}.get(name[0], "ATP (uM)")
    with pytest.raises(ValueError, match=f"unknown unit in {re.escape(repr(name))}"):
        read(CLEAN.replace(old, name))


@pytest.mark.parametrize("name", ["⟨v⟩ (nm·s⁻¹)*", "v (nm s$^{-1}$)", "v (nm*s^-1)", "v..nm.s."])
def test_signs_that_are_understood(read, name):
    data = read(CLEAN.replace("velocity (nm/s)", name))
    assert (data.velocity.tolist(), data.warnings) == (VELOCITIES, ())


@pytest.mark.parametrize("cell", ["10 uM-1", "10 per uM", "10?M", "10%", "$10", "10₅"])
def test_a_sign_in_a_cell_is_not_dropped(read, cell):
    with pytest.raises(ValueError, match="line 2, column 1"):
        read(CLEAN.replace("10", cell, 1))


@pytest.mark.parametrize(
    "table",
    [
        beside("error (%)", "10|10|10|10"),
        beside("rel. error [%]", "10|10|10|10"),
        beside("SEM", "10%|10 %|10%|10%"),
        f"{HEADER}\n" + "".join(f"{row} ± 10%\n" for row in ROWS),
    ],
)
def test_errors_in_percent(read, table):
    assert read(table).error == pytest.approx([9, 4.8, 70, 45])


@pytest.mark.parametrize(("old", "new"), [("nm/s", "um/s"), ("uM", "mM"), ("pN", "nN")])
def test_sizes_that_no_motor_has(read, old, new):
    with pytest.raises(ValueError, match="too large for a motor: the unit is probably wrong"):
        read(CLEAN.replace(old, new))


def test_a_stated_unit_turns_that_refusal_into_a_warning(read):
    with pytest.raises(ValueError, match="too small for a motor"):
        read("v (nm/s)\n8e-7", **UNLOADED)
    assert read("v (nm/s)\n8e-7", columns="v (m/s) = v", **UNLOADED).velocity[0] == 800
    assert warns(read(CLEAN, columns="v (µm/s) = velocity"), "too large for a motor")


@pytest.fixture
def sheet(tmp_path):
    def save(cell, **changes):
        book = openpyxl.Workbook()
        book.active.append([*HEADER.split(","), "error"])
        book.active.append([1125, 1, 90, 2])
        book.create_sheet("raw").append(["v (nm/s)"])  # a lesser table is no rival
        book["raw"].append([700])
        for name, value in changes.items():
            setattr(book.active[cell], name, value)
        book.save(tmp_path / "trap.xlsx")
        return tmp_path / "trap.xlsx"

    return save


def styled(before, text, after, **font):
    return CellRichText(before, TextBlock(InlineFont(**font), text), after)


@pytest.mark.parametrize(
    ("cell", "changes", "expected"),
    [
        ("A2", {"number_format": r"0\ \n\M"}, [1.125, -1, 90, 2]),
        ("A2", {"number_format": '0.0," mM"'}, [1125, -1, 90, 2]),
        ("A2", {"number_format": r'_(* #,##0_);_(* \(#,##0\);_(* "-"??_)'}, [1125, -1, 90, 2]),
        ("A2", {"number_format": "[Red]0.00E+00"}, [1125, -1, 90, 2]),
        ("A2", {"value": "5 mM", "font": Font(name="Symbol")}, [5, -1, 90, 2]),
        ("A2", {"value": styled("5 ", "m", "M", rFont="SymbolMT")}, [5, -1, 90, 2]),
        ("B2", {"number_format": r"\-0"}, [1125, 1, 90, 2]),
        (
            "C1",
            {"value": styled("v (µm s", "-1", ")", vertAlign="superscript")},
            [1125, -1, 9e4, 2e3],
        ),
        ("D2", {"number_format": '"±"0.0'}, [1125, -1, 90, 2]),
        ("D2", {"number_format": '0"%"'}, [1125, -1, 90, 1.8]),
    ],
)
def test_a_workbook_is_read_as_it_is_shown(sheet, cell, changes, expected):
    data = quietly(sheet(cell, **changes))
    assert [data.atp[0], data.force[0], data.velocity[0], data.error[0]] == expected


@pytest.mark.parametrize(
    "changes",
    [
        {"number_format": "0%"},
        {"number_format": '"<"0'},
        {"number_format": '[>=1000]0.0,"mM";0"uM"'},
        {"font": Font(strike=True)},
        {"value": "2", "number_format": '0 "mM"'},
    ],
)
def test_a_format_that_is_not_understood_is_refused(sheet, changes):
    with pytest.raises(ValueError, match="row 2 of 'Sheet', column 1"):
        quietly(sheet("A2", **changes))


def test_a_computed_zero_is_a_zero(tmp_path):
    with zipfile.ZipFile(CASES / "formula_zero.xlsx") as old:
        parts = {name: old.read(name) for name in old.namelist()}
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b'fullCalcOnLoad="1"', b"")
    with zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as new:
        for name, content in parts.items():
            new.writestr(name, content)
    assert quietly(tmp_path / "saved.xlsx").force.tolist() == [0] * 10


# Layouts


@pytest.mark.parametrize("delimiter", " \t,;")
def test_the_row_names_of_r(read, delimiter):
    rows = [f'"{2 * k + 1}",{row}' for k, row in enumerate(ROWS)]
    text = "\n".join(['"ATP..uM.","load..pN.","velocity..nm.s."', *rows])
    data = read(text.replace(",", delimiter))
    assert (data.atp[0], data.velocity.tolist(), data.warnings) == (10, VELOCITIES, ())


def test_row_names_without_quotes_could_be_loads(read):
    data = read("ATP_uM\tv_nm_s\n1\t10\t90\n2\t100\t450", force=0)
    assert data.velocity.tolist() == [90, 450]
    assert warns(data, "taken to name the rows")
    with pytest.raises(ValueError, match="give every column a heading"):
        read("load_pN\tv_nm_s\n1\t700\t5\n2\t600\t3", atp=10)


@pytest.mark.parametrize(
    ("table", "given"),
    [
        (",,velocity (µm/s),\nATP (uM),load (pN),mean,SEM\n10,1,0.09,0.003", {}),
        (",velocity (µm/s),\nload (pN),mean,SEM\n1,0.09,0.003", {"atp": 10}),
    ],
)
def test_a_heading_above_the_header(read, table, given):
    data = read(table, **given)
    assert (data.force[0], data.velocity[0], data.error[0], data.warnings) == (-1, 90, 3, ())


@pytest.mark.parametrize(
    "table",
    [
        "speed (um/s)\n0,76\n0,81",
        "track velocity (nm/s)\n1 760\n2 810",
        "Velocity, ATP 2 mM\ntemperature,23\ntrack,velocity (nm/s)\n1,760\n2,810",
        "v\nnm/s\n760\n810",
    ],
)
def test_velocities_alone(read, table):
    assert read(table, **UNLOADED).velocity.tolist() == [760, 810]


def test_the_numbers_of_tracks_are_no_velocities(read):
    with pytest.raises(ValueError, match="no column for the velocity"):
        read("track,velocity (nm/s)\n1,\n2,", **UNLOADED)


# The user sees what was read, and can overrule it


def test_the_manual_shows_what_is_printed():
    root = Path(__file__).parents[2]
    shown = str(read_measurements(root / "notebooks/data/example_synthetic.csv"))
    assert shown.replace("\n", "\n    ") in (root / "docs/data.md").read_text(encoding="utf-8")


def test_the_display(read):
    data = read(beside("<b>x</b>", "1|1|1|1") + "\n# end", adp=1)
    assert str(data).splitlines() == [
        "4 measurements; not read: column '<b>x</b>', line 6",
        "quantity | column | read in | range",
        "atp | ATP (uM) | µM | 10 to 2000 µM",
        "force | load (pN) | pN; a load, so its sign is changed | -3 to -1 pN (negative opposes)",
        "velocity | velocity (nm/s) | nm/s | 48 to 700 nm/s",
        "adp | none | as given | 1 µM",
    ]
    assert "&lt;b&gt;x" in data._repr_html_()
    assert "0 measurements" in str(Measurements(atp=1, force=0, velocity=[]))


@pytest.mark.parametrize(
    "columns",
    [
        {"atp (µM)": "Konz", "load (pN)": "Kraft", "velocity (um/s)": "Tempo (?m/s; n=3)"},
        {"ATP_uM": 1, "opposing force (pN)": "kraft", "v (um/s)": "Tempo"},
        ["atp=Konz (uM)", "load=Kraft (pN)", "velocity (um/s)=3"],
        "atp (uM) = Konz, load (pN)=Kraft; velocity (um/s)=Tempo (?m/s; n=3);",
    ],
)
def test_naming_the_columns(read, columns):
    data = read("Konz\tKraft\tTempo (?m/s; n=3)\n10\t1\t0,09\n10\t3\t0,048", columns=columns)
    assert [data.atp.tolist(), data.force.tolist()] == [[10, 10], [-1, -3]]
    assert (data.velocity.tolist(), data.warnings) == ([90, 48], ())


@pytest.mark.parametrize(
    ("key", "name", "force"),
    [("force", "load", -2), ("force", "x", 2), ("load", "F", -2), ("assisting force", "load", 2)],
)
def test_a_named_force_keeps_the_sign_of_its_heading_unless_told(read, key, name, force):
    assert read(f"{name} (pN),v (nm/s)\n2,90", atp=1, columns={key: name}).force[0] == force


@pytest.mark.parametrize("name", ["TRACK_MEAN_SPEED", "Track mean speed", 6])
def test_choosing_among_the_speeds_of_a_tracker(name):
    data = quietly(CASES / "tracker_export.csv", columns={"velocity": name}, **UNLOADED)
    assert (data.velocity.tolist(), data.error) == ([810, 760, 790], None)


def test_the_remedy_in_a_message_can_be_pasted():
    with pytest.raises(ValueError, match="set columns") as refusal:
        quietly(CASES / "tracker_export.csv", **UNLOADED)
    remedy = re.search('"(.*)"', str(refusal.value))[1]
    assert quietly(CASES / "tracker_export.csv", columns=remedy, **UNLOADED).velocity[0] == 810


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ("velocity=fast", "'fast', which is none of the headings: 'ATP"),
        ("velocity=velocity (um/s)", "none of the headings"),
        ("tempo=velocity", "columns takes pairs"),
        ("velocity (mph)=velocity", "columns takes pairs"),
        ({"error": None}, "columns takes pairs"),
        (5, "columns takes pairs"),
        ("load=1; force=2", "names the force twice"),
        ("error=4; ignore=4", "names '4' twice"),
        ("error=SEM", "heads the columns 4 and 5; name one by its number"),
    ],
)
def test_bad_choices(read, columns, message):
    with pytest.raises(ValueError, match=message):
        read(beside("SEM,SEM", "1|2|3|4", "1|2|3|4"), columns=columns)
