"""Points on named curves, in the forms that WebPlotDigitizer and spreadsheets write."""

import pytest

from motorlib.reading.points import MAX_BYTES, read_points, which_curve

CROWD, ALONE = [(20.11, 0.146), (10.02, 0.341)], [(9.97, 0.305)]
BOTH = {"α = 5/s, SE": CROWD, "alone": ALONE}
EXPORT = "alpha=5 SE,,alone,\nX,Y,X,Y\n20.11,0.146,9.97,0.305\n10.02,0.341,,\n"
PLAIN = "curve,x,y\nalpha=5 SE,20.11,0.146\nalone,9.97,0.305\nalpha=5 SE,10.02,0.341\n"
CURVES = ["alone", "α = 5/s, ME", "α = 5/s, SE", "α = 50/s, ME", "α = 50/s, SE"]


@pytest.fixture
def read(tmp_path):
    def reader(text, encoding="utf-8"):
        (tmp_path / "fig22.csv").write_bytes(text.encode(encoding))
        return read_points(tmp_path / "fig22.csv", CURVES)

    return reader


@pytest.mark.parametrize("text", [EXPORT, PLAIN])
@pytest.mark.parametrize(
    ("saved", "encoding"),
    [
        (lambda text: text, "utf-8-sig"),
        (lambda text: text.replace(",", ";").replace(".", ",").replace("\n", "\r\n"), "cp1252"),
        (lambda text: text.replace(",", "\t"), "utf-16"),
        (lambda text: "sep=,\n# by me\n" + text.replace("\n", ",,\n") + ",,,,\n", "utf-8"),
        (lambda text: "".join(f",{line}\n" for line in text.splitlines()), "utf-8"),
    ],
)
def test_both_forms_however_they_are_saved(read, text, saved, encoding):
    assert read(saved(text), encoding) == BOTH


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (EXPORT.replace("alpha=5 SE", "α = 5/s, SE"), BOTH),
        (EXPORT.replace("alpha=5 SE,,alone,", "5 SE,5 SE,alone,alone"), BOTH),
        (EXPORT.replace("X,Y,X,Y\n", ""), BOTH),
        (EXPORT.split("\n", 2)[2], {"": [CROWD[0], *ALONE, CROWD[1]]}),
        (PLAIN.split("\n", 1)[1], BOTH),
        ("Y,note,by,X (kT),Curve\n0.305,a,b,9.97,alone", {"alone": ALONE}),
        ("Default Dataset,\nX,Y\n9.97,0.305", {"": ALONE}),
        ("9.97, 0.305\n", {"": ALONE}),
        ("9,97; 0,305\n", {"": ALONE}),
        ("9,97 0,305\n", {"": ALONE}),
        ("occupancy,speed\n9.97,3.05e-1", {"": ALONE}),
    ],
)
def test_other_layouts(read, text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLAIN.replace("0.305", "0.3o5"), "line 3: '0.3o5'"),
        (PLAIN.replace("0.305", "30%"), "line 3: '30%'"),
        (PLAIN.replace("0.305", "1e999"), "line 3: '1e999'"),
        (EXPORT.replace("0.305", ""), "line 3: ''"),
        (EXPORT.replace("20.11", "#N/A"), "line 3: '#N/A'"),
        ("1.5,oops\n2,3", "line 1: 'oops'"),
        ("x;y\n1,5;0,2\n1.200;0,3", "line 3: some numbers"),
        (PLAIN.replace("alone", "α = 5/s, ME"), "line 3 has too many cells"),
        ("a,b,c,d\n1,2,3,4", "1 names stand over 2 pairs"),
        ("1,2,3\n4,5,6", "no pairs"),
        ("", "no pairs"),
        ("1,2\n" * MAX_BYTES, "limit"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_is_named_with_the_cause(read, text, cause):
    with pytest.raises(ValueError, match=f"fig22.csv: .*{cause}"):
        read(text)


@pytest.mark.parametrize(
    ("name", "curves", "meant"),
    [
        ("alpha=5 SE", CURVES, 2),
        ("se_Alpha50", CURVES, 4),
        ("α = 5.0 me", CURVES, 1),
        ("phi=0", ["φ = 0.05", "φ = 0, maximum power", "φ = 0"], 2),
        ("ϕ=.10 power", ["φ = 0.1", "φ = 0.1, maximum power"], 1),
        ("f=-3 ATP", ["f = 0 pN, ATP", "f = −3 pN, ATP", "f = −3 pN, steps"], 1),
        ("f=0.5 f_s", ["f = 0.5 fₛ, LD-MC", "f = 0.5 fₛ"], 1),
        ("our omega0", ["model I, our ω₀", "model I, the paper's ω₀"], 0),
    ],
)
def test_a_name_means_one_curve(name, curves, meant):
    assert which_curve(name, curves) == curves[meant]


@pytest.mark.parametrize("name", ["SE", "alpha=5", "alpha=0.5 SE", "alpha=500 SE", "non-int", "?"])
def test_a_name_that_fits_none_or_several_lists_the_choices(name):
    with pytest.raises(ValueError, match=r"'alone'.*'α = 50/s, SE'"):
        which_curve(name, CURVES)
