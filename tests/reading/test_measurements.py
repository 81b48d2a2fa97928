import io
import pickle
import zipfile
from datetime import date
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from motorlib import Measurements, read_measurements

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
CASES = Path(__file__).parent / "cases"

CLEAN = """ATP (µM),load (pN),velocity (nm/s)
10,-1.5,213.4
10,2.5,40.25
1000,0,823.9
1000,7.5,-7.5
"""
BODY = CLEAN.partition("\n")[2]
EXPECTED = [[10, 10, 1000, 1000], [1.5, -2.5, 0, -7.5], [213.4, 40.25, 823.9, -7.5]]


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", newline="\n", **given):
        (tmp_path / "trap.csv").write_text(text, encoding=encoding, newline=newline)
        return read_measurements(tmp_path / "trap.csv", **given)

    return read


def columns(data):
    return [data.atp.tolist(), data.force.tolist(), data.velocity.tolist()]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings(read, encoding, newline):
    assert columns(read(CLEAN, encoding, newline)) == EXPECTED


FORMS = {
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": CLEAN.replace("213.4", '"213,4"').replace("40.25", '"40,25"'),
    "capitals": CLEAN.upper(),
    "unicode minus": CLEAN.replace("-", "−"),
    "spaces": CLEAN.replace(",", " , "),
    "title": 'Velocity, load, ATP: day 3\n# a 5" coverslip\nsep=,\n\n' + CLEAN,
    "header as a comment": "# made by savetxt\n# " + CLEAN,
    "empty rows and remarks": CLEAN.replace("1000,0", '\n,,\n# new bead, 1", fine\n1000,0')
    + "\n\n",
    "row of units": "ATP,load,velocity\nµM,pN,nm/s\n" + BODY,
    "units in the header": "ATP [mM],Force_pN,v (µm·s⁻¹)\n"
    "0.01,1.5,0.2134\n1e-2,-2.5,0.04025\n1,0,0.8239\n1,-7.5,-0.0075",
    "units in the cells": "[ATP],load,speed\n10uM,-1.5 pN,213.4 nm/s\n"
    "10 μM,2.5pN,40.25nm/s\n1 mM,0 pN,0.8239 um/s\n1mM,7.5 pN,-7.5 nm/s",
    "bars": "|" + CLEAN.replace(",", "|").replace("\n", "|\n|"),
    "single spaces": CLEAN.replace(",", " "),
    "aligned": "ATP conc. (µM)   hindering load (pN)  mean speed (nm/s)\n"
    + BODY.replace(",", "      "),
    "long headings and single spaces": "Mg ATP (µM) trap load (pN) mean speed (nm/s)\n"
    + BODY.replace(",", " "),
    "commas in the header only": "# " + CLEAN.partition("\n")[0] + "\n" + BODY.replace(",", " "),
    "spaces in the header only": "# ATP_uM load_pN v_nm_s\n" + BODY,
    "spaces and a row of units": "Velocity vs load at two ATP levels\n# ATP load v\n# uM pN nm/s\n"
    + BODY.replace(",", " "),
    "remarks after the numbers": "% ATP_uM load_pN v_nm_s\n% bead 1\n"
    + BODY.replace(",", " ").replace("\n", "  # stuck, redo\n"),
    "units run together": "ATPuM,load_pN,v (nms-1)\n" + BODY,
    "LaTeX": "[ATP]0 ($\\mu$M),$F_{opp}$ (pN),$v$ (nm/s)\n" + BODY,
    "a header for each block": CLEAN.replace("1000,0", CLEAN.partition("\n")[0] + "\n1000,0"),
    "an empty column of errors": CLEAN.replace("\n", ",\n").replace("s),", "s),sem"),
    "errors that are all NaN": "ATP,load,v,sem\nuM,pN,nm/s,nm/s\n" + BODY.replace("\n", ",NaN\n"),
    "extra columns": "bead,velocity_nm_s,run length (nm),ATP batch,atp_uM,load_pN,note\n"
    '#1,213.4,1,A,10,-1.5,"two\nlines"\n#2,40.25,1,A,10,2.5,"two\nlines"\n'
    '#3,823.9,1,B,1 000,0,"two\nlines"\n#4,-7.5,1,B,1000,7.5,"two\nlines"',
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_result(read, form):
    data = read(FORMS[form])
    assert columns(data) == EXPECTED
    assert data.error is None


@pytest.mark.parametrize(
    ("name", "error"), [("error", 2000), ("velocity_sd_nm_s", 2), ("SEM (nm/s)", 2)]
)
def test_error_column(read, name, error):
    assert read(f"ATP (uM),load (pN),velocity (um/s),{name}\n10,1,0.3,2\n").error.tolist() == [
        error
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("40.25", "fast", r"line 3, column 3 \(velocity \(nm/s\)\): 'fast' is not a number"),
        ("40.25", "40(2)", "line 3, column 3.*not a number"),
        ("40.25", "<40", "line 3, column 3.*not a number"),
        ("40.25", "inf", "line 3, column 3.*not a number"),
        ("40.25", "40 ± 2", "line 3, column 3.*give all an error, or none"),
        ("ATP (µM)", "log ATP (M)", "unknown unit in 'log ATP"),
        ("ATP (µM)", "ATP (10^-6 M)", "unknown unit"),
        ("ATP (µM)", "ATPase (1/s)", "no column for the atp"),
        ("velocity (nm/s)", "1/v (s/nm)", "unknown unit"),
        ("velocity (nm/s)", "velocity x100 (nm/s)", "unknown unit"),
        ("load (pN)", "stall force (pN)", r"no column for the force.*'stall force \(pN\)'"),
        ("load (pN)", "|F| (pN)", "sign in doubt"),
        ("load (pN)", "-load (pN)", "sign in doubt"),
        ("load (pN)", "load (pN; hindering; assisting)", "sign in doubt"),
        ("2.5", "±2.5", "line 3, column 2.*not a number"),
        ("load (pN)", "-force (pN)", "sign in doubt"),
        ("load (pN)", "hindering or assisting load (pN)", "sign in doubt"),
        (CLEAN, CLEAN.replace(",", " ").replace(" 2.5", ""), "line 3 has 2 cells.*write NaN"),
        ("1000,0", "10³,0", "line 4, column 1.*not a number"),
        ("40.25", "40,25", "line 3 has 4 cells"),
        ("40.25", '"40.25', "line 3: .*quotation marks"),
        ("1000,0", '"1,000",0', "line 4, column 1.*thousands or decimals"),
        ("10,2.5", "-10,2.5", "line 3, column 1.*outside the allowed"),
        ("10,2.5", "10 mg,2.5", "line 3, column 1.*unknown unit"),
        (" (nm/s)", "", r"no unit; head the column 'velocity \(nm/s\)'"),
        ("(nm/s)", "(mph)", r"unknown unit in 'velocity \(mph\)'; write 'velocity \(nm/s\)'"),
        ("ATP (µM)", "sample", r"no column for the atp; add one headed 'ATP \(µM\)'"),
        (CLEAN, CLEAN.replace("\n", ",1\n").replace("s),1", "s),F (pN)"), "both give the force"),
        ("ATP", "5,1,100\nATP", "line 1 holds data above the header"),
        (CLEAN, "", "found no header"),
        (BODY, "", "no rows"),
        ("10,2.5,40.25\n", "10,2.5,40.25\n" * 20_001, "limit of 20,000 rows"),
    ],
    ids=lambda value: value[:20],
)
def test_mistakes_are_placed_and_explained(read, old, new, message):
    with pytest.raises(ValueError, match=rf"trap\.csv: .*{message}"):
        read(CLEAN.replace(old, new, 1))


