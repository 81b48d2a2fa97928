"""What a crowd does to one motor, by the closures that deserve trust, and every doubt about it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...common.tables import rounded
from ...common.tables import span as range_of
from ...fitting.fit import Fit
from ...model.motor import Motor
from ...model.state import State
from ...model.tracks import Free, Open, Track
from ...reading.measurements import Measurements
from ...theory.power import max_power
from ...theory.steady import steady_state
from .. import paper
from .check import Check, check

#: From the smallest to the largest.
CLOSURES = {"mean-field": "mean field", "pair": "pairs", "triplet": "triplets"}
#: The two rules of exclusion by their idling, and the idlings that are tried between them.
ENDS = {1.0: "mechanical", 0.0: "strong"}
BETWEEN = (0.1, 0.25, 0.5, 0.75)


class Peak(NamedTuple):
    """The maximum of power in a crowd."""

    state: State
    closure: str
    gain: float  # NaN for a motor that burns no ATP
    interval: tuple[float, float] | None = None  # of the gain: 95%, from the fit


@dataclass(kw_only=True)
class Findings:
    motor: Motor
    track: Open
    dmu: float
    data: Measurements | None = None
    origin: str = ""  # of the data
    fit: Fit | None = None
    alone: State | None = None  # None if the motor has no maximum of power
    crowds: dict[float, Peak] = field(default_factory=dict)  # by idling
    limit: float = math.nan  # the idling at which the gain is lost
    check: Check | None = None
    doubts: list[str] = field(default_factory=list)

    def solve(self, sites: int, seed: int) -> None:
        """Fill in all that can be found. What cannot becomes a doubt."""
        with self._trying("there is no maximum of power to compare with"):
            self.alone = max_power(self.motor, Free(), dmu=self.dmu)
        if self.alone is None:
            return
        for idling in ENDS:
            self._solve_end(idling)
        if 0 in self.crowds and math.isfinite(self.crowds[0].gain):
            self._solve_between(self.crowds[0].closure)
        if peak := self.crowds.get(self.track.kept):
            self._simulate(peak, sites, seed)
            self._doubt_exit()
        self._doubt_conditions(self.alone)

    @contextmanager
    def _trying(self, otherwise: str) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            self.doubts.append(f"{otherwise}: {error}")

    def track_at(self, idling: ArrayLike) -> Open:
        return paper.with_idling(self.track, idling)

    def _peak(self, idling: float, closure: str) -> Peak:
        assert self.alone is not None
        state = max_power(self.motor, self.track_at(idling), dmu=self.dmu, closure=closure)
        return Peak(state, closure, state.efficiency / self.alone.efficiency)

    def _solve_end(self, idling: float) -> None:
        """By the closure that deserves trust, or else by the largest that has an answer."""
        track, closures = self.track_at(idling), list(CLOSURES)
        trusted = closures.index(paper.trusted_closure(track))
        for closure in closures[trusted::-1]:
            with self._trying(f"no answer by {CLOSURES[closure]} at an idling of {idling:g}"):
                self.crowds[idling] = self._peak(idling, closure)
                break
        peak = self.crowds.get(idling)
        if self.fit and peak and math.isfinite(peak.gain):
            with self._trying(f"the gain at an idling of {idling:g} has no interval"):
                ends = self.fit.interval_of(lambda m: paper.gain(m, track, self.dmu, peak.closure))
                self.crowds[idling] = peak._replace(interval=ends)

    def _solve_between(self, closure: str) -> None:
        def gain(motor: Motor, track: Track, dmu: float, closure: str) -> float:
            known = self.crowds.get(track.kept)
            peak = known if known and known.closure == closure else self._peak(track.kept, closure)
            return peak.gain

        for idling in BETWEEN:
            with self._trying(f"no answer by {CLOSURES[closure]} at an idling of {idling:g}"):
                self.crowds[idling] = self._peak(idling, closure)
        with self._trying("the idling at which the gain is lost could not be located"):
            self.limit = paper.idling_limit(self.motor, self.track, self.dmu, closure, gain=gain)

    def _simulate(self, peak: Peak, sites: int, seed: int) -> None:
        with self._trying("nothing was checked against a simulation"):
            best = peak.state.force
            self.check = check(self.motor, self.track, self.dmu, best, peak.closure, sites, seed)
            if (miss := self.check.misses[peak.closure]) > 0.1:
                self.doubts.append(
                    f"the miss against the simulation is {miss:.0%} for {CLOSURES[peak.closure]}, "
                    "so the gains are a rough guide"
                )
            if not self.check.runs[-1].converged:
                self.doubts.append("the simulation has not converged, so it is a weak check")

    def _doubt_exit(self) -> None:
        """The exit is plugged if leaving from every state would pass a hundred times as many."""
        unplugged = replace(self.motor, exits=self.motor.states)
        with suppress(ValueError):  # the closure's failure is a doubt already
            own, free = (
                steady_state(motor, self.track, dmu=self.dmu, force=0, closure="pair").current
                for motor in (self.motor, unplugged)
            )
            if own < free / 100:
                self.doubts.append(
                    "the last motor cannot step, and hardly ever reaches a state from which it can "
                    "leave, so it plugs the track, and that sets the verdict; if it can also leave "
                    "from others, add them to exit"
                )

    def _doubt_conditions(self, alone: State) -> None:
        """Are the fuel and the forces of the verdict ordinary, and within those of the data?"""
        atp = self.motor.atp_at(self.dmu)
        if not 1 <= atp <= 1e4 and alone.hydrolysis_rate:
            self.doubts.append(
                f"Δμ = {self.dmu:g} means {plain(atp)} µM ATP with this motor's ADP and Pi, far "
                "from what living cells and most assays have; "
                f"1 mM would be dmu = {self.motor.dmu_at(1000):.1f}"
            )
        if self.data is None:
            return
        forces = [alone.force, *(peak.state.force for peak in self.crowds.values())]
        beyond = []
        for name, used, known, unit in [
            ("ATP", atp, self.data.atp, "µM"),
            ("a force", forces, self.data.force, "pN"),
            ("ADP", self.motor.parameters["adp"], self.data.adp, "µM"),
            ("Pi", self.motor.parameters["pi"], self.data.pi, "µM"),
        ]:
            if known is None:
                continue
            if not np.allclose(np.clip(used, known.min(), known.max()), used, rtol=0.05, atol=0):
                beyond.append(f"{name} of {span(used)} {unit} (the data have {span(known)})")
        if beyond:
            self.doubts.append(
                f"the verdict extrapolates beyond the data, to {'; to '.join(beyond)}"
            )


def plain(value: float, digits: int = 3) -> str:
    """A number for a sentence: 1200 rather than 1.2e+03."""
    return f"{float(rounded(value, digits)):g}".replace("-", "−")


def span(values: ArrayLike) -> str:
    """The range of some numbers, for a sentence."""
    return range_of(values, plain)
