"""Pairs and triplets warn of a motor that pauses, and of no other."""

import warnings

import numpy as np
import pytest
from conftest import ROOT, stored_motor
from hypothesis import given
from random_motors import motors

from motorlib import Free, Open, Ring, load_motor, max_power, simulate, stall_force, steady_state
from motorlib.theory.pauses import dispersion, pause_warning

PAUSING = stored_motor("pausing")


@pytest.mark.parametrize(
    ("pause", "wake"), [(0.003, 0.1), (1e-4, 0.01), (1e-3, 0.01), (1e-9, 1e-7)]
)
def test_the_dispersion_of_a_stepper_that_pauses(pause, wake):
    motor = PAUSING.with_parameters(pause=pause, wake=wake)
    assert dispersion(motor, 20, 0) == pytest.approx(1 + 2 * pause / (pause + wake) ** 2)


@given(motors() | motors(one_way=True))
def test_the_dispersion_is_never_negative_or_lost(motor):
    assert all(0 <= dispersion(motor, dmu, force) < np.inf for dmu, force in [(0, 0), (99, -99)])


def test_two_equal_stages_halve_the_dispersion():
    motor = load_motor(ROOT / "notebooks" / "data" / "one_way_stepper.toml")
    assert dispersion(motor, motor.dmu_at(50), 0) == pytest.approx(0.5)


@pytest.mark.parametrize(("pause", "current"), [(1e-4, 0.123), (1e-3, 0.032)])
def test_the_warning_is_deserved(pause, current):
    motor, at = PAUSING.with_parameters(pause=pause, wake=0.01), {"dmu": 20, "force": 0}
    run = simulate(motor, Ring(), sites=400, duration=3e4, seed=1, **at)
    assert run.current == pytest.approx(current, rel=0.1)
    for closure in ("pair", "triplet"):
        with pytest.warns(UserWarning, match="simulate"):
            assert steady_state(motor, Ring(), closure=closure, **at).current > 1.7 * run.current


@pytest.mark.parametrize(
    ("solve", "more"), [(steady_state, {"force": [0, -1]}), (max_power, {}), (stall_force, {})]
)
def test_each_solver_warns_once_at_the_line_that_called_it(motor_from, solve, more):
    text = (ROOT / "tests" / "motors" / "pausing.toml").read_text(encoding="utf-8")
    fuelled = 'backward = "balance"\nbinds = "ATP"\ntheta = 0.1'
    motor = motor_from(text.replace("backward = 0", fuelled))
    with pytest.warns(UserWarning, match="pausing pauses: at Δμ = 29 kT") as caught:
        result = solve(motor, Ring(), dmu=[[28], [29]], closure="pair", **more)
    assert [warning.filename for warning in caught] == [__file__]
    if solve is not stall_force:
        assert str(caught[0].message) == pause_warning(motor, result.dmu, result.force)


def test_mean_field_and_exact_closures_do_not_warn():
    with warnings.catch_warnings(action="error"):
        steady_state(PAUSING, Ring(), dmu=20, force=0)
        steady_state(PAUSING, Free(), dmu=20, force=0, closure="pair")
        steady_state(PAUSING, Open(), dmu=20, force=0, closure="triplet", sites=3)
    assert pause_warning(PAUSING, 20, [np.nan]) == ""


def test_no_preset_or_example_pauses():
    kinesins = ["kinesin6-carter-cross", "kinesin6-visscher", "kinesin7-reconstructed"]
    examples = ["example_motor", "myosin_v", "one_way_stepper"]
    known = [load_motor(name) for name in ["asep", *kinesins]]
    for chi1, chi2 in [(0.15, 0.25), (0.3, 0.4)]:
        known += [load_motor(name).with_parameters(chi1=chi1, chi2=chi2) for name in kinesins]
    known += [load_motor(ROOT / "notebooks" / "data" / f"{name}.toml") for name in examples]
    dmu, force = np.array([[0.1], [5], [13], [17], [20], [25], [40]]), [0, -1, -3, -5, -7, -9, -20]
    assert [pause_warning(motor, dmu, force) for motor in known] == [""] * len(known)
