"""Motors with one-way transitions, and with a load factor on each rate."""

import numpy as np
import pytest
from conftest import stored_motor

from motorlib import (
    Free,
    Langmuir,
    Open,
    Ring,
    exact_state,
    load_motor,
    max_power,
    simulate,
    stall_force,
    steady_state,
)
from motorlib.command.bundle import DATA
from motorlib.model.rules import Lattice
from motorlib.theory.sweeps import load_curve

STEPPER = (DATA / "one_way_stepper.toml").read_text(encoding="utf-8")
SUBSTEPS = """
    format = 2
    step_size = 8
    kT = 4.1
    states = ["A", "B"]
    entry = "A"
    exit = "A"
    parameters = {adp = 50, pi = 1000, early = -0.1}
    [[transitions]]
    from = "A"
    to = "B"
    binds = "ATP"
    forward = 2
    backward = 30
    theta_forward = "early"
    theta_backward = 0.35
    [[transitions]]
    from = "B"
    to = "A"
    step = 1
    forward = 100
    backward = "balance"
    theta_forward = 0.15
    theta_backward = "balance"
"""


@pytest.mark.parametrize("motor", [stored_motor("myosin_v"), load_motor(DATA / "myosin_v.toml")])
def test_myosin_v(motor):
    dmu = motor.dmu_at(atp=[1000, 1000, 1000, 1])
    velocity = steady_state(motor, Free(), dmu=dmu, force=[0, -2, -2.5, -2]).velocity
    assert velocity == pytest.approx([424.716, 169.600, 56.016, 25.502], abs=5e-4)
    # It stalls where the two senses of its cycle are equally fast, whatever the ATP.
    stall = motor.force(np.log(0.7 * 12 / (6e-6 * 5e-6)))
    assert stall_force(motor, dmu=dmu) == pytest.approx(stall, rel=1e-5)


def test_a_one_way_stepper_has_a_maximum_but_no_stall():
    motor = stored_motor("one_way")
    dmu = motor.dmu_at(atp=1)
    assert steady_state(motor, Free(), dmu=dmu, force=0).velocity == pytest.approx(400)
    with pytest.raises(ValueError, match="never stalls"):
        stall_force(motor, dmu=dmu)
    # The power is x / (1 + exp(x/2)), which peaks where (x/2 − 1) exp(x/2) = 1.
    half = motor.load(max_power(motor, Free(), dmu=dmu).force) / 2
    assert (half - 1) * np.exp(half) == pytest.approx(1, rel=1e-7)
    power = load_curve(motor, Free(), dmu, 200).state.power
    assert 1e-4 < power[0] / power.max() < 1e-2


def test_a_motor_that_no_load_slows_has_no_maximum(motor_from):
    with pytest.raises(ValueError, match="power keeps rising"):
        max_power(motor_from(STEPPER).with_parameters(theta=0), Open(), dmu=20)


def test_a_one_way_hopper_needs_no_fuel(motor_from):
    hopper = motor_from(STEPPER.replace('binds = "ATP"', ""))
    best = max_power(hopper, Ring(), dmu=20)
    assert best.power > 0 == best.hydrolysis_rate and np.isnan(best.efficiency)


def test_a_motor_that_cannot_leave_while_blocked_locks_the_track(motor_from):
    motor = motor_from(STEPPER.replace('exit = ["waiting", "primed"]', 'exit = "waiting"'))
    with pytest.raises(ValueError, match=r"locks an open track.*add primed to the exit"):
        steady_state(motor, Open(), dmu=20, force=0)
    assert exact_state(motor, Open(), dmu=20, force=0, sites=3).current == 0
    # α h = β ρ p_exit, with p_exit = k h / (k h + on), has no root but h = 0 unless β k > α on.
    on, beta = 2 * motor.atp_at(dmu=20), np.array([3, 30])
    vacancy = np.maximum(0, (beta * 100 - 5 * on) / (100 * (5 + beta)))
    state = steady_state(motor, Langmuir(beta0=beta), dmu=20, force=0)
    assert state.density == pytest.approx(1 - vacancy) and state.velocity[0] == 0
    stall = stall_force(motor, Langmuir(beta0=30), dmu=20)
    assert stall == pytest.approx(motor.force(2 * np.log(30 * 100 / (5 * on))))


