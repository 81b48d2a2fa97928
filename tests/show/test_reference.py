"""Reference points on a figure: where they go, how far they lie, and what is reported."""

import csv

import matplotlib
import numpy as np
import pytest

from motorlib.show import figures as plot
from motorlib.show import saving
from motorlib.show.reference import Reference

NAN = np.nan


@pytest.fixture
def shown(monkeypatch):
    """The metadata of everything that is displayed."""
    found = []
    monkeypatch.setattr("IPython.display.display", lambda *_, **more: found.append(more))
    return found


@pytest.fixture
def folder(tmp_path, shown):
    def write(**files):
        (tmp_path / "points").mkdir(exist_ok=True)
        for name, text in files.items():
            (tmp_path / "points" / f"{name}.csv").write_text(text, encoding="utf-8")
        return tmp_path / "points"

    with matplotlib.rc_context({"axes.titlelocation": "left"}):
        yield write


def figure():
    picture, (a, b) = plot.panels(1, 2, "dmu", "emp")
    a.plot([0, 10], [1, 1], label="α = 5/s")
    a.plot([0, 4, 4, 4, 6, NAN, 9, 10], [0, 0, NAN, 2, 2, NAN, 2, 2], label="α = 50/s")
    a.plot([2, 8], [1.5, 1.5], "*", label="stars")
    a.set(title="(Ia) lines", xlim=(0, 10), ylim=(0, 2))
    b.plot([0, 1], [10, 10], label="only")
    plot.star(b, 0.5, 10)
    b.set(title="(b, ours) logarithmic", yscale="log", xlim=(0, 1), ylim=(1, 1e4))
    inset = b.inset_axes((0.5, 0.5, 0.4, 0.4), xlim=(0, 1), ylim=(0, 1))
    inset.plot([0, 1], [0, 1], label="only")
    plot.legend(picture)
    return picture


@pytest.mark.parametrize(
    ("file", "text", "curve", "largest"),
    [
        ("fig18_Ia", "alpha=5,3,1.2", "α = 5/s", 0.1),
        ("fig18_ia", "alpha=5,5,2", "α = 5/s", 0.5),  # not the nearest curve
        ("fig18_Ia", "alpha=50,4.2,1", "α = 50/s", 0.02),  # beside a jump
        ("fig18_Ia", "alpha=50,7.5,2", "α = 50/s", 0.15),  # in a gap
        ("fig18_Ia", "stars,5,1.5", "stars", 0.3),  # no line joins markers
        ("fig18_Ia", "3,1", "no name", ""),
        ("fig018_b", "0.3,100", "only", 0.25),
        ("fig18_b_inset", "0,1", "only", 0.5**0.5),
    ],
)
def test_the_distance_is_a_share_of_the_panel(folder, file, text, curve, largest):
    (row,) = Reference(folder(**{file: text})).lay_over(figure(), "18")
    assert row[1:] == pytest.approx((curve, 1, largest, largest, 0), abs=1e-6)


def test_points_outside_are_scored_drawn_at_the_edge_and_reported(folder, capsys):
    picture = figure()
    files = {"fig18_Ia": "alpha=5,-5,1\nALPHA 5,5,1", "fig18_b": "0.5,-1"}
    lines, logarithmic = Reference(folder(**files)).lay_over(picture, "18")
    assert lines[2:] == pytest.approx((2, 0.125**0.5, 0.5, 1), abs=1e-6)
    assert min(logarithmic[3:5]) > 1 and logarithmic[5] == 1
    assert picture.axes[0].lines[-1].get_xydata().tolist() == [[0, 0.5]]
    assert picture.axes[0].get_xlim() == (0, 10)
    assert "fig18_Ia.csv, α = 5/s: 1 of 2" in capsys.readouterr().err
    assert len(picture.legends[0].get_texts()) == 5 + 2


@pytest.mark.parametrize(
    ("file", "text", "choices"),
    [
        ("fig18_c", "1,1", "fig18_Ia.csv, fig18_b.csv, fig18_b_inset.csv"),
        ("fig18", "1,1", "fig18_Ia.csv"),
        ("fig18_Ia", "alpha,1,1", "'α = 5/s', 'α = 50/s', 'stars'"),
    ],
)
def test_an_error_names_the_file_and_the_choices(folder, file, text, choices):
    with pytest.raises(ValueError, match=f"{file}.csv: .*{choices}"):
        Reference(folder(**{file: text})).lay_over(figure(), "18")


def test_two_files_for_one_panel_are_refused(folder):
    with pytest.raises(ValueError, match=r"fig018_b.csv and fig18_b.csv"):
        Reference(folder(fig18_b="1,1", fig018_b="1,1")).lay_over(figure(), "18")


def test_a_missing_or_empty_folder_is_refused(folder, tmp_path):
    for path in (tmp_path / "nowhere", folder()):
        with pytest.raises(ValueError, match=f"reference_dir.*{path.name}"):
            plot.Figures(tmp_path, "mine", {"reference_dir": str(path)})


def test_saving_adds_the_deviations_and_names_unused_files(folder, tmp_path, shown, monkeypatch):
    monkeypatch.setattr(saving, "_write_pictures", lambda _, png, note: png.write_bytes(b""))
    files = {"fig18_Ia": "alpha=5,3,1.2\n,1,1", "fgi18_b": "", "fig23": "", "fig13.1_b": "0,10"}
    given = {"reference_dir": str(folder(**files))}
    figures = plot.Figures(tmp_path, "13_mine", given)
    figures.save(figure(), "fig18_emp", "A figure.")
    figures.save(figure(), "extra", "Another.")
    unused = [
        m["motorlib_unused"] for s in shown if "motorlib_unused" in (m := s.get("metadata", {}))
    ]
    assert unused[-1] == ["fgi18_b.csv", "fig23.csv"]
    deviations, numbers = tmp_path / "fig18_emp.deviations.csv", tmp_path / "fig18_emp.csv"
    assert list(csv.reader(deviations.read_text(encoding="utf-8-sig").splitlines())) == [
        ["panel", "curve", "points", "rms", "largest"],
        ["(Ia) lines", "α = 5/s", "1", "0.1", "0.1"],
        ["(Ia) lines", "no name", "1", "", ""],
    ]
    with_points = numbers.read_bytes()
    plot.Figures(tmp_path, "13_mine", {"reference_dir": ""}).save(
        figure(), "fig18_emp", "A figure."
    )
    assert numbers.read_bytes() == with_points and not deviations.exists()
