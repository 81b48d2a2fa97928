import dataclasses
import pickle

import numpy as np
import pytest
from conftest import assert_matches, reference_cases

from motorlib import Free, Langmuir, Open, Ring, stall_force, steady_state


@pytest.mark.parametrize(
    ("motor", "track", "arguments", "expected"), list(reference_cases("state"))
)
def test_reference_values(motor, track, arguments, expected):
    assert_matches(steady_state(motor, track, **arguments), expected, rel=1e-10)


def hop_rate(dmu, force):
    x = -force * 8 / 4.1
    return 1.33e-7 * (np.exp(dmu - 0.3 * x) - np.exp(0.7 * x))


@pytest.mark.parametrize("exclusion", ["mechanical", "strong"])
def test_model_i_closed_forms(asep, exclusion):
    force, rho = np.array([[-9], [-3], [0], [4]]), np.linspace(0, 1, 5)
    net = hop_rate(20, force)
    ring = steady_state(asep, Ring(density=rho, exclusion=exclusion), dmu=20, force=force)
    np.testing.assert_allclose(ring.current, net * rho * (1 - rho), rtol=1e-12)

    bulk = steady_state(asep, Langmuir(phi=0.1, exclusion=exclusion), dmu=20, force=force)
    np.testing.assert_allclose(bulk.density, 5 / (5 + 3 * np.exp(-0.8 * force / 4.1)), rtol=1e-12)

    alpha, beta = np.geomspace(0.01, 500, 12)[:, None, None], np.geomspace(0.013, 400, 11)
    line = steady_state(
        asep, Open(alpha=alpha, beta0=beta, exclusion=exclusion), dmu=20, force=force
    )
    phase = np.where(np.minimum(alpha, beta) > net / 2, "MC", np.where(alpha < beta, "LD", "HD"))
    speed = np.select([phase == "LD", phase == "HD"], [net - alpha, beta + 0 * net], net / 2)
    assert (line.phase == phase).all()
    np.testing.assert_allclose(line.velocity, 8 * speed, rtol=1e-11)


def test_equal_rates_count_as_low_density(asep):
    rates = np.geomspace(1e-3, hop_rate(20, 0) / 2 * (1 - 1e-9), 500)
    assert set(steady_state(asep, Open(alpha=rates, beta0=rates), dmu=20, force=0).phase) == {"LD"}


def test_beyond_stall_the_open_track_has_no_answer(kinesin):
    state = steady_state(kinesin, Open(), dmu=20, force=[-8, -3])
    assert state.phase.tolist() == ["stalled", "HD"]
    assert state.force[0] == -8
    assert np.isnan([state.velocity[0], state.density[0], state.power[0]]).all()


def test_scalars_in_scalars_out_and_arrays_broadcast(kinesin):
    one = steady_state(kinesin, Open(alpha=50), dmu=21, force=-2)
    assert (type(one.velocity), type(one.phase)) == (float, str)
    many = steady_state(kinesin, Open(alpha=[[5], [50]]), dmu=[19, 20, 21], force=-2)
    assert many.force.shape == many.phase.shape == (2, 3)
    assert many.density[1, 2] == pytest.approx(one.density, rel=1e-13)
    assert steady_state(kinesin, Free(), dmu=20, force=0).phase is None
    assert steady_state(kinesin, Open(), dmu=[], force=0).velocity.shape == (0,)


def test_results_and_tracks_are_immutable(kinesin):
    rates = np.array([5.0, 50.0])
    track = Open(alpha=rates)
    rates[0] = -1
    assert (
        track == Open(alpha=[5, 50]) == pickle.loads(pickle.dumps(track)) != Langmuir(alpha=[5, 50])
    )
    state = steady_state(kinesin, track, dmu=20, force=0)
    with pytest.raises(ValueError, match="read-only"):
        state.velocity[0] = 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        track.alpha = 1


def test_a_full_ring(kinesin):
    waiting = steady_state(kinesin, Ring(density=1), dmu=20, force=-1)
    assert waiting.velocity == 0 < waiting.hydrolysis_rate
    assert np.isnan(
        steady_state(kinesin, Ring(density=1, exclusion="strong"), dmu=20, force=-1).efficiency
    )


