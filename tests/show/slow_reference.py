"""Every panel of the figures that take points has a file name, and every curve a name."""

import csv

import numpy as np
import pytest
from stored_notebook import Stored

from motorlib.show.figures import Figures
from motorlib.show.plotted import named_curves, named_panels
from motorlib.show.reference import Reference, _label

FIGURES = {
    "02": "2 3",
    "03": "4 5 6 7 8",
    "04": "10 11 12 14",
    "05": "15 16 17 18 19 20",
    "07": "21 22",
    "13": "13.5",
}


@pytest.mark.parametrize("notebook", FIGURES)
def test_our_own_points_lie_on_our_curves(notebook, tmp_path, monkeypatch):
    numbers, tried = FIGURES[notebook].split(), []

    def lay_over(figures, figure, name, *_, **__):
        if (number := figures._number(name)) not in numbers:  # noqa: SLF001
            return
        expected = set()
        for title, ax in named_panels(figure):
            path = tmp_path / (f"fig{number}_{_label(title, ax)}".rstrip("_") + ".csv")
            with path.open("x", encoding="utf-8", newline="") as file:
                for curve, line, _ in named_curves(ax):
                    xy = line.get_xydata()
                    xy = xy[np.isfinite(xy).all(axis=1)]
                    csv.writer(file).writerow([curve, *xy[len(xy) // 2]])
                    expected.add((title, curve))
        rows = Reference(tmp_path).lay_over(figure, number)
        assert {row[:2] for row in rows} == expected and max(row[4] for row in rows) < 1e-5
        tried.append(number)

    monkeypatch.setattr(Figures, "save", lay_over)
    monkeypatch.chdir(tmp_path)
    Stored(notebook).run()
    assert tried == numbers
