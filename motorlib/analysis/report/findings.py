"""What a crowd does to one motor, by pairs and triplets, and every doubt about it."""

import math
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...common import checks
from ...common.progress import notice
from ...common.tables import rounded, span
from ...fitting.fit import Fit
from ...model.motor import Motor
from ...model.rules import MAX_SITES
from ...model.state import State
from ...model.tracks import Free, Open, Track
from ...reading.measurements import Measurements
from ...theory.pauses import PauseWarning, pause_warning
from ...theory.power import MIN_DMU, max_power
from ...theory.steady import steady_state
from .. import paper
from ..paper import CLOSURES
from .check import Check, check

#: The idlings that are tried between the two rules of exclusion.
BETWEEN = {0.1, 0.25, 0.5, 0.75}
#: A fit gets a mild warning if noise alone gives such residuals less often than this.
UNUSUAL = 0.05


class Peak(NamedTuple):
    """The maximum of power in a crowd."""

    state: State
    closure: str
    gain: float  # NaN for a motor that uses no ATP
    interval: tuple[float, float]  # of the gain: 95% from the fit, or else the gain itself


@dataclass(kw_only=True)
class Findings:
    """The question, in the first six fields; and what `solve` finds, from `alone` on.

    If the motor was fitted, hand the fit to `adopt` first.
    """

    motor: Motor
    track: Open
    dmu: float
    threshold: float = paper.THRESHOLD
    sites: int = 50  # of the simulation that checks the result
    seed: int = 1
    data: Measurements | None = None
    origin: str = ""  # of the data
    fit: Fit | None = None
    residuals: str = "They show no misfit, though a small one can hide in wide scatter."
    alone: State | None = None  # None if the motor has no maximum of power
    crowds: dict[float, Peak] = field(default_factory=dict)  # by idling
    limit: float = math.nan  # the idling at which the gain is lost
    check: Check | None = None
    is_plugged: bool = False  # the exit, which mean field cannot see
    doubts: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)  # in a few words, those that void the verdict

    def __post_init__(self) -> None:
        self.dmu = checks.number("dmu", self.dmu, MIN_DMU, checks.MAX_DMU, "kT (above 0)")
        self.threshold = paper.checked_threshold(self.threshold)
        self.sites = checks.whole_number("sites", self.sites, 2, MAX_SITES)
        self.seed = checks.whole_number("seed", self.seed, 0, 2**128)

    @property
    def uses_atp(self) -> bool:
        return self.alone is not None and math.isfinite(self.alone.efficiency)

    def effect(self, idling: float) -> str:
        """Whether all of the fit's interval is a "gain", "none" of it, or it leaves that "open"."""
        low, high = paper.gains(self.crowds[idling].interval, self.threshold)
        return "gain" if low else "open" if high else "none"

    @property
    def outcome(self) -> str:
        """The effect that all idlings share; "mixed" if they surely differ; or else "open"."""
        effects = set(map(self.effect, self.crowds))
        if {"gain", "none"} <= effects:
            return "mixed"
        return effects.pop() if len(effects) == 1 else "open"

    def adopt(self, fit: Fit, data: Measurements, origin: str) -> None:
        """Go on with the fitted motor, and with every doubt about the data and the fit."""
        self.motor, self.fit, self.data, self.origin = fit.motor, fit, data, origin
        self.doubts += [*data.warnings, *fit.warnings]
        if fit.misses_data:
            self.caveats.append("the motor does not fit the data")
            self.residuals = "Noise does not explain them."
        elif fit.chance < UNUSUAL:
            self.doubts.append(
                "the motor may not describe the data: the chance that noise alone gives such "
                f"residuals is {plain(100 * fit.chance, 1)}%"
            )
            self.residuals = "They hint at a misfit."
        if fit.undetermined:
            self.caveats.append("the data leave a fitted parameter undetermined")

    def solve(self) -> None:
        """Fill in all that can be found. What cannot becomes a doubt."""
        with self._trying("there is no maximum of power to compare with"):
            self.alone = max_power(self.motor, Free(), dmu=self.dmu)
        if self.alone is not None:
            with warnings.catch_warnings(action="ignore", category=PauseWarning):  # asked below
                self._solve_crowds()
            self._doubt_conditions(self.alone)
        forces = [0, *(peak.state.force for peak in self.crowds.values())]
        if pauses := pause_warning(self.motor, self.dmu, forces):
            self.doubts.append(pauses)
            self.caveats.append("the motor pauses")
        if os.environ.get("MOTORLIB_BUILD"):  # whoever waits at a terminal should hear of them too
            for doubt in dict.fromkeys(self.doubts):
                notice(f"warning: {doubt}")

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
        gain = state.efficiency / self.alone.efficiency
        return Peak(state, closure, gain, (0, math.inf) if self.fit else (gain, gain))

    def _solve_crowds(self) -> None:
        """Under the two rules and the track's own idling, then between them; and one simulation."""
        self._doubt_exit()
        for idling in dict.fromkeys([*paper.RULE_AT, self.track.kept]):
            if peak := self._best_peak(idling):
                self.crowds[idling] = self._with_interval(peak, idling)
        if self.uses_atp and 0 in self.crowds:
            self._solve_between(self.crowds[0].closure)
        if self.track.kept in self.crowds:
            self._simulate(self.crowds[self.track.kept])

    def _best_peak(self, idling: float) -> Peak | None:
        """By the closure that deserves trust, or else by the largest that has an answer."""
        trusted, closures = paper.trusted_closure(self.track_at(idling)), list(CLOSURES)
        smallest = "pair" if self.is_plugged else "mean-field"
        for closure in reversed(closures[closures.index(smallest) : closures.index(trusted) + 1]):
            with self._trying(f"no answer by {CLOSURES[closure]} at an idling of {idling:g}"):
                return self._peak(idling, closure)
            if closure == trusted:
                self.caveats.append(f"{CLOSURES[trusted]} have no answer")
        return None

    def _with_interval(self, peak: Peak, idling: float) -> Peak:
        """With the range of gains that the fit allows, if there is a fit."""
        if self.fit and self.uses_atp:
            track = self.track_at(idling)
            gain = partial(paper.gain, track=track, dmu=self.dmu, closure=peak.closure)
            with self._trying(f"the gain at an idling of {idling:g} has no interval"):
                low, high = self.fit.interval_of(gain)
                return peak._replace(interval=(max(low, 0), high))
        return peak

    def _solve_between(self, closure: str) -> None:
        """An interval takes many solves, so these gains get the widest margins found so far."""

        def gain(motor: Motor, track: Track, dmu: float, closure: str) -> float:
            known = self.crowds.get(track.kept)
            peak = known if known and known.closure == closure else self._peak(track.kept, closure)
            return peak.gain

        down = max(peak.gain - peak.interval[0] for peak in self.crowds.values())
        up = max(peak.interval[1] - peak.gain for peak in self.crowds.values())
        for idling in sorted(BETWEEN - self.crowds.keys()):
            with self._trying(f"no answer by {CLOSURES[closure]} at an idling of {idling:g}"):
                peak = self._peak(idling, closure)
                self.crowds[idling] = peak._replace(interval=(peak.gain - down, peak.gain + up))
        if self.outcome == "mixed":
            with self._trying("the idling at which the gain is lost could not be located"):
                case = self.motor, self.track, self.dmu, closure
                self.limit = paper.idling_limit(*case, level=self.threshold, gain=gain)

    def _simulate(self, peak: Peak) -> None:
        with self._trying("nothing was checked against a simulation"):
            case = self.motor, self.track, self.dmu, peak.state.force
            self.check = check(*case, peak.closure, self.sites, self.seed)
            if (error := self.check.errors[peak.closure]) > 0.1:
                self.caveats.append("a simulation disagrees")
                self.doubts.append(
                    f"the relative error against the simulation is {error:.0%} for "
                    f"{CLOSURES[peak.closure]}, so the gains are a rough guide"
                )

    def _doubt_exit(self) -> None:
        """The exit is plugged if leaving from every state would pass a hundred times as many."""
        unplugged = replace(self.motor, exits=self.motor.states)
        with suppress(ValueError):  # if pairs fail, that becomes a doubt later
            current, unplugged_current = (
                steady_state(motor, self.track, dmu=self.dmu, force=0, closure="pair").current
                for motor in (self.motor, unplugged)
            )
            self.is_plugged = current < unplugged_current / 100
        if self.is_plugged:
            self.doubts.append(
                "the last motor cannot step, and hardly ever reaches a state from which it can "
                "leave, so it plugs the track, and that sets the verdict; if it can also leave "
                "from other states, add them to exit in the motor file"
            )

    def _doubt_conditions(self, alone: State) -> None:
        """Are Δμ and the forces of the verdict ordinary, and within those of the data?"""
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
                needed, measured = span(used, plain), span(known, plain)
                beyond.append(f"{name} of {needed} {unit} (the data have {measured})")
        if beyond:
            self.doubts.append(
                f"the verdict extrapolates beyond the data, to {'; to '.join(beyond)}"
            )


def plain(value: float, digits: int = 3) -> str:
    """A number for a sentence: 1200 rather than 1.2e+03."""
    return f"{float(rounded(value, digits)):g}".replace("-", "−")