@pytest.mark.parametrize(("name", "sign", "other"), [("force", 1, "load"), ("load", -1, "force")])
def test_a_reversed_sign_is_noticed(read, name, sign, other):
    rows = "".join(f"{atp},{sign * k},{atp * (7 - k)}\n" for atp in (10, 100) for k in range(8))
    with pytest.raises(ValueError, match=rf"head the column '{other} \(pN\)'"):
        read(f"ATP (uM),{name} (pN),velocity (nm/s)\n{rows}")
    assert len(read(f"ATP (uM),{other} (pN),velocity (nm/s)\n{rows}")) == 16


def test_a_missing_file(tmp_path):
    with pytest.raises(ValueError, match=r"absent\.csv: cannot be read"):
        read_measurements(tmp_path / "absent.csv")


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("error_heading.csv", {}),
        ("qualified_heading.csv", {}),
        ("plus_minus.csv", {}),
        ("spaces.dat", {}),
        ("workbook.xlsx", {}),
        ("one_atp_level.csv", {"atp": 2000}),
    ],
)
def test_one_experiment_as_six_labs_keep_it(name, given):
    data = read_measurements(CASES / name, **given)
    assert columns(data) == [[2000] * 6, [0, -1, -2, -3, -4, -5], [750, 690, 640, 440, 250, 140]]
    assert data.error.tolist() == [6, 5, 6, 5, 5, 5]


