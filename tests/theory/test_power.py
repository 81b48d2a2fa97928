import numpy as np
import pytest
from conftest import assert_matches, reference_cases

from motorlib import Free, Open, Ring, max_power, stall_force, steady_state


@pytest.mark.parametrize(("motor", "track", "arguments", "expected"), list(reference_cases("emp")))
def test_reference_values(motor, track, arguments, expected):
    assert_matches(max_power(motor, track, **arguments), expected, rel=1e-7)


@pytest.mark.parametrize("dmu", [25, 60, 100])
def test_a_maximum_next_to_stall_keeps_the_values_of_its_transition(asep, dmu):
    expected = {"velocity": 24, "density": 0.5, "phase": "HD-MC"}
    assert_matches(max_power(asep, Open(), dmu=dmu), expected, rel=1e-8)


def test_the_reported_force_gives_the_reported_side_of_a_jump(kinesin):
    dmu = np.linspace(19, 40, 50)
    best = max_power(kinesin, Open(), dmu=dmu)
    again = steady_state(kinesin, Open(), dmu=dmu, force=best.force)
    assert (set(best.phase), set(again.phase)) == ({"HD-LD"}, {"LD"})
    np.testing.assert_allclose(again.power, best.power, rtol=1e-12)


def test_a_crowd_that_still_pulls_at_the_free_stall_peaks_there(seven):
    best = max_power(seven, Open(alpha=0.13, beta0=0.11), dmu=21)
    assert best.force == pytest.approx(stall_force(seven, dmu=21), rel=1e-8)
    assert best.power > 0.4


def test_a_maximum_too_close_to_stall_is_refused(kinesin):
    with pytest.raises(ValueError, match="closer to stall"):
        max_power(kinesin, Open(beta0=1e-11), dmu=25)


def test_arrays_give_what_scalars_give(seven):
    dmu = np.linspace(1, 40, 600)  # more than one block
    many = max_power(seven, Open(phi=[[0], [0.1]]), dmu=dmu)
    one = max_power(seven, Open(phi=0.1), dmu=dmu[550])
    assert (many.efficiency[1, 550], many.phase[1, 550]) == (
        pytest.approx(one.efficiency),
        one.phase,
    )
    assert max_power(seven, Open(), dmu=[]).force.shape == (0,)


@pytest.mark.parametrize("dmu", [0, -3, np.nan, 101])
def test_needs_fuel(kinesin, dmu):
    with pytest.raises(ValueError, match=rf"dmu .*above 0.* got {dmu}"):
        max_power(kinesin, Free(), dmu=dmu)


def test_a_full_ring_has_no_maximum(kinesin):
    with pytest.raises(ValueError, match="below 1"):
        max_power(kinesin, Ring(density=1), dmu=20)
