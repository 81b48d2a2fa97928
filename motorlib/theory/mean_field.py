"""Mean-field steady states: the track picks a density, and one motor is solved at it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..common import checks
from ..common.checks import Array, Indices
from ..model.motor import Motor
from ..model.state import State, observables, shaped
from ..model.tracks import Free, Langmuir, Open, Ring, Track, check_endless, check_pair
from . import crowding
from .kinetics import evaluate, kinetics

Fields = dict[str, NDArray[Any]]


class Solution(NamedTuple):
    steps: Array
    atp: Array
    density: Array
    phase: Indices  # all zero off the open track
    margin: Array  # see crowding.Bulk; all one off the open track


@dataclass(frozen=True)
class Batch:
    """A motor on a track, with Δμ and the track's numbers as flat arrays of one length."""

    motor: Motor
    track: Track
    given: dict[str, Array]

    def solve(self, case: Indices, x: Array, slack: Array | None = None) -> Solution:
        """Solve the numbered cases, each at its load x."""
        given = {name: values[case] for name, values in self.given.items()}
        p = kinetics(self.motor).at(given["dmu"], x, self.track.exclusion == "strong", slack)
        phase, margin = np.zeros(len(x), np.intp), np.ones((1, len(x)))
        if isinstance(self.track, Free | Ring):
            density = given.get("density", np.zeros(len(x)))
            vacancy = 1 - density
        else:
            if (np.abs(given["phi"] * x) > 250).any():
                raise ValueError("phi × force is too large: it changes beta by more than 1e108")
            beta = given["beta0"] * np.exp(given["phi"] * x)
            if isinstance(self.track, Langmuir):
                odds = crowding.langmuir_odds(p, given["alpha"], beta)
            else:
                odds, phase, margin = crowding.open_bulk(p, given["alpha"], beta)
            density, vacancy = crowding.split(odds)
        weight = evaluate(p.weight, density, vacancy)
        steps, atp = (evaluate(c, density, vacancy) / weight for c in (p.steps, p.atp))
        return Solution(steps, atp, density, phase, margin)

    def fields(self, force: Array, solution: Solution) -> Fields:
        steps, atp, density = solution[:3]
        return observables(self.motor, self.given["dmu"], force, steps, atp, density)


def in_blocks(
    motor: Motor, track: Track, solve: Callable[[Batch], Fields], size: int, **inputs: ArrayLike
) -> dict[str, checks.Value]:
    """Broadcast the inputs and solve `size` cases at a time, which bounds the memory in use."""
    check_pair(motor, track)
    check_endless(track)
    if isinstance(track, Open):
        crowding.check_exit(motor)
    if "force" in inputs:
        inputs["force"] = checks.force_values(inputs["force"], motor.max_force)
    shape, flat = checks.flatten(**inputs, **track.numbers())
    count = len(flat["dmu"])
    whole: Fields = {}
    for start in range(0, max(count, 1), size):
        block = slice(start, start + size)
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise", under="ignore"):
                part = solve(Batch(motor, track, {k: v[block] for k, v in flat.items()}))
        except FloatingPointError:
            raise ValueError(
                f"the rates of {motor.name} leave the range of double precision here; "
                "use a smaller force or dmu"
            ) from None
        for name, values in part.items():
            if name not in whole:
                whole[name] = np.empty((count, *values.shape[1:]), values.dtype)
            whole[name][block] = values
    return shaped(shape, whole)


def steady_state(motor: Motor, track: Track, *, dmu: ArrayLike, force: ArrayLike) -> State:
    """The mean-field steady state at fuel level `dmu` (kT) and `force` (pN, negative opposes).

    `dmu`, `force` and the track's numbers broadcast. On the open track the phase is LD, HD or MC;
    where the free motor does not move forward it is "stalled", and the results are NaN.
    """

    def solve(cases: Batch) -> Fields:
        forces = cases.given["force"]
        solution = cases.solve(np.arange(len(forces)), motor.load(forces))
        phase = {"phase": crowding.PHASES[solution.phase]} if isinstance(track, Open) else {}
        return cases.fields(forces, solution) | phase

    return State(**in_blocks(motor, track, solve, 8192, dmu=checks.dmu_values(dmu), force=force))
