import pytest

from motorlib import read_measurements

CLEAN = """ATP (µM),load (pN),velocity (nm/s)
10,-1.5,213.4
10,2.5,40.25
1000,0,823.9
1000,7.5,-7.5
"""
EXPECTED = [[10, 10, 1000, 1000], [1.5, -2.5, 0, -7.5], [213.4, 40.25, 823.9, -7.5]]


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", newline="\n"):
        (tmp_path / "trap.csv").write_text(text, encoding=encoding, newline=newline)
        return read_measurements(tmp_path / "trap.csv")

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
    "row of units": "ATP,load,velocity\nµM,pN,nm/s\n" + CLEAN.partition("\n")[2],
    "units in the header": "ATP [mM],Force_pN,v (µm·s⁻¹)\n"
    "0.01,1.5,0.2134\n1e-2,-2.5,0.04025\n1,0,0.8239\n1,-7.5,-0.0075",
    "units in the cells": "[ATP],load,speed\n10uM,-1.5 pN,213.4 nm/s\n"
    "10 μM,2.5pN,40.25nm/s\n1 mM,0 pN,0.8239 um/s\n1mM,7.5 pN,-7.5 nm/s",
    "extra columns": "bead,velocity_nm_s,force error (pN),ATP batch,atp_uM,load_pN,note\n"
    '#1,213.4,1,A,10,-1.5,"two\nlines"\n#2,40.25,1,A,10,2.5\n'
    "#3,823.9,1,B,1 000,0,\n#4,-7.5,1,B,1000,7.5,x",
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
    assert read(f"ATP (uM),load (pN),{name},velocity (um/s)\n10,1,2,0.3\n").error.tolist() == [
        error
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("40.25", "n/a", r"line 3, column 3 \(velocity \(nm/s\)\): 'n/a' is not a number"),
        ("40.25", "nan", "line 3, column 3.*not a number"),
        ("40.25", "", "line 3, column 3.*empty"),
        ("10,2.5", "#N/A,2.5", "line 3, column 1.*not a number"),
        ("1000,0", "10³,0", "line 4, column 1.*not a number"),
        ("40.25", "40,25", "line 3 has 4 cells"),
        ("40.25", '"40.25', "line 3: .*quotation marks"),
        ("1000,0", '"1,000",0', "line 4, column 1.*thousands or decimals"),
        ("10,2.5", "0,2.5", "line 3, column 1.*outside the allowed"),
        ("10,2.5", "10 mg,2.5", "line 3, column 1.*unknown unit"),
        (" (nm/s)", "", r"no unit; head the column 'velocity \(nm/s\)'"),
        ("(nm/s)", "(mph)", r"unknown unit in 'velocity \(mph\)'; write 'velocity \(nm/s\)'"),
        ("ATP (µM)", "sample", r"no column for the atp; add one headed 'ATP \(µM\)'"),
        ("(nm/s)", "(nm/s),force (pN)", "both give the force"),
        ("ATP", "5,1,100\nATP", "line 1 holds data above the header"),
        (CLEAN, "", "found no header"),
        (CLEAN.partition("\n")[2], "", "no rows"),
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