def headed(old, new):
    return (CASES / "error_heading.csv").read_text(encoding="utf-8").replace(old, f'"{new}"')


@pytest.mark.parametrize(
    "name",
    [
        "S.D.",
        "S.E. (nm/s)",
        "Std. Dev.",
        "stddev",
        "errors",
        "yerr",
        "sem_fit",
        "StdErr",
        "σ",
        "σ_v (nm/s)",
        "±",
        "+/- (nm/s)",
        "± SD",
        "Standard error of the mean",
        "velocity S.E.M.",
        "dv",
        "delta v",
        "sig_v",
        "Δv (nm/s)",
        "error bar",
        "velSD",
        "SEM(v)",
        "stdv",
        "uncert.",
        "error (1 sigma)",
        "error (bootstrap; n = 20)",
    ],
)
def test_headings_of_the_error(read, name):
    assert read(headed("s.e.m. (nm/s)", name)).error.tolist() == [6, 5, 6, 5, 5, 5]


@pytest.mark.parametrize(
    ("name", "sign"),
    [
        ("F (pN)", 1),
        ("Applied force (pN)", 1),
        ("assisting load [pN]", 1),
        ("Load (pN, negative is hindering)", 1),
        ("load_pN_opposing", -1),
        ("Opposing force, pN", -1),
        ("F_load / pN", -1),
        ("loadpN", -1),
        ("F_hind (pN)", -1),
        ("force (pN) (+ assisting, − hindering)", 1),
        ("force (pN; >0 hindering, <0 assisting)", -1),
        ("counter force (piconewtons)", -1),
        ("force (pN; positive opposes)", -1),
    ],
)
def test_headings_of_the_force(read, name, sign):
    data = read(f'ATP (uM),"{name}",v (nm/s)\n10,2,300')
    assert data.force.tolist() == [2 * sign]


@pytest.mark.parametrize("name", ["MgATP (uM)", "[Mg-ATP] / µM", "ATPconc_uM", "c(ATP) in µmol/L"])
def test_headings_of_atp(read, name):
    assert read(headed("ATP (uM)", name)).atp[0] == 2000


@pytest.mark.parametrize(
    "cell", ["750+/-6", "750 ± 6 (n = 12)", "750 +- 6 nm/s", "(0.75 ± 0.006) µm/s"]
)
@pytest.mark.parametrize(
    "name", ["velocity (nm/s)", "speed ± s.e.m. (nm/s)", "v (nm/s; mean ± SE)"]
)
def test_an_error_in_the_cell(read, name, cell):
    data = read(f"ATP (uM),load (pN),{name}\n10,1,{cell}")
    assert (data.velocity[0], data.error[0]) == (750, 6)


