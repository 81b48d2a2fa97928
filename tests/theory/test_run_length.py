"""The run length, against separate values and a solution of the first-passage problem."""

from dataclasses import replace

import numpy as np
import pytest
import slow_solver
from slow_solver import mp

from motorlib import Free, Langmuir, Open, Ring, run_length


def by_first_passage(motor, detach, phi, dmu, force):
    """In 120 digits: the time spent in each state before letting go, times its net steps."""
    rows, _ = slow_solver.network(motor.parameters, dmu, force)
    count, entry = len(motor.states), motor.states.index(motor.entry)
    outflow, start = mp.zeros(count), mp.zeros(count, 1)
    start[entry] = 1
    outflow[entry, entry] = detach * mp.exp(-phi * force * slow_solver.STEP / slow_solver.KT)
    for i, j, forward, backward, _, _ in rows:
        for source, target, rate in [(i, j, forward), (j, i, backward)]:
            outflow[source, source] += rate
            outflow[target, source] -= rate
    time = mp.lu_solve(outflow, start)
    steps = sum(n * (time[i] * up - time[j] * down) for i, j, up, down, n, _ in rows)
    return float(slow_solver.STEP * steps)


def test_the_values_of_a_separate_implementation(kinesin, seven):
    loaded = run_length(seven, Open(detach=1.742, phi=0.1), dmu=22, force=[0, -3])
    assert loaded == pytest.approx([999.9084, 164.16329], rel=1e-7)
    assert run_length(seven, Langmuir(beta0=1.742), dmu=22, force=0) == pytest.approx(loaded[0])
    six = replace(kinesin, exits=(kinesin.entry,))
    length = run_length(six, Langmuir(beta0=0.7894), dmu=22, force=0)
    assert isinstance(length, float) and length == pytest.approx(999.99001, rel=1e-7)


@pytest.mark.parametrize("detach", [1e-12, 1.5, 1e12])
def test_it_is_precise_over_all_decades_and_beyond_stall(asep, kinesin, seven, detach):
    points = [(0.5, 0), (22, -3), (22, -12), (60, 0), (60, -40), (5, 40), (-10, 0)]
    dmu, force = np.transpose(points)
    for motor in (asep, seven, replace(kinesin, entry="5", exits=("5",))):
        expected = [by_first_passage(motor, detach, mp.mpf(0.1), *point) for point in points]
        found = run_length(motor, Langmuir(beta0=detach, phi=0.1), dmu=dmu, force=force)
        assert found == pytest.approx(expected, rel=1e-10, abs=0)
        assert found[2] < 0 < found[1]


def test_it_broadcasts_and_ignores_the_crowd_and_the_ends(seven):
    track = Open(alpha=[[[1]], [[9]]], beta0=7, attach=2, detach=[1, 2, 4], exclusion="strong")
    found = run_length(seven, track, dmu=[[20], [22]], force=-1)
    alone = run_length(seven, Langmuir(beta0=1), dmu=[[20], [22]], force=-1)
    assert found.shape == (2, 2, 3) and np.allclose(found, alone / [1, 2, 4], rtol=1e-13)
    assert run_length(seven, Langmuir(), dmu=0, force=0) == 0
    assert run_length(seven, Langmuir(), dmu=[], force=0).shape == (0,)


@pytest.mark.parametrize("track", [Free(), Ring(), Open(), Open(attach=1), Open(detach=[1, 0])])
def test_a_track_along_which_nothing_leaves_is_refused(seven, track):
    with pytest.raises(ValueError, match="a track along which motors let go"):
        run_length(seven, track, dmu=22, force=0)


def test_other_refusals_name_their_cause(kinesin, seven):
    for motor, point, cause in [
        (kinesin, {"dmu": 22, "force": 0}, "one and the same state"),
        ("asep", {"dmu": 22, "force": 0}, "load_motor"),
        (seven, {"dmu": np.nan, "force": 0}, "dmu must be"),
        (seven, {"dmu": 22, "force": -500}, "force must be"),
        (seven, {"dmu": [1, 2], "force": [1, 2, 3]}, "do not broadcast"),
    ]:
        with pytest.raises(ValueError, match=cause):
            run_length(motor, Langmuir(), **point)