def test_stall_force(asep, kinesin, seven):
    assert stall_force(asep, dmu=20) == pytest.approx(-20 * 4.1 / 8, rel=1e-15)
    assert stall_force(kinesin, dmu=[0, 40]) == pytest.approx([0, -7.19], abs=0.005)
    for track in (Ring(density=0.99), Langmuir(phi=0.1)):
        stall = stall_force(seven, track, dmu=20)
        before, after = steady_state(
            seven, track, dmu=20, force=[stall + 1e-9, stall - 1e-9]
        ).velocity
        assert before > 0 > after
    assert stall_force(seven, Open(), dmu=20) == stall_force(seven, dmu=20)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: Ring(density=1.2), "density must be a number from 0 to 1, got 1.2"),
        (lambda m: Open(alpha=[1, -5]), "alpha must be .* got -5"),
        (lambda m: Open(beta0=np.nan), "beta0 must be .* got nan"),
        (lambda m: Open(exclusion="Strong"), "'Strong'.*mechanical, strong"),
        (lambda m: steady_state(m, Free(), dmu=np.nan, force=0), "dmu must be .* got nan"),
        (lambda m: steady_state(m, Free(), dmu="20", force=0), "dmu must be .* got '20'"),
        (lambda m: steady_state(m, Free(), dmu=20, force=-500), "-100 to 100 pN, got -500"),
        (
            lambda m: steady_state(m, Free(), dmu=[1, 2], force=[1, 2, 3]),
            r"dmu \(2,\), force \(3,\)",
        ),
        (lambda m: steady_state(m, Free(), dmu=np.ones((10**5, 1)), force=np.ones(10**5)), "limit"),
        (lambda m: steady_state(m, Open, dmu=20, force=0), r"track must be Free\(\)"),
        (lambda m: steady_state("asep", Free(), dmu=20, force=0), "load_motor"),
        (lambda m: steady_state(m, Langmuir(), dmu=20, force=0), "one and the same state"),
        (lambda m: stall_force(m, Ring(density=1), dmu=20), "below 1"),
    ],
)
def test_bad_input_is_named(kinesin, call, message):
    with pytest.raises(ValueError, match=message):
        call(kinesin)


def test_a_second_maximum_of_the_current_is_refused(motor_from):
    # A crowd first stops the slow step, then the back step, and last of all the fast step.
    motor = motor_from("""
        format = 1
        step_size = 8
        kT = 4.1
        states = ["A", "B", "F"]
        entry = "A"
        exit = "A"
        parameters = {adp = 50, pi = 1000}
        transitions = [
          {from="A", to="A", step=1, theta=0.5, binds="ATP", forward=2, backward="balance"},
          {from="A", to="B", binds="ATP", forward=2, backward="balance"},
          {from="B", to="A", step=-1, theta=0.5, forward=1e4, backward=1e-3},
          {from="B", to="A", forward=1e3, backward="balance"},
          {from="A", to="F", binds="ATP", forward=0.8, backward="balance"},
          {from="F", to="A", step=1, theta=0.5, forward=1e7, backward=1e-3},
        ]
    """)
    rho = np.linspace(0, 1, 2001)
    slope = np.diff(steady_state(motor, Ring(density=rho), dmu=20, force=0).current)
    assert np.count_nonzero((slope[:-1] > 0) & (slope[1:] < 0)) == 2
    with pytest.raises(ValueError, match="second maximum"):
        steady_state(motor, Open(), dmu=20, force=0)


def test_a_frame_has_a_row_for_each_point(kinesin):
    state = steady_state(kinesin, Open(), dmu=[[19], [20]], force=[-3, -2, -1])
    frame = state.to_frame()
    assert frame["dmu"].tolist() == [19, 19, 19, 20, 20, 20]
    assert frame["force"].tolist() == [-3, -2, -1] * 2
    assert frame["velocity"].tolist() == state.velocity.ravel().tolist()
    assert frame["phase"].tolist() == state.phase.ravel().tolist()
    assert steady_state(kinesin, Free(), dmu=20, force=0).to_frame().shape == (1, 8)