@pytest.mark.parametrize(
    ("more", "error", "warning"),
    [
        ("SD,SEM", 2, "'SD' is not read"),
        ("SD,n", 1, "'n' is not read|divide them by √n"),
        ("sem,force error (pN)", 1, "'force error \\(pN\\)' is not read"),
        ("sem,KCl (mM)", 1, "'KCl \\(mM\\)' is not read"),
        ("bead,Fehler", None, "'Fehler' is not read"),
        ("sem,construct", 1, "'construct' is not read"),
        ("sem,motor", 1, "'motor' is not read"),
        ("sem,exclude", 1, "'exclude' is not read"),
        ("sem,T (°C)", 1, "'T \\(°C\\)' is not read"),
        ("sem,95% CI", 1, "'95% CI' is not read"),
        ("sem,", 1, "'number 5' is not read"),
        ("sem,stall force (pN)", 1, "'stall force \\(pN\\)' is not read"),
        ("bead,dwell time sd", None, "'dwell time sd' is not read"),
        ("bead,sem_total", 2, "'sem_total' is taken as the error of the velocity"),
        ("run length (nm),sem", None, "'sem' are not read"),
    ],
)
def test_a_column_that_may_matter_is_named(read, more, error, warning):
    with pytest.warns(UserWarning, match=warning) as caught:
        data = read(f"ATP (uM),load (pN),v (nm/s),{more}\n10,1,300,1,2")
    assert data.warnings == tuple(str(item.message) for item in caught)
    assert (data.error and data.error[0]) == error


def test_the_result_names_all_that_it_left_unread(read):
    data = read(FORMS["extra columns"] + "\n# 5,1,1,B,1000,8,bad bead")
    assert data.unread_columns == ("bead", "run length (nm)", "ATP batch", "note")
    assert data.unread_rows == ("line 10",)
    assert "'note', line 10" in repr(data)


@pytest.mark.parametrize("gap", ["", "NaN", "n/a", "NA", "-", "#N/A", "#DIV/0!", "4 ± NaN"])
@pytest.mark.parametrize("row", ["10,2.5,{}", "10,{},40.25", "{},2.5,40.25"])
def test_a_row_with_a_gap_is_left_out_by_name(read, row, gap):
    with pytest.warns(UserWarning, match="left out: line 3 "):
        data = read(CLEAN.replace("10,2.5,40.25", row.format(gap)))
    assert data.velocity.tolist() == [213.4, 823.9, -7.5]
    assert data.unread_rows == ("line 3",)


def test_a_value_stands_for_a_missing_column(read):
    data = read_measurements(CASES / "no_load.csv", force=0, adp=0, pi=1)
    assert [data.force.tolist(), data.adp.tolist(), data.pi.tolist()] == [[0] * 4, [0] * 4, [1] * 4]
    for name, argument in [("no_load.csv", "force="), ("one_atp_level.csv", "atp=")]:
        with pytest.raises(ValueError, match=argument):
            read_measurements(CASES / name)
    with pytest.raises(ValueError, match="gives the atp, so leave out atp="):
        read(CLEAN, atp=5)
    assert len(read("Velocity vs load at 2 mM ATP\nload (pN) v (nm/s)\n1 300\n2 200", atp=5)) == 2


def test_columns_of_the_products(read):
    data = read("[ATP] (mM),[ADP] (mM),P_i (mM),load (pN),v (nm/s)\n1,0,2,0,700\n1,5,3,0,300")
    assert [data.adp.tolist(), data.pi.tolist()] == [[0, 5000], [2000, 3000]]


def test_a_motor_that_walks_the_other_way(read):
    with pytest.raises(ValueError, match=r"all velocities are negative.*change their signs"):
        read_measurements(CASES / "minus_end.csv")
    with pytest.raises(ValueError, match=r"at least load are negative.*change their signs"):
        read("load (pN),v (nm/s)\n0,-500\n3,-200\n9,10", atp=1000)
    with pytest.warns(UserWarning, match="pulled back"):  # beyond stall, that is no mistake
        assert len(read("load (pN),v (nm/s)\n9,-10\n12,-20\n15,-30", atp=1000)) == 3


