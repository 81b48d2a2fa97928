"""The rates that give a run length and an occupancy."""

import numpy as np
import pytest

from motorlib import run_length, simulate, steady_state
from motorlib.analysis import microtubule, paper


def test_the_rates_give_the_run_length_and_the_real_occupancy(kinesin, seven):
    shares = np.array([0.05, 0.5, 0.95])
    for motor in (microtubule.letting_go(kinesin), microtubule.letting_go(kinesin, "5"), seven):
        track = microtubule.track(motor, 700, shares, 21, [[0], [1]])
        assert run_length(motor, track, dmu=21, force=0) == pytest.approx(700, rel=5e-4)
        crowd = steady_state(motor, track, dmu=21, force=0, closure="pair")
        assert np.abs(crowd.density - shares).max() < 1e-3


def test_a_simulated_crowd_has_that_occupancy_and_not_the_nominal_one(seven):
    track = microtubule.track(seven, 1000, 0.5, 22, 0)
    run = simulate(seven, track, dmu=22, force=0, sites=100, duration=300, seed=1)
    assert run.density == pytest.approx(0.5, abs=0.04)
    assert steady_state(seven, track, dmu=22, force=0).density < 0.37  # as if no stay changed


def test_one_state_has_a_closed_form(asep):
    track = microtubule.track(asep, 800, 0.2, 20, 1)
    detach = 1.33e-7 * np.expm1(20) / 100
    assert (track.alpha, track.beta0) == pytest.approx((detach / 4, detach), rel=5e-4)


@pytest.mark.parametrize(
    ("length", "occupancy", "dmu", "idling", "cause"),
    [
        (1, 0.5, 22, 0, "run_length must be .* nm"),
        (np.inf, 0.5, 22, 0, "run_length must be"),
        (1000, 0.5, 0, 0, "cannot reach a run_length of 1000 nm at dmu = 0"),
        (1000, 0.5, -3, 0, "cannot reach"),
        (1000, 0, 22, 0, "occupancy must be"),
        (1000, 50, 22, 0, "occupancy must be"),
        (1000, 0.5, 22, 2, "idling must be"),
    ],
)
def test_what_cannot_be_is_refused(seven, length, occupancy, dmu, idling, cause):
    with pytest.raises(ValueError, match=cause):
        microtubule.track(seven, length, occupancy, dmu, idling)


def test_the_phi_nearest_to_the_measured_fall_of_the_run_length(kinesin, seven):
    first = microtubule.letting_go(kinesin)
    assert microtubule.nearest_phi(first, 22) == pytest.approx((0.058, 1.304), abs=0.001)
    for motor in (paper.with_second_chi(first), seven):  # too steep even at φ = 0
        assert microtubule.nearest_phi(motor, 22) == (0, pytest.approx(1.93, abs=0.02))
    assert microtubule.nearest_phi(first, 5) == (0, np.inf)  # it stalls below 4 pN


def test_one_state_has_its_delta_in_closed_form(asep):
    """Far from stall it steps at a rate ∝ exp(−θx), so δ is θ + φ steps."""
    assert microtubule.nearest_phi(asep, 30, measured=4) == pytest.approx((0.2, 4))
