"""Curves that are sampled on both sides of every transition, and broken there."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..common import checks
from ..common.checks import Array, Indices
from ..model.motor import Motor
from ..model.state import FIELD_UNITS, State
from ..model.tracks import Track
from .crowding import Unsolved
from .power import max_power
from .stall import end_force
from .steady import steady_state

#: Each round of refinement cuts a gap into this many.
CUTS = 16


class Curve(NamedTuple):
    """States along `x`. A NaN state sits at each break, so no plotted line crosses it."""

    x: Array
    state: State


def refine(
    solve: Callable[[Array], State], grid: Array, rounds: int, leaps: bool = False, cuts: int = CUTS
) -> tuple[Array, State, Indices]:
    """Add points around each change of phase, and with `leaps` around each leap of the force.

    Returns the points, their states, and the index of the point before each break.
    """
    x, fields = grid, _fields(solve(grid))

    def breaks(between: Indices) -> Indices:
        found = np.zeros(len(between), bool)
        if "phase" in fields:
            left, right = fields["phase"][between], fields["phase"][between + 1]
            found |= (left != right) & (left != "") & (right != "")  # a gap is broken already
        if leaps:
            change = np.pad(np.abs(np.diff(fields["force"])), 1)
            around = np.minimum(change[between], change[between + 2])
            found |= change[between + 1] > 0.05 + 4 * around
        return between[found]

    gaps = breaks(np.arange(len(x) - 1))
    for _ in range(rounds):
        if not len(gaps):
            break
        new = np.linspace(x[gaps], x[gaps + 1], cuts + 1, axis=1)[:, 1:-1].ravel()
        where, added = (gaps + 1).repeat(cuts - 1), _fields(solve(new))
        x = np.insert(x, where, new)
        fields = {name: np.insert(fields[name], where, added[name]) for name in fields}
        fine = ((gaps + (cuts - 1) * np.arange(len(gaps)))[:, None] + np.arange(cuts)).ravel()
        gaps = breaks(fine)
    keep = np.isin(x, grid)
    keep[gaps] = keep[gaps + 1] = True
    state = State(**{name: values[keep] for name, values in fields.items()})
    return x[keep], state, np.cumsum(keep)[gaps] - 1


def _fields(state: State) -> dict[str, np.ndarray]:
    return {name: values for name, values in vars(state).items() if values is not None}


def with_gaps(solve: Callable[[Array], State], x: Array) -> State:
    """`solve(x)`, but a point that has no single answer gets NaN, and the phase ""."""
    try:
        return solve(x)
    except Unsolved:
        if len(x) == 1:
            numbers = {name: np.full(1, np.nan) for name in (*FIELD_UNITS, "dmu")}
            return State(**numbers, phase=np.array([""]))
    first, second = (_fields(with_gaps(solve, half)) for half in np.array_split(x, 2))
    return State(**{name: np.append(first[name], second[name]) for name in first if name in second})


def _broken(x: Array, state: State, breaks: Indices) -> Curve:
    fields = {
        name: np.insert(values, breaks + 1, "" if name == "phase" else np.nan)
        for name, values in _fields(state).items()
    }
    return Curve(np.insert(x, breaks + 1, (x[breaks] + x[breaks + 1]) / 2), State(**fields))


def dmu_grid(dmu_min: float, dmu_max: float, points: int) -> Array:
    low = checks.number("dmu_min", dmu_min, 1e-9, checks.MAX_DMU, "kT")
    high = checks.number("dmu_max", dmu_max, low + 1e-6, checks.MAX_DMU, "kT")
    return np.linspace(low, high, checks.whole_number("points", points, 3, 100_000))


def best_curve(motor: Motor, track: Track, dmu: Array, gaps: bool = False) -> Curve:
    """The state of maximum power against Δμ. `gaps` leaves NaN where there is no single answer."""

    def solve(x: Array) -> State:
        return max_power(motor, track, dmu=x)

    return _broken(*refine(partial(with_gaps, solve) if gaps else solve, dmu, 2, leaps=True))


def load_curve(
    motor: Motor, track: Track, dmu: float, points: int, closure: str = "mean-field"
) -> Curve:
    """The steady state against force, from just short of the stall on that track to zero."""
    end = end_force(motor, track, dmu=dmu, closure=closure)
    grid = np.linspace(end * (1 - 1e-6), 0, checks.whole_number("points", points, 3, 100_000))
    solve = partial(steady_state, motor, track, dmu=dmu, closure=closure)
    cuts = CUTS if closure == "mean-field" else 4
    return _broken(*refine(lambda x: solve(force=x), grid, 3, cuts=cuts))
