"""Notebooks 08 and 10 run a second time, with parameters for which nothing is stored."""

import pandas as pd
from stored_notebook import Stored
from test_12 import all_that_is_shown


def test_notebook_08_finishes_with_effort_0(drawn, tmp_path, monkeypatch, capsys):
    sizes = {"sites": 10, "sites_values": [10, 20, 30]}
    shown = all_that_is_shown(Stored("08"), monkeypatch, capsys, alpha=50, dmu_values=[20], **sizes)
    assert len(drawn) == 5 and not list(tmp_path.rglob("*_runs.csv"))
    assert "12 of 12 maxima are not stored" in shown


def test_notebook_10_finishes_with_effort_0(drawn, tmp_path, monkeypatch, capsys):
    few = {"zoom_min": 20, "zoom_max": 20.3, "alpha_values": 5, "phi_values": 0.1}
    shown = all_that_is_shown(Stored("10"), monkeypatch, capsys, beta0=4, **few)
    assert len(drawn) == 5 and not list(tmp_path.rglob("*_runs.csv"))
    assert "not simulated" in shown and "not computed" in shown
    solved = pd.read_csv(tmp_path / "build" / "closure_maxima.csv")
    assert "triplet" not in set(solved.closure) and set(solved.sites) == {0}
