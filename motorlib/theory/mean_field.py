"""Mean-field steady states: the track picks a density, and one motor is solved at it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..common.checks import Array, Indices
from ..model.motor import Motor
from ..model.state import observables
from ..model.tracks import Free, Langmuir, Open, Ring, Track
from . import crowding
from .kinetics import evaluate, kinetics

Fields = dict[str, NDArray[Any]]


class Solution(NamedTuple):
    steps: Array
    atp: Array
    density: Array
    phase: Indices  # all zero off the open track
    margin: Array  # see crowding.Bulk; all one off the open track
    profile: Array | None = None  # [point, site], on a finite track


@dataclass(frozen=True)
class Batch:
    """A motor on a track, with Δμ and the track's numbers as flat arrays of one length."""

    motor: Motor
    track: Track
    given: dict[str, Array]
    sites: int = 0  # of an open track; 0 if it is endless

    #: Whether points are so cheap and precise that a search can spend hundreds of them.
    quick = True

    def solve(self, case: Indices, x: Array, slack: Array | None = None) -> Solution:
        """Solve the numbered cases, each at its load x."""
        given = {name: values[case] for name, values in self.given.items()}
        p = kinetics(self.motor).at(given["dmu"], x, given.get("idling", self.track.kept), slack)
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
        fields = observables(self.motor, self.given["dmu"], force, steps, atp, density)
        return fields if solution.profile is None else fields | {"profile": solution.profile}

    @property
    def has_phases(self) -> bool:
        return isinstance(self.track, Open) and not self.sites