def test_arrays_and_frames():
    data = Measurements(atp=10, force=pd.Series([0, -1]), velocity=np.array([90, 70]), error=5)
    assert columns(pickle.loads(pickle.dumps(data))) == [[10, 10], [0, -1], [90, 70]]
    with pytest.raises(ValueError, match="force must be a list with one value for each"):
        Measurements(atp=10, force=[0], velocity=[90, 70])

    frame = pd.read_csv(io.StringIO(CLEAN))
    assert columns(read_measurements(frame)) == EXPECTED
    runs = pd.concat([frame, frame + np.array([0, 0, 2])])
    means = runs.groupby(list(frame.columns[:2])).agg(["mean", "sem"])
    assert read_measurements(means).error == pytest.approx([1] * 4)
    frame.iloc[2, 2] = np.nan
    with pytest.warns(UserWarning, match="row 2 "):
        assert len(read_measurements(frame.convert_dtypes())) == 3


@pytest.fixture
def workbook(tmp_path):
    def write(**pages):
        book = openpyxl.Workbook()
        for title, rows in pages.items():
            page = book.create_sheet(title)
            for row in rows:
                page.append(row)
        book.save(tmp_path / "trap.xlsx")
        return tmp_path / "trap.xlsx"

    return write


HEADER = ["ATP (mM)", "load (pN)", "velocity (µm/s)"]


def test_a_workbook_finds_its_sheet_and_knows_its_numbers(workbook):
    table = [["Day 3"], [], [None, *HEADER], [None, 1.125, "2,5", "0,75"], [], [None, 2, 0, "#N/A"]]
    with pytest.warns(UserWarning, match="left out: row 6 of 'results'"):
        data = read_measurements(
            workbook(notes=[["ATP", "load"], ["fresh", "trap"]], results=table)
        )
    assert columns(data) == [[1125], [-2.5], [750]]


def test_merged_cells_and_a_header_of_two_rows(workbook):
    rows = [[1, 0, 0.8, "±0.02"], [None, 2, 0.6, "±0.01"], [2, 0, 0.9, 0.03], [None, 2, 0.7, 0.04]]
    path = workbook(a=[HEADER, [None, None, "mean", "SEM"], *rows])
    book = openpyxl.load_workbook(path)
    for cells in ("A1:A2", "B1:B2", "C1:D1", "A3:A4", "A5:A8"):
        book["a"].merge_cells(cells)
    book.save(path)
    data = read_measurements(path)
    assert columns(data) == [[1000, 1000, 2000, 2000], [0, -2, 0, -2], [800, 600, 900, 700]]
    assert data.error.tolist() == [20, 10, 30, 40]


def test_a_workbook_with_two_tables_needs_a_choice(workbook):
    path = workbook(wild=[HEADER, [1, 0, 0.8]], mutant=[HEADER, [1, 0, 0.3]])
    assert read_measurements(path, sheet="mutant").velocity[0] == 300
    with pytest.raises(ValueError, match=r"'wild', 'mutant' each hold a table.*sheet="):
        read_measurements(path)
    with pytest.raises(ValueError, match="did you mean 'mutant'"):
        read_measurements(path, sheet="mutants")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([[1, 0, 1], [1, date(2020, 5, 1), 1]], "row 3 of 'a', column 2.*not a number"),
        ([[1, 0, "=1/2"]], "row 2 of 'a', column 3.*uncomputed until saved by Excel"),
        ([["2.000", 0, 1]], "row 2 of 'a', column 1.*thousands or decimals"),
        ([[1, 0, 1]] * 20_002, "limit of 20,000 rows"),
        ([[1, 0, 1, "x" * 30_000]] * 200, "limit of 5,000,000 bytes"),
    ],
    ids=["a date", "a formula", "a doubtful point", "rows", "text"],
)
def test_bad_workbooks(workbook, rows, message):
    with pytest.raises(ValueError, match=rf"trap\.xlsx: .*{message}"):
        read_measurements(workbook(a=[HEADER, *rows]))


def test_a_workbook_that_is_cut_short_or_too_large(workbook):
    path = workbook(a=[HEADER, [1, 0, 1]])
    whole = path.read_bytes()
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding.xml", " " * 26_000_000)
    for content, message in [
        (path.read_bytes(), "unpacks to more than the limit"),
        (whole + bytes(5_000_000), "larger than the limit"),
        (whole[:2000], "not a readable Excel workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(500), r"save it as \.xlsx"),
    ]:
        path.write_bytes(content)
        with pytest.raises(ValueError, match=message):
            read_measurements(path)
