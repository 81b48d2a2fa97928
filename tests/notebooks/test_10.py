"""The numbers in the text of notebook 10, against the tables that it shows.

nbval checks that those tables are what the notebook computes.
"""

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from stored_notebook import Stored, numbers

from motorlib import Open, Study, steady_state
from motorlib.analysis import paper

NOTEBOOK = Stored("10")
TEXT, table = NOTEBOOK.text, NOTEBOOK.table


def test_the_pairs_by_hand():
    rows = table("pairs, by hand")
    exact = numbers(rows["simulated"])[:, :1]
    mean_field, pair, triplet = (
        numbers(rows[name]) - exact for name in ("mean field", "pairs", "triplets")
    )
    assert (pair <= mean_field / 2).all() and (triplet < pair / 2).all()


def test_the_errors():
    velocity, emp = table("error of the velocity"), table("median, and worst")
    assert np.abs(numbers(velocity["triplets"])[:2]).max() <= 3
    pair, triplet = (numbers(velocity[name])[2, 1] for name in ("pairs", "triplets"))
    assert f"up to {pair:.0f}% too fast, and triplets up to {triplet:.0f}%" in TEXT
    pairs = numbers(emp["pairs"])
    assert 45 < numbers(emp["mean field"])[0, 0] < 55 and f"a half to {pairs[0, 0]:.0f}%" in TEXT
    assert f"they are {pairs[1, 1]:.0f}% too high" in TEXT
    assert numbers(emp["triplets"]).max() < 5 and numbers(emp["maxima"]).sum() == 32


def test_the_manual_gives_the_same_errors():
    manual = (ROOT / "docs" / "closures.md").read_text(encoding="utf-8").replace("−", "-")
    for heading in ("error of the velocity", "median, and worst"):
        for _, cells in table(heading)[["mean field", "pairs", "triplets"]].iterrows():
            assert " | ".join(cells) in manual


def trusted(rows):
    """The column of the closure that each row's rule calls for."""
    return np.where(rows.exclusion == "mechanical", rows["pairs"], rows["triplets"]).astype(float)


def test_the_confirmations():
    rows = table("The gain on 100 sites")
    simulated, closure = numbers(rows["simulated"])[:, 0], trusted(rows)
    assert np.array_equal(closure > 1.05, simulated > 1.05) and f"all {len(rows)} rows" in TEXT
    miss = np.abs(closure / simulated - 1)
    assert f"within 10% of it in {sum(miss < 0.1)}," in TEXT
    added = rows.setting.str.fullmatch(r"first χ, α = 50, φ = 0\.1|.*Langmuir, α = \d+, φ = 0")
    assert added.sum() == 4
    assert sum(miss[added] >= 0.1) == 2 and miss[added].max() < 0.11
    others = rows.setting[(miss >= 0.1) & ~added]
    assert others.str.contains("Langmuir").tolist() == [True, False, False]
    settled = ~added & ~rows.setting.str.startswith("seven states, α")  # no flat top
    triplets = numbers(rows["triplets"])[:, 0]
    assert settled.sum() == 12 and np.abs(triplets / simulated - 1)[settled].max() < 0.1
    loops = rows.setting.str.contains("Langmuir") & (rows.exclusion == "mechanical")
    too_high = numbers(rows["mean field"])[:, 0] / simulated
    assert np.round(too_high[loops]).tolist() == [5, 7]
    assert f"pairs up to {(closure / simulated - 1)[loops].max():.0%}" in TEXT


def test_the_last_motor_is_in_its_exit_state_less_often_than_the_endless_theory_says(seven):
    track, point = Open(phi=0.1), {"dmu": 21, "force": -5}
    endless, long = (steady_state(seven, track, sites=n, **point) for n in (None, 1000))
    assert endless.phase == "HD"
    assert long.current / long.profile[-1] < endless.current / endless.density


def test_the_two_special_cases():
    rows = table("special case")
    loop, ends = (rows[rows["special case"] == name] for name in ("Langmuir alone", "ends alone"))
    assert np.abs(numbers(loop["0.01"])).max() <= 1
    assert f"already be {np.abs(numbers(loop['0.1'])).max():.0f}% off" in TEXT
    misses = np.abs(numbers(ends["1"])).reshape(2, 2)
    for rule, own in zip(["mechanical", "strong"], misses, strict=True):
        assert f"by {own.min():.0f} to {own.max():.0f}% under {rule}" in TEXT
    assert np.abs(numbers(ends["10,000"])).max() < 20 < np.abs(numbers(ends["1,000"])).max()
    assert (
        np.abs(numbers(ends["100"])[:2]).min()
        > 20
        >= 10 * np.abs(numbers(ends["10,000"])[:2]).max()
    )

    check = table("efficiency, pairs").iloc[:, 2:6].to_numpy(dtype=float)
    assert np.abs(check[:, 0] / check[:, 1] - 1).max() < 0.04
    assert check[3, 2] / check[3, 3] == pytest.approx(0.75, abs=0.03)
    curves = pd.read_csv(ROOT / "figures" / "extra_binding_emp.csv")
    top = curves[curves.panel.str.contains("mechanical exclusion, dilute")].groupby("curve")
    highest = top[curves.columns[3]].max()
    assert highest["ends and binding"] > 2 * highest["one motor"]


def test_what_survives():
    rows = table("trusted closure")
    rows["verdict"] = rows["the gain"].str.split(",").str[0]
    mechanical, strong = (rows[rows.exclusion == rule] for rule in ("mechanical", "strong"))
    assert mechanical.verdict.value_counts().to_dict() == {"none": 6, "LOST": 5, "holds": 2}
    assert strong.verdict.value_counts().to_dict() == {"none": 1, "holds": 10, "NEW": 2}
    kept = mechanical[mechanical.verdict == "holds"]
    assert kept.curve.str.fullmatch(r"second χ, α = \d+, φ = 0").all()
    real, promised = numbers(kept["trusted closure"]), numbers(kept["mean field"])[:, 1]
    assert f"reach {real.max()} in place of {promised[0]} and {promised[1]}" in TEXT

    simulated = table("The gain on 100 sites")
    checked = set(zip(simulated.exclusion, simulated.setting, strict=True))
    checked |= {
        (rule, f"{chi} χ, α = 5, φ = 0") for rule in rows.exclusion for chi in ("first", "second")
    }
    assert f"on {len(checked)} of the {len(rows)} curves" in TEXT
    gaining = rows[rows.verdict != "none"]
    assert set(zip(gaining.exclusion, gaining.curve, strict=True)) <= checked


def test_with_langmuir_kinetics_a_crowd_that_idles_loses_over_half_in_a_living_cell(tmp_path):
    study = Study(tmp_path / "runs.csv")
    for curve in paper.curves():
        if curve.figure == 18 and curve.exclusion == "mechanical":
            assert study.gain(curve.motor, curve.track, np.arange(20, 26), "pair").max() < 0.5


def test_effort_0_finishes_with_nothing_stored(drawn, tmp_path):
    NOTEBOOK.run(effort=0, beta0=4, zoom_min=20, zoom_max=20.3, alpha_values=5, phi_values=0.1)
    assert len(drawn) == 7 and not list(tmp_path.rglob("*_runs.csv"))
    solved = pd.read_csv(tmp_path / "build" / "closure_maxima.csv")
    assert "triplet" not in set(solved.closure) and set(solved.sites) == {0}
