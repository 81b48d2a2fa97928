"""The steady state at any number of points, by mean field or by a larger closure."""

import itertools
import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks
from ..common.progress import progress
from ..model.motor import Motor
from ..model.state import LatticeState, State, shaped
from ..model.tracks import Free, Open, Track, check_infinite, check_pair
from .crowding import PHASES, check_exit
from .freezing import freezing_warning
from .mean_field import Batch, Fields
from .pauses import PauseWarning, pause_warning

#: How many sites in a row each closure treats together.
CLOSURES = {"mean-field": 1, "pair": 2, "triplet": 3}
MAX_CONFIGURATIONS = 1_000  # of one window
MAX_UNKNOWNS = 1_000_000  # configurations × sites
MAX_SITES = 100_000
MAX_CLOSURE_POINTS = 100_000
MAX_PROFILES = 50_000_000  # points × sites


def steady_state(
    motor: Motor,
    track: Track,
    *,
    dmu: ArrayLike,
    force: ArrayLike,
    closure: str = "mean-field",
    sites: int | None = None,
) -> State:
    """The steady state at `dmu` (Δμ in kT) and `force` (pN, negative opposes).

    `dmu`, `force` and the track's numbers broadcast. `closure` is "mean-field", "pair" or
    "triplet". On the infinite open track the phase is LD, HD or MC; where the free motor does not
    move forward it is "stalled", and the results are NaN. `sites` makes an open track finite;
    the result then has a `profile`, the density of each site, and no phase. Pairs and triplets
    warn if the motor pauses or can hardly let go while blocked, since they cannot follow long jams.
    """

    def solve(cases: Batch) -> Fields:
        forces = cases.given["force"]
        solution = cases.solve(np.arange(len(forces)), motor.load(forces))
        phase = {"phase": PHASES[solution.phase]} if cases.has_phases else {}
        return cases.fields(forces, solution) | phase

    dmu = checks.dmu_values(dmu)
    state = as_state(in_blocks(motor, track, solve, 1, closure, sites, dmu=dmu, force=force))
    warn_of_pauses(motor, track, state.dmu, state.force, closure, sites)
    return state


def warn_of_pauses(
    motor: Motor, track: Track, dmu: ArrayLike, force: ArrayLike, closure: str, sites: int | None
) -> None:
    """Warn the caller of a solver, if it used pairs or triplets on a motor that forms long jams."""
    window = CLOSURES[closure]
    exact = isinstance(track, Free) or (sites is not None and sites <= window)
    if window == 1 or exact:
        return
    for message in (pause_warning(motor, dmu, force), freezing_warning(motor, track, dmu, force)):
        if message:
            warnings.warn(message, PauseWarning, stacklevel=3)


def as_state(fields: dict[str, checks.Value]) -> State:
    return LatticeState(**fields) if "profile" in fields else State(**fields)


def in_blocks(
    motor: Motor,
    track: Track,
    solve: Callable[[Batch], Fields],
    solves: int,
    closure: str = "mean-field",
    sites: int | None = None,
    **inputs: ArrayLike,
) -> dict[str, checks.Value]:
    """Broadcast the inputs, and solve them a block at a time, which bounds the memory in use.

    `solves` is about how many steady states `solve` needs for one case.
    """
    check_pair(motor, track)
    if isinstance(track, Open):
        check_exit(motor)
    if "force" in inputs:
        inputs["force"] = checks.force_values(inputs["force"], motor.max_force)
    shape, flat = checks.flatten(**inputs, **track.numbers())
    count = math.prod(shape)
    window, sites = _window_and_sites(motor, track, closure, sites, count)
    slow, whole = window > 1 or sites > 0, {}
    size = max((16 if slow else 16_384) // solves, 1)
    batch: Callable[..., Batch] = Batch
    if slow:
        from .closures.batch import Closure  # loads the compiler, which mean field spares

        def tick() -> None:
            bar.update(next(expected, 0))

        batch = partial(Closure, sites=sites, size=window, tick=tick, solved={})
    with progress(count * solves if slow else 0, "solve") as bar:
        for start in range(0, max(count, 1), size):
            block = slice(start, start + size)
            expected = itertools.repeat(1, min(size, count - start) * solves if slow else 0)
            part = _in_range(solve, batch(motor, track, {k: v[block] for k, v in flat.items()}))
            for name, values in part.items():
                if name not in whole:
                    whole[name] = np.empty((count, *values.shape[1:]), values.dtype)
                whole[name][block] = values
            bar.update(sum(expected))  # the solves that were not needed
    return shaped(shape, whole)


def _in_range(solve: Callable[[Batch], Fields], cases: Batch) -> Fields:
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise", under="ignore"):
            return solve(cases)
    except FloatingPointError:
        count = len(cases.given["dmu"])
    if count > 1:  # one of the halves will raise, and name its point
        for half in np.array_split(np.arange(count), 2):
            _in_range(solve, replace(cases, given={k: v[half] for k, v in cases.given.items()}))
    raise ValueError(
        f"{cases.describe(0)}: the rates leave the range of double precision; "
        "bring the force or dmu closer to zero"
    )


def _window_and_sites(
    motor: Motor, track: Track, closure: str, sites: int | None, points: int
) -> tuple[int, int]:
    """Check a request. Returns the sites to treat together, and those of the track or 0."""
    if not isinstance(closure, str) or closure not in CLOSURES:
        raise ValueError(checks.unknown("closure", closure, CLOSURES))
    window, states = CLOSURES[closure], len(motor.states)
    if sites is None:
        check_infinite(track)
        sites = 0
        # Far from the ends, motors of one state lie at random: mean field is exact for them.
        if isinstance(track, Free) or states == 1:
            window = 1
    elif isinstance(track, Open):
        sites = checks.whole_number("sites", sites, 2, MAX_SITES)
        window = min(window, sites)
    else:
        raise ValueError(
            f"sites makes an Open() track finite, but the track is {type(track).__name__}(); "
            "leave it out, or for a loop of so many sites use exact_state() or simulate()"
        )

    configurations = (states + 1) ** window
    if configurations > MAX_CONFIGURATIONS:
        raise ValueError(
            f"{motor.name} is too large for the {closure} closure: its {states} states give "
            f"{configurations:,} configurations, and the limit is {MAX_CONFIGURATIONS:,}; "
            'use closure="pair", or simulate()'
        )
    if configurations * sites > MAX_UNKNOWNS:
        raise ValueError(
            f"the {closure} closure takes at most {MAX_UNKNOWNS // configurations:,} sites for a "
            f"motor of {states} states, got {sites:,}; use fewer sites, or simulate()"
        )
    most = min(MAX_CLOSURE_POINTS, MAX_PROFILES // max(sites, 1))
    if (window > 1 or sites) and points > most:
        raise ValueError(f"this closure takes at most {most:,} points at once, got {points:,}")
    return window, sites
