"""What the text of notebook 06 says about its results with the default parameters."""

import numpy as np
import pytest
from stored_notebook import Stored, numbers

from motorlib import Free, Langmuir, Open, max_power, simulate, stall_force, steady_state
from motorlib.analysis import paper

NOTEBOOK = Stored("06")


def ends(column):
    """The least and the greatest number in a column of ranges."""
    values = np.concatenate([numbers([cell])[0] for cell in column])
    return values.min(), values.max()


def test_the_shift_of_the_load_accounts_for_each_gain_and_waiting_costs_the_rest():
    table = NOTEBOOK.table("The two factors").set_index(["motor", "exclusion", "method"])
    assert (np.diff(numbers(table["maxima computed"])) == 0).all()
    assert ends(table["power at the same load"])[1] < 1
    same_load = table["efficiency at the same load"]
    assert ends(same_load)[1] <= 1.01
    assert ends([*same_load["model I"], *same_load[:, "strong", "mean field"]]) == (1, 1)
    waiting = table.loc["six states"].loc["mechanical"]
    assert ends([waiting.at["simulation", same_load.name]]) == (0.46, 0.60)
    assert ends([waiting.at["mean field", same_load.name]])[0] > 0.75
    mean_field, pairs = numbers(waiting["shift of the load"][["mean field", "pairs"]])
    assert mean_field == pytest.approx(pairs, rel=0.1)


def test_the_pattern_of_gains_stays_when_two_curves_fall_to_a_tenth(seven):
    steps = {"step_forward": 1e5, "step_back": 0.6, "second_step": 0.2}
    other = seven.with_parameters(
        **steps, adp_off=300, hydrolysis=200, pi_on=0.1, atp_on=4, atp_off=20
    )
    curves = [curve for curve in paper.curves(seven=other) if curve.figure == 18]
    gains = np.array([paper.gain(c.motor, c.track, np.arange(5, 41)) for c in curves])
    assert list(gains.max(axis=1) > 1.05) == [curve.paper == "gain" for curve in curves]
    assert sum(gains.min(axis=1) < 0.13) == 2


def test_the_crowd_that_beats_any_lone_motor_does_so_in_a_simulation_too(seven):
    track, stall = Langmuir(phi=0.1, exclusion="strong"), stall_force(seven, dmu=20)
    alone = steady_state(seven, Free(), dmu=20, force=np.linspace(0, stall, 500)).efficiency.max()
    at = {"dmu": 20, "force": 0.8 * stall}
    triplets = steady_state(seven, track, closure="triplet", **at)
    run = simulate(seven, track, sites=30, duration=10_000, seed=1, **at)
    assert round(triplets.efficiency / alone, 2) == 1.06
    assert abs(run.efficiency - triplets.efficiency) < 3 * run.efficiency_error < 0.02 * alone
    assert max_power(seven, track, dmu=20, closure="triplet").force / stall < 0.55


def test_a_window_closes_early_and_little_later_where_the_emps_are_equal(kinesin):
    dmu = np.arange(19, 22, 0.02)
    for alpha, early in {5: 1.4, 50: 2.3}.items():
        gain = paper.gain(kinesin, Open(alpha=alpha), dmu)
        ours, equal = (dmu[gain > level].max() for level in (1.05, 1))
        assert round(22 - ours, 1) == early and 0 < equal - ours <= 0.2


def test_one_curve_of_model_i_stays_just_under_the_threshold(asep):
    loops, dmu = Langmuir(phi=[[0.05], [0.1]]), np.arange(1, 41)
    gains = [paper.gain(asep.with_parameters(theta=theta), loops, dmu) for theta in (0.3, 0.65)]
    lowest, second, *_ = np.sort(np.max(gains, axis=-1), axis=None)
    assert 1.04 < lowest < 1.05 < second
    assert paper.gain(asep, loops, 100).min() > 1.04  # and the ratio does not tend to 1


def test_with_the_first_chi_faster_leaving_mostly_raises_the_emp(kinesin):
    for rule in paper.RULES:
        tracks = Open(alpha=[[[5]], [[50]]], phi=[[0], [0.1]], exclusion=rule)
        emp = max_power(kinesin, tracks, dmu=np.arange(18, 41)).efficiency
        assert np.mean(emp[:, 1] > emp[:, 0]) > 0.75


def test_seven_states_alone_are_like_six_with_the_same_chi(kinesin, seven):
    six, dmu = paper.with_second_chi(kinesin), np.arange(20, 41)
    emps = [max_power(motor, Free(), dmu=dmu).efficiency for motor in (seven, six)]
    assert emps[0] == pytest.approx(emps[1], rel=0.2)