def test_the_missing_way_back_is_no_move():
    motor = stored_motor("one_way")
    rules = Lattice(motor=motor, track=Ring(), dmu=27, force=-1, sites=4).rules()
    assert {move[1:] for moves in rules.values() for move in moves} == {(2, 0, 1), (1, 1, 0)}


@pytest.mark.parametrize("name", ["myosin_v", "one_way_stepper"])
def test_the_three_solvers_agree(name):
    motor, at = load_motor(DATA / f"{name}.toml"), {"dmu": 20, "force": -1.5}
    alone = exact_state(motor, Ring(density=0.2), **at, sites=5)
    assert alone.velocity == pytest.approx(steady_state(motor, Free(), **at).velocity, rel=1e-7)
    exact = exact_state(motor, Open(), **at, sites=4)
    run = simulate(motor, Open(), **at, sites=4, duration=5000, seed=1)
    assert run.converged and abs(run.velocity - exact.velocity) < 4 * run.velocity_error


def test_balance_fixes_a_load_factor_and_keeps_the_stall(motor_from):
    motor = motor_from(SUBSTEPS)
    assert motor.derived["theta_backward of transition 2 (B → A)"] == pytest.approx(0.6)
    changed = motor.with_parameters(early=-2)
    assert changed.load_factors == pytest.approx(np.array([[-2, 0.35], [0.15, 2.5]]))
    on, off, forward, back = np.exp(changed.log_rates(20, -1))
    velocity = 8 * (on * forward - off * back) / (on + off + forward + back)
    assert steady_state(changed, Free(), dmu=20, force=-1).velocity == pytest.approx(velocity)
    assert stall_force(changed, dmu=20) == pytest.approx(-20 * 4.1 / 8)
    assert "θf = -0.1, θb = 0.35" in motor._repr_html_()


def test_save_writes_the_lowest_format(motor_from, tmp_path):
    plain = SUBSTEPS.replace('theta_forward = "early"', 'chi = "early"').replace("-0.1", "0.1")
    plain = plain.replace("theta_backward = 0.35", "")
    plain = plain.replace('theta_backward = "balance"', "theta_backward = 0.85")
    unloaded = STEPPER.replace('theta_forward = "theta"', "").replace("theta = 0.5", "")
    for text, version in ((SUBSTEPS, 2), (STEPPER, 2), (unloaded, 2), (plain, 1)):
        motor = motor_from(text)
        motor.save(tmp_path / "saved.toml")
        assert f"format = {version}" in (tmp_path / "saved.toml").read_text(encoding="utf-8")
        assert load_motor(tmp_path / "saved.toml") == motor


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (STEPPER, "format = 2", "format = 1", "backward = 0 is not in format 1; write format = 2"),
        (SUBSTEPS, "format = 2", "format = 1", "theta_forward is not in format 1"),
        (STEPPER, 'forward = "atp_on"', "forward = 0", "swap from and to"),
        (STEPPER, "stroke = 100", "stroke = 0", "write backward = 0 in the transition"),
        (STEPPER, "step = 1", "step = 1\ntheta = 0.5", "remove it, or theta_forward"),
        (STEPPER, "step = 1", "step = 1\ntheta_backward = 1", "no backward rate"),
        (STEPPER, 'to = "waiting"', 'to = "primed"', "nothing leads from 'primed' back"),
        (STEPPER, 'to = "primed"', 'to = "waiting"', "'primed' cannot be reached"),
        (STEPPER, "theta = 0.5", 'theta = "balance"', "cannot fix theta: .* reversible cycle"),
        (STEPPER, "theta = 0.5", "theta = 50", "theta must be a number from -20 to 20"),
        (STEPPER, 'forward = "stroke"', 'forward = ["stroke", "theta"]', "both a rate and a load"),
        (SUBSTEPS, '"early"', '"balance"\nchi = "balance"', "chi cannot be left to balance"),
        (
            SUBSTEPS,
            'theta_backward = "balance"',
            "theta_backward = 0.5",
            "add up to 0.9, but it makes 1 net steps\n.*theta_backward of transition 2",
        ),
    ],
    ids=lambda value: value if len(value) < 70 else "",
)
def test_mistakes_name_the_remedy(motor_from, text, old, new, message):
    assert old in text
    with pytest.raises(ValueError, match=message):
        motor_from(text.replace(old, new, 1))
