"""Searches that meet a point without an answer, and arrays whose points differ in kind."""

import numpy as np
import pytest
from conftest import stored_motor

from motorlib import Langmuir, Open, max_power, stall_force, steady_state
from motorlib.theory import crowding
from motorlib.theory.mean_field import Batch


def test_an_array_with_and_without_binding_gives_what_its_scalars_give(seven):
    at = {"dmu": 20, "sites": 20}
    both = Open(attach=[0, 0.01], detach=[0, 0.5])
    assert stall_force(seven, both, **at) == pytest.approx([-7.118, -7.348], abs=1e-3)
    apart = [
        max_power(seven, track, **at).power for track in (Open(), Open(attach=0.01, detach=0.5))
    ]
    assert max_power(seven, both, **at).power == pytest.approx(apart, rel=1e-4)


@pytest.mark.parametrize(
    ("track", "more", "unsolved"),
    [(Open(alpha=50, beta0=0.1), {"sites": 20}, -10), (Open(idling=0.01), {}, -7.1166)],
)
def test_a_failure_far_from_the_peak_is_passed_over(seven, track, more, unsolved):
    with pytest.raises(ValueError, match=r"converge|second maximum"):
        steady_state(seven, track, dmu=20, force=unsolved, **more)
    best = max_power(seven, track, dmu=20, **more)
    forces = np.append(np.linspace(-7.05, -0.1, 40), best.force * np.array([0.999, 1.001]))
    assert best.power >= steady_state(seven, track, dmu=20, force=forces, **more).power.max()


@pytest.fixture
def failing(monkeypatch):
    """Make mean field fail on a track between two forces."""

    def between(low, high):
        solve = Batch.solve

        def patchy(self, case, x, slack=None):
            force = self.motor.force(x)
            crowded = isinstance(self.track, Open | Langmuir)
            crowding.refuse(crowded & (low < force) & (force < high), "no answer here")
            return solve(self, case, x, slack)

        monkeypatch.setattr(Batch, "solve", patchy)

    return between


@pytest.mark.parametrize("forces", [(-7.2, -6.9), (-0.5, -0.1)])
def test_far_failures_change_nothing(kinesin, failing, forces):
    expected = max_power(kinesin, Open(), dmu=[19, 20]).power
    failing(*forces)
    assert max_power(kinesin, Open(), dmu=[19, 20]).power == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("forces", [(-5.5, -4.5), (-9, -3), (-9, 0)])
def test_a_failure_that_may_hide_the_peak_is_raised(kinesin, failing, forces):
    failing(*forces)
    with pytest.raises(ValueError, match="no answer here"):
        max_power(kinesin, Open(), dmu=20)


def test_a_failure_is_never_taken_for_a_stall(seven, failing):
    stall = stall_force(seven, Langmuir(), dmu=20)
    failing(-99, stall - 0.01)
    assert stall_force(seven, Langmuir(), dmu=20) == pytest.approx(stall, rel=1e-12)
    failing(-99, -5)
    with pytest.raises(ValueError, match="no answer here"):
        stall_force(seven, Langmuir(), dmu=20)


def test_a_closure_may_peak_at_the_end_of_the_range():
    motor, track = stored_motor("peak_at_the_end"), Open(alpha=50, phi=0.1, exclusion="strong")
    best = max_power(motor, track, dmu=21, closure="pair")
    assert best.power == pytest.approx(0.094, abs=5e-4)
    assert best.force == pytest.approx(stall_force(motor, dmu=21), rel=1e-4)
