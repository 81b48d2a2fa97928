"""The stated precision, against the 120-digit solver, over and beyond the stated range."""

import numpy as np
import pytest
import slow_solver
from conftest import assert_matches

from motorlib import Langmuir, Open, Ring, load_motor, max_power, stall_force, steady_state

SIX, SEVEN = "kinesin6-carter-cross", "kinesin7-reconstructed"
TRACKS = [
    Ring(density=1 - 1e-9),
    Ring(density=0.3, exclusion="strong"),
    Open(),
    Open(alpha=50, phi=0.1),
    Open(phi=0.05, exclusion="strong"),
]
PAIRS = [(name, track) for name in ("asep", SIX, "kinesin6-visscher", SEVEN) for track in TRACKS]
PAIRS += [
    ("asep", Langmuir(phi=0.1)),
    (SEVEN, Langmuir(phi=0.1)),
    (SEVEN, Langmuir(exclusion="strong")),
]


@pytest.mark.parametrize(("name", "track"), PAIRS, ids=str)
def test_steady_states(name, track):
    motor, random = load_motor(name), np.random.default_rng(PAIRS.index((name, track)))
    points = [(dmu, force) for dmu in (0.5, 60) for force in (-40, 0, 40)]
    points += zip(random.uniform(0.5, 60, 4), random.uniform(-8, 8, 4), strict=True)
    points += [(dmu, stall_force(motor, track, dmu=dmu) + 1e-3) for dmu in (0.5, 20, 60)]
    for dmu, force in points:
        expected = slow_solver.steady_state(motor.parameters, track, dmu, force)
        assert_matches(steady_state(motor, track, dmu=dmu, force=force), expected, rel=1e-9)


@pytest.mark.parametrize(("name", "track"), PAIRS, ids=str)
def test_nothing_warns_or_overflows_in_the_range(name, track):
    motor, dmu = load_motor(name), np.linspace(0.5, 60, 60)
    state = steady_state(motor, track, dmu=dmu[:, None], force=np.linspace(-40, 40, 161))
    assert np.isfinite(
        state.velocity[np.broadcast_to(state.phase != "stalled", state.force.shape)]
    ).all()
    assert np.isfinite(max_power(motor, track, dmu=dmu).efficiency).all()


@pytest.mark.parametrize("name", ["asep", SIX, SEVEN])
@pytest.mark.parametrize(("dmu", "force"), [(100, -100), (100, 0), (-50, 60), (1e-6, 1e-3)])
def test_outside_the_range_it_is_still_right(name, dmu, force):
    motor, track = load_motor(name), Ring(density=0.999)
    with slow_solver.mp.workdps(300):
        expected = slow_solver.steady_state(motor.parameters, track, dmu, force)
    assert_matches(steady_state(motor, track, dmu=dmu, force=force), expected, rel=1e-9)


@pytest.mark.parametrize(
    ("name", "track", "dmu", "phase"),
    [
        ("asep", Open(), 60, "HD-MC"),
        ("asep", Open(phi=0.1), 60, "HD-LD"),
        ("asep", Langmuir(phi=0.1), 0.5, None),
        (SIX, Open(), 15.63, "LD"),
        (SIX, Open(), 60, "HD-LD"),
        (SIX, Open(alpha=50), 19, "HD-MC"),
        (SIX, Ring(density=1 - 1e-9), 60, None),
        (SEVEN, Open(phi=0.1), 17, "HD-MC"),
        (SEVEN, Langmuir(alpha=50, phi=0.1), 40, None),
        (SEVEN, Ring(density=1 - 1e-9), 20, None),
    ],
    ids=str,
)
def test_maximum_power(name, track, dmu, phase):
    motor = load_motor(name)
    best = max_power(motor, track, dmu=dmu)
    assert best.phase == phase
    assert_matches(best, slow_solver.max_power(motor.parameters, track, dmu), rel=1e-6)
