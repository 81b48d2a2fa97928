"""Notebooks 05, 08 and 10 run a second time, with parameters far from their defaults."""

import re

import numpy as np
import pandas as pd
import pytest
from stored_notebook import Stored

from motorlib.show import Table
from motorlib.show.figures import Figures
from motorlib.show.plotted import plotted_numbers


@pytest.fixture
def run(drawn, monkeypatch):
    """Runs a notebook, and gives its figures by name and its tables by caption."""
    figures, tables, make = {}, {}, Table.__init__

    def keep_figure(_, figure, name, *arguments, conditions="", **options):
        figure.suptitle(conditions)
        figures[name] = figure

    def keep_table(table, *arguments):
        make(table, *arguments)
        assert not re.search(r"\b(nan|inf)\b", repr(table))
        tables[table.caption] = pd.DataFrame(table.rows, columns=table.header)

    def run(number, **parameters):
        Stored(number).run(**parameters)
        return figures, tables

    monkeypatch.setattr(Figures, "save", keep_figure)
    monkeypatch.setattr(Table, "__init__", keep_table)
    return run


def assert_keys_list_what_is_drawn(figure):
    _, rows = plotted_numbers(figure)
    drawn = {curve for _, curve, *cells in rows if sum(cell != "" for cell in cells) > 1}
    keys = {text.get_text() for text in figure.legends[0].texts}
    assert keys - {"in a living cell"} == drawn - {"paths of the motors"}


def says_what_is_missing(figure):
    texts = [*figure.texts, *(text for ax in figure.axes for text in ax.texts)]
    return any(re.search("not (simulated|computed)", text.get_text()) for text in texts)


def test_notebook_05_gives_each_of_seven_values_of_phi_its_own_panels(run):
    figures, _ = run("05", phi_values=[0, 0.01, 0.02, 0.03, 0.04, 0.05, 0.1], points=9)
    assert len(figures["fig18_model_iib_emp"].axes) == 14
    for figure in figures.values():
        labels = {ax.get_title("left").partition(")")[0] for ax in figure.axes}
        assert len(labels) == len(figure.axes) and all(ax.lines for ax in figure.axes)


def test_notebook_08_shows_what_effort_0_left_out(run, tmp_path):
    sizes = {"sites": 10, "sites_values": [10, 20, 30]}
    figures, tables = run("08", effort=0, alpha=50, dmu_values=[20], **sizes)
    assert not list(tmp_path.rglob("*_runs.csv"))
    assert [says_what_is_missing(f) for f in figures.values()] == [False, True, True, True]
    for figure in figures.values():
        assert_keys_list_what_is_drawn(figure)
    (gains,) = (table for caption, table in tables.items() if "gain" in caption)
    assert set(gains.iloc[-1, 1:]) == {"not simulated"}


def test_notebook_10_shows_what_effort_0_left_out(run, tmp_path):
    few = {"zoom_min": 20, "zoom_max": 20.3, "alpha_values": 5, "phi_values": 0.1}
    figures, tables = run("10", effort=0, beta0=4, **few)
    assert not list(tmp_path.rglob("*_runs.csv"))
    assert [says_what_is_missing(f) for f in figures.values()] == [False, True, True, True]
    for figure in figures.values():
        assert_keys_list_what_is_drawn(figure)
    (curves,) = (table for table in tables.values() if "gains at Δμ" in table)
    assert np.array_equal(curves["gains at Δμ"] == "not computed", curves.exclusion == "strong")
    solved = pd.read_csv(tmp_path / "build" / "closure_maxima.csv")
    assert "triplet" not in set(solved.closure) and set(solved.sites) == {0}
