"""The numbers in the text of notebook 12, against the tables that it shows."""

import numpy as np
import pandas as pd
import pytest
from stored_notebook import Stored, numbers

from motorlib.analysis import paper

NOTEBOOK = Stored("12")


def test_the_simulation_confirms_the_curves():
    rows = NOTEBOOK.table("simulated maximum that is unreliable").set_index("method").iloc[:, 1:]
    assert not any("?" in cell for cell in rows.to_numpy().ravel())
    simulated, triplets = (
        numbers(rows.loc[method].to_numpy().ravel())[:, 0].reshape(3, 5)
        for method in ("simulated", "triplets")
    )
    shortfall = (1 - simulated / triplets)[:, 1:]
    assert shortfall.min() > -0.01 and f"by up to {shortfall.max():.0%}" in NOTEBOOK.text
    crossing = np.interp(paper.THRESHOLD, simulated[0, ::-1], [1, 0.7, 0.45, 0.2, 0])
    assert f"near {crossing:.2f} if we join" in NOTEBOOK.text
    assert simulated[0, 1] - 1 > 2 / 3 * (simulated[0, 0] - 1)
    assert simulated[1].min() > paper.THRESHOLD > simulated[2, 1]


def test_the_limits():
    rows = NOTEBOOK.table("The idling at which the gain is lost")
    assert len(rows) == 9 and f"at {rows['at Δμ = 20'][0]} by triplets" in NOTEBOOK.text
    limits = rows.iloc[:, -2:].apply(pd.to_numeric, errors="coerce")
    assert limits[rows.figure == "15"].min(axis=None) > 1 / 3
    assert limits[rows.figure == "18"].max(axis=None) < 1 / 4


def test_velocity_hardly_tells():
    rows = NOTEBOOK.table("The velocity over that alone")
    theory, lattice = (numbers(rows[f"{by}, ρ = 0.5"]) for by in ("mean field", "simulated"))
    assert theory @ [1, -1] == pytest.approx([0.5] * 4)
    assert lattice @ [1, -1] == pytest.approx([0.04, 0.04, 0.12, 0.14])
    assert lattice[2:, 0] - lattice[:2, 0] == pytest.approx([0.06, 0.08])


def test_the_assay():
    half_full = NOTEBOOK.table("that an assay needs").iloc[1]
    full, half, fifth = numbers(half_full.iloc[1:4])
    assert full.min() >= 0.9 and half[0] < 0.75 < half[1] and fifth[0] < 0.65 < fifth[1]
    errors = [f"±{error:.2f}" for (error,) in numbers(half_full.iloc[4:])]
    assert all(f"**{error}**" in NOTEBOOK.text for error in errors)
    assert errors == Stored("00").table("on a half-filled track").iloc[1:3, 2].tolist()


def test_effort_0_finishes_with_nothing_stored(drawn, tmp_path):
    NOTEBOOK.run(effort=0, beta0=4)
    assert len(drawn) == 3 and not list(tmp_path.rglob("*_runs.csv"))
