"""The numbers in the text of notebook 12, against the tables that it shows."""

import re

import pandas as pd
import pytest
from stored_notebook import Stored, numbers

from motorlib.show import Table

NOTEBOOK = Stored("12")


def test_the_simulation_confirms_the_curves():
    rows = NOTEBOOK.table("The gain, by each method").set_index("method").iloc[:, 1:]
    assert not any("unreliable" in cell for cell in rows.to_numpy().ravel())
    simulated, triplets = (
        numbers(rows.loc[method].to_numpy().ravel())[:, 0].reshape(3, 5)
        for method in ("simulated", "triplets")
    )
    shortfall = (1 - simulated / triplets)[:, 1:]
    assert shortfall.min() > -0.01 and shortfall.max() < 0.1
    assert simulated[0, 1] - 1 > 2 / 3 * (simulated[0, 0] - 1)
    assert simulated[1].min() > 1.05 > simulated[2, 1]


def test_the_limits():
    rows = NOTEBOOK.table("The idling at which the gain is lost")
    assert len(rows) == 9
    limits = rows.iloc[:, -2:].apply(lambda cells: cells.str.removeprefix("lost at "))
    limits = limits.apply(pd.to_numeric, errors="coerce")
    assert limits[rows.figure == "15"].min(axis=None) > 1 / 3
    assert limits[rows.figure == "18"].max(axis=None) < 1 / 4
    tightest = limits[rows.figure == "15"].stack().idxmin()
    assert (*rows.iloc[tightest[0], 1:4], tightest[1]) == ("first", "0.1", "50", "at Δμ = 22")


def test_the_tightest_gain_is_just_lost_at_a_third():
    found = re.search(r"(\d\.\d{3})\D+200\D+(\d\.\d{3}) ± (\d\.\d{3})", NOTEBOOK.said)
    triplets, simulated, error = map(float, found.groups())
    assert 1.03 < simulated < 1.05 - 3 * error < 1.05 < triplets


def test_velocity_hardly_tells():
    rows = NOTEBOOK.table("The velocity over that of a lone motor").query("density == '0.5'")
    theory, simulated = numbers(rows["mean field"]), numbers(rows["simulated"])
    assert theory @ [1, -1] == pytest.approx([0.5, 0.5])
    assert simulated @ [1, -1] == pytest.approx([0.04, 0.12])
    assert simulated[1, 0] - simulated[0, 0] == pytest.approx(0.06)


def test_only_a_track_that_is_80_percent_full_tells_a_little_idling_from_none():
    rows = NOTEBOOK.table("that an assay needs").set_index("density")
    rules, _, little = numbers(rows.loc["0.5"].iloc[-3:])[:, 0]
    assert rules > 0.05 and little < 0.01
    assert numbers(rows.loc["0.8"].iloc[-1:])[0, 0] == pytest.approx(0.04, abs=0.005)


def test_no_finding_outlives_its_inputs(drawn, tmp_path, monkeypatch, capsys):
    """At 17 kT no crowd gains, and effort 0 leaves out the triplets and the simulations."""
    shown = all_that_is_shown(NOTEBOOK, monkeypatch, capsys, dmu=17, other_dmu=17)
    assert len(drawn) == 2 and not list(tmp_path.rglob("*_runs.csv"))
    assert "not simulated" in shown and "not computed" in shown and "has no gain" in shown


def all_that_is_shown(notebook, monkeypatch, capsys, **parameters):
    """The sentences and tables of a run with effort 0, none of which may hold a nan."""
    make = Table.__init__

    def make_and_print(table, *arguments):
        make(table, *arguments)
        print(table)

    monkeypatch.setattr(Table, "__init__", make_and_print)
    notebook.run(effort=0, **parameters)
    shown = capsys.readouterr().out
    assert not re.search(r"\b(nan|inf)\b", shown)
    return shown
