"""What thermodynamics demands, on random networks with rates across many decades."""

import re

import mpmath
import numpy as np
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from random_motors import motors, rates, shares

from motorlib import Free, Langmuir, Open, Ring, load_motor, max_power, steady_state

fuels = st.floats(0.5, 40)


@st.composite
def kinesins(draw):
    motor = load_motor(
        draw(st.sampled_from(["asep", "kinesin6-visscher", "kinesin7-reconstructed"]))
    )
    changes = {
        name: draw(shares) * 0.7
        if motor.is_load_factor(name)
        else value * 10 ** draw(st.floats(-1, 1))
        for name, value in motor.parameters.items()
    }
    return motor.with_parameters(**changes)


@st.composite
def tracks(draw, kinds=(Free, Ring, Langmuir, Open)):
    kind, exclusion = draw(st.sampled_from(kinds)), draw(st.sampled_from(["mechanical", "strong"]))
    if kind is Free:
        return Free()
    if kind is Ring:
        return Ring(density=draw(st.floats(0, 0.999)), exclusion=exclusion)
    alpha, beta0 = (10 ** draw(st.floats(-1, 2)) for _ in range(2))
    return kind(alpha=alpha, beta0=beta0, phi=draw(shares) / 5, exclusion=exclusion)


@given(motors(), tracks((Free, Ring, Langmuir)))
def test_nothing_flows_at_equilibrium(motor, track):
    state = steady_state(motor, track, dmu=0, force=0)
    assert state.velocity == state.hydrolysis_rate == 0


@given(motors(), tracks((Free, Ring, Langmuir)), st.floats(-10, 40), st.floats(-20, 20))
def test_entropy_production_is_never_negative(motor, track, dmu, force):
    state = steady_state(motor, track, dmu=dmu, force=force)
    assert dmu * motor.kT * state.hydrolysis_rate - state.power >= -1e-12 * abs(state.power)


@given(motors() | motors(one_way=True), st.floats(0, 0.99), st.floats(1, 22), st.floats(-4, 4))
@settings(max_examples=100)
def test_the_sums_over_trees_solve_the_master_equation(motor, density, dmu, force):
    with mpmath.workdps(80):
        hindered = np.where(motor.edges.steps != 0, 1 - density, 1)
        edge_rates = [mpmath.mpf(r) for r in np.exp(motor.log_rates(dmu, force)) * hindered]
        matrix = mpmath.zeros(len(motor.states))
        for (i, j), rate in zip(motor.edges.ends.tolist(), edge_rates, strict=True):
            matrix[j, i] += rate
            matrix[i, i] -= rate
        matrix[0, :] = mpmath.ones(1, len(motor.states))
        p = mpmath.lu_solve(matrix, mpmath.eye(len(motor.states))[:, 0])
        flux = np.array(
            [p[i] * r for (i, _), r in zip(motor.edges.ends.tolist(), edge_rates, strict=True)]
        )
        state = steady_state(motor, Ring(density=density), dmu=dmu, force=force)
        for found, count in (
            (state.velocity / 8, motor.edges.steps),
            (state.hydrolysis_rate, motor.edges.atp),
        ):
            # The rates above are rounded, which breaks their balance in the last digits.
            assert abs(found - flux @ count) <= 1e-12 * (flux @ np.abs(count))


@given(st.one_of(motors(), kinesins()), tracks(), fuels)
@settings(max_examples=150)
def test_no_force_beats_the_maximum_and_efficiency_is_at_most_one(motor, track, dmu):
    if isinstance(track, Langmuir) and motor.exits != (motor.entry,):
        reject()
    # One ATP cannot lift more than Δμ, and the scan goes on past that, whatever the stall.
    forces = motor.force(dmu * np.linspace(0, 1.2, 4001))
    try:
        state = steady_state(motor, track, dmu=dmu, force=forces)
        if not (state.power > 0).any():
            reject()
        best = max_power(motor, track, dmu=dmu)
    except ValueError as refusal:
        if motor.name == "random" and re.search(
            "second maximum|closer to stall|more than one", str(refusal)
        ):
            reject()
        raise
    assert np.nanmax(state.power) <= best.power * (1 + 1e-9)
    assert state.efficiency[state.power > 0].max() <= 1
    assert 0 < best.efficiency <= 1 + 1e-12


@given(motors(one_way=True), tracks((Free, Ring)), fuels)
def test_no_force_beats_the_maximum_of_a_one_way_motor(motor, track, dmu):
    power = steady_state(motor, track, dmu=dmu, force=np.linspace(0, -99.9, 4001)).power
    if power[1] <= 0 or power.argmax() == len(power) - 1:  # it goes backward, or has no maximum
        reject()
    assert power.max() <= max_power(motor, track, dmu=dmu).power * (1 + 1e-9)


@given(shares, rates, tracks())
def test_model_i_has_an_emp_of_one_half_near_equilibrium(theta, rate, track):
    motor = load_motor("asep").with_parameters(theta=theta, omega0=rate * 1e-7)
    assert abs(max_power(motor, track, dmu=1e-5).efficiency - 0.5) < 1e-5
