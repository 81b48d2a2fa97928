"""What the text of notebook 06 says about its results with the default parameters."""

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from stored_notebook import Stored, numbers

from motorlib import Free, Langmuir, Open, max_power, simulate, stall_force, steady_state
from motorlib.analysis import paper

NOTEBOOK = Stored("06")


def ends(column):
    """The least and the greatest number in a column of ranges."""
    values = np.concatenate([numbers([cell])[0] for cell in column])
    return values.min(), values.max()


def test_the_shift_of_the_load_accounts_for_each_of_the_15_gains():
    table = NOTEBOOK.table("Kinesin: gain = shift")
    assert len(table) == 15
    for method in ("mean field", "pairs or triplets", "nearest simulation"):
        gain, shift, same_load = numbers(table[method]).T[:3]
        assert gain == pytest.approx(shift * same_load, abs=0.02)
        assert shift.min() > 1.1 and same_load.max() <= 1.01
    assert set(numbers(table["mean field"][table.exclusion == "strong"])[:, 2]) == {1}


def test_a_lone_motor_at_the_crowds_load_has_more_power_and_no_less_efficiency():
    table = NOTEBOOK.table("The same for model I too")
    assert ends(table["power at the same load"])[1] < 1
    same_load = table.set_index(["motor", "exclusion", "method"])["efficiency at the same load"]
    assert ends(same_load)[1] <= 1.01
    assert set(same_load["model I"]) == {"1.00"}
    assert same_load["six states", "mechanical", "simulation"] == "0.46 to 0.60"
    assert "0.46 to 0.60 in the simulations" in NOTEBOOK.text


def test_only_seven_states_ever_do_better_in_a_crowd():
    table = NOTEBOOK.table("the largest ratios in the scan").set_index(["motor", "exclusion"])
    others = table.drop("seven states", level="motor")
    assert ends([*others.efficiency, *others.power])[1] == 1
    unmatched = table[numbers(table["unmatched points"])[:, 0] > 0]
    assert list(unmatched.index) == [("seven states", "strong")]
    assert float(unmatched.power.item()) < 1 / 3

    exceptions = NOTEBOOK.table("Where the crowd does better").set_index("where")
    assert list(exceptions["load over stall"]) == ["0.99", "0.70 to 0.99"]
    exact = numbers(exceptions["exact, on four sites"])
    assert (exact > 1).tolist() == [[True, True], [True, False]]


def test_the_crowd_that_beats_any_lone_motor_does_so_in_a_simulation_too(seven):
    track, stall = Langmuir(phi=0.1, exclusion="strong"), stall_force(seven, dmu=20)
    alone = steady_state(seven, Free(), dmu=20, force=np.linspace(0, stall, 500)).efficiency.max()
    at = {"dmu": 20, "force": 0.8 * stall}
    triplets = steady_state(seven, track, closure="triplet", **at)
    run = simulate(seven, track, sites=30, duration=10_000, seed=1, **at)
    assert round(triplets.efficiency / alone, 2) == 1.06
    assert abs(run.efficiency - triplets.efficiency) < 3 * run.efficiency_error < 0.02 * alone
    assert max_power(seven, track, dmu=20, closure="triplet").force / stall < 0.55


def test_a_window_ends_a_tenth_of_a_kt_later_where_the_emps_are_equal(kinesin):
    claims = pd.read_csv(ROOT / "figures" / "claims.csv", index_col="id")
    dmu = np.arange(19, 22, 0.02)
    for entry, alpha in {"low": 5, "high": 50}.items():
        end = dmu[paper.gain(kinesin, Open(alpha=alpha), dmu) > 1].max()
        ours = numbers([claims.computed[f"IIa.window-{entry}"]])[0, -1]
        assert end - ours == pytest.approx(0.1, abs=0.05)


def test_one_curve_of_model_i_stays_just_under_the_threshold(asep):
    loops, dmu = Langmuir(phi=[[0.05], [0.1]]), np.arange(1, 41)
    gains = [paper.gain(asep.with_parameters(theta=theta), loops, dmu) for theta in (0.3, 0.65)]
    lowest, second, *_ = np.sort(np.max(gains, axis=-1), axis=None)
    assert 1.04 < lowest < 1.05 < second


def test_with_the_first_chi_faster_leaving_mostly_raises_the_emp(kinesin):
    for rule in paper.RULES:
        tracks = Open(alpha=[[[5]], [[50]]], phi=[[0], [0.1]], exclusion=rule)
        emp = max_power(kinesin, tracks, dmu=np.arange(18, 41)).efficiency
        assert np.mean(emp[:, 1] > emp[:, 0]) > 0.75


def test_seven_states_alone_are_like_six_with_the_same_chi(kinesin, seven):
    six, dmu = paper.with_second_chi(kinesin), np.arange(20, 41)
    emps = [max_power(motor, Free(), dmu=dmu).efficiency for motor in (seven, six)]
    assert emps[0] == pytest.approx(emps[1], rel=0.2)
