"""Mean-field steady states: the track picks a density, and one motor is solved at it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..common.checks import Array, Indices
from ..model.motor import Motor
from ..model.state import observables
from ..model.tracks import BINDING, Free, Langmuir, Open, Ring, Track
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
    sites: int = 0  # of an open track; 0 if it is infinite

    #: Whether points are so cheap and precise that a search can spend hundreds of them.
    quick = True

    def solve(self, case: Indices, x: Array, slack: Array | None = None) -> Solution:
        """Solve the numbered cases, each at its load x."""
        with self.naming(case, x):
            return self._solve(case, x, slack)

    def _solve(self, case: Indices, x: Array, slack: Array | None = None) -> Solution:
        given = {name: values[case] for name, values in self.given.items()}
        p = kinetics(self.motor).at(given["dmu"], x, given.get("idling", self.track.kept), slack)
        phase, margin = np.zeros(len(x), np.intp), np.ones((1, len(x)))
        if isinstance(self.track, Free | Ring):
            density = given.get("density", np.zeros(len(x)))
            vacancy = 1 - density
        else:
            crowding.refuse(
                np.abs(given["phi"] * x) > 250,
                "phi × force is too large: it changes beta by more than 1e108",
            )
            beta = given["beta0"] * np.exp(given["phi"] * x)
            if isinstance(self.track, Langmuir):
                odds = crowding.langmuir_odds(p, given["alpha"], beta)
            else:
                odds, phase, margin = crowding.open_bulk(p, given["alpha"], beta)
            density, vacancy = crowding.split(odds)
        weight = evaluate(p.weight, density, vacancy)
        steps, atp = (evaluate(c, density, vacancy) / weight for c in (p.steps, p.atp))
        return Solution(steps, atp, density, phase, margin)

    def probe(self, case: Indices, x: Array, slack: Array | None = None) -> Solution:
        """Like `solve`, for a search: a point without an answer stands still, and is UNSOLVED."""
        try:
            return self.solve(case, x, slack)
        except crowding.Unsolved as error:
            rest = np.flatnonzero(~error.where)
        part = self.probe(case[rest], x[rest], None if slack is None else slack[rest])
        margin = np.full((len(part.margin), len(x)), -1.0)
        steps, atp, density = np.zeros((3, len(x)))
        whole = Solution(steps, atp, density, np.full(len(x), crowding.UNSOLVED), margin)
        for all_points, solved in zip(whole[:5], part[:5], strict=True):
            all_points[..., rest] = solved
        return whole

    @contextmanager
    def naming(self, case: Indices, x: Array) -> Iterator[None]:
        """Let a refusal of some of these points begin with the first of them."""
        try:
            yield
        except crowding.Unsolved as error:
            first = error.where.argmax()
            error.args = (f"{self.describe(case[first], x[first])}: {error}",)
            raise

    def describe(self, case: int | np.intp, x: float | None = None) -> str:
        """One case in words, for a message. `x` is the load, if the case does not give it."""
        given = {name: values[case] for name, values in self.given.items()}
        if x is not None:
            given["force"] = self.motor.force(x)
        point = [f"{name} = {given[name]:g}" for name in ("dmu", "force") if name in given]
        names = [name for name in self.track.numbers() if name in given]
        track = [f"{name}={given[name]:g}" for name in names if given[name] or name not in BINDING]
        if self.track.exclusion == "strong" and "idling" not in given:
            track.append('exclusion="strong"')
        where = f"{type(self.track).__name__}({', '.join(track)})"
        return f"{self.motor.name} on {where} at {', '.join(point)}"

    def on_ring(self, density: float) -> Self:
        """The same cases and the same solver, on a ring."""
        dmu, idling = self.given["dmu"], self.given.get("idling", self.track.kept)
        ring = Ring(density=np.full(len(dmu), density), idling=np.full(len(dmu), idling))
        return replace(self, track=ring, given=ring.numbers() | {"dmu": dmu})

    def fields(self, force: Array, solution: Solution) -> Fields:
        steps, atp, density = solution[:3]
        fields = observables(self.motor, self.given["dmu"], force, steps, atp, density)
        if solution.profile is None:
            return fields
        flux = fields["current"] * self.sites / (self.sites - 1)
        return fields | {"profile": solution.profile, "flux": flux}

    @property
    def has_phases(self) -> bool:
        return isinstance(self.track, Open) and not self.sites

    @property
    def ends_only(self) -> bool:
        """Whether these cases, whatever else the track's arrays hold, are open and bind nothing."""
        return isinstance(self.track, Open) and not np.any([self.given[k] for k in BINDING])
