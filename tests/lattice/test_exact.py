from math import factorial

import numpy as np
import pytest
from conftest import assert_matches, reference_cases

from motorlib import Free, Langmuir, Open, Ring, exact_state, stall_force, steady_state


@pytest.mark.parametrize(
    ("motor", "track", "arguments", "expected"), list(reference_cases("lattice"))
)
def test_reference_values(motor, track, arguments, expected):
    assert_matches(exact_state(motor, track, **arguments), expected, rel=1e-6)


@pytest.mark.parametrize(("sites", "motors"), [(2, 1), (7, 3), (14, 9), (150, 2)])
def test_one_state_ring(asep, sites, motors):
    state = exact_state(asep, Ring(density=motors / sites), dmu=20, force=-9, sites=sites)
    alone = steady_state(asep, Free(), dmu=20, force=-9).velocity
    assert state.velocity == pytest.approx(alone * (sites - motors) / (sites - 1), rel=1e-10)


@pytest.mark.parametrize(("alpha", "beta"), [(0.2, 0.7), (0.7, 0.2), (0.9, 1.5)])
def test_one_state_open_track(asep, alpha, beta):
    """The current of Derrida, Evans, Hakim and Pasquier (1993), with back steps negligible."""

    def z(n):
        return sum(
            k
            * factorial(2 * n - 1 - k)
            / (factorial(n) * factorial(n - k))
            * (beta ** (-k - 1) - alpha ** (-k - 1))
            / (1 / beta - 1 / alpha)
            for k in range(1, n + 1)
        )

    p = 1.33e-7 * np.exp(30)
    state = exact_state(asep, Open(alpha=alpha * p, beta0=beta * p), dmu=30, force=0, sites=8)
    through = p * z(7) / z(8)
    assert state.current == pytest.approx(through * 7 / 8, rel=1e-10)  # 7 bonds on 8 sites
    assert state.profile[[0, -1]] == pytest.approx(
        [1 - through / (alpha * p), through / (beta * p)]
    )


@pytest.mark.parametrize("dmu", [0.5, 20, 60])
@pytest.mark.parametrize("force", [-20, -3, 10])
def test_one_motor_on_a_ring_is_free(seven, dmu, force):
    state = exact_state(seven, Ring(density=0.25), dmu=dmu, force=force, sites=4)
    free = steady_state(seven, Free(), dmu=dmu, force=force)
    assert_matches(
        state, {"velocity": free.velocity, "hydrolysis_rate": free.hydrolysis_rate}, rel=1e-6
    )


def test_frozen_and_unreachable_configurations(seven):
    full = exact_state(seven, Ring(density=1, exclusion="strong"), dmu=20, force=0, sites=3)
    assert (full.velocity, full.hydrolysis_rate, full.density) == (0, 0, 1)
    assert exact_state(seven, Langmuir(exclusion="strong"), dmu=20, force=0, sites=3).velocity > 0


def test_a_ring_reports_the_density_it_has(kinesin):
    state = exact_state(kinesin, Ring(density=0.55), dmu=[19, 20], force=0, sites=5)
    assert state.density.tolist() == [0.6, 0.6]
    assert state.profile.shape == (2, 5)


@pytest.mark.parametrize(
    ("track", "sites", "message"),
    [
        (Open(), 6, "117,649 configurations.*20,000"),
        (Ring(), 100_000, "about 1e.*60,000"),
        (Ring(density=0.01), 5, "no motor"),
        (Free(), 5, "use steady_state"),
        (Open(), 2.5, "whole number"),
        (Langmuir(), 3, "one and the same state"),
    ],
)
def test_refusals(kinesin, track, sites, message):
    with pytest.raises(ValueError, match=message):
        exact_state(kinesin, track, dmu=20, force=0, sites=sites)


@pytest.mark.parametrize("distance", [1e-3, 1e-6])
def test_keeps_its_precision_next_to_stall_with_doubles_alone(kinesin, distance, monkeypatch):
    monkeypatch.setattr(np, "longdouble", np.float64)  # as on Windows and Apple silicon
    at = {"dmu": 20, "force": stall_force(kinesin, dmu=20) + distance}
    state = exact_state(kinesin, Ring(density=0.25), sites=4, **at)
    assert state.velocity == pytest.approx(steady_state(kinesin, Free(), **at).velocity, rel=1e-7)


def test_a_current_that_is_a_tiny_difference_of_two_rates(asep):
    """Far beyond stall, motors cross four sites against a bias of 2e8 a step: 80-digit value."""
    state = exact_state(asep, Open(), dmu=20, force=-20, sites=4)
    assert state.current == pytest.approx(1.7937290438e-16, rel=1e-7, abs=0)


def test_refuses_a_lattice_whose_parts_hardly_communicate(asep):
    with pytest.raises(ValueError, match="the rates differ too much"):
        exact_state(asep, Open(), dmu=20, force=-40, sites=4)


@pytest.mark.parametrize("force", [-101, -1e6])
def test_a_refused_force_names_the_limit_of_this_motor(kinesin, force):
    with pytest.raises(ValueError, match="force must be a number from -100 to 100 pN"):
        exact_state(kinesin, Open(), dmu=20, force=force, sites=2)
