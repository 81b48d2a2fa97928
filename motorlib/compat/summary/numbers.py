"""What the summary rests on: the paper's curves in mean field, by a closure, and simulated."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...analysis import ensemble, paper
from ...common.checks import Array
from ...model.motor_file import load_motor
from ...model.tracks import Free, Open, Ring
from ...stored.study import Study
from ...theory.power import max_power
from ...theory.steady import steady_state

#: Where the closures are solved: closely where the gain sets in with a jump.
FUEL = np.union1d(np.arange(5, 41), np.arange(18, 21, 0.25))
IN_A_CELL = np.clip(FUEL, *paper.CELL) == FUEL


class Solved(NamedTuple):
    """One curve of figure 15 or 18."""

    curve: paper.PaperCurve
    mean_field: float  # the largest gain from 5 to 40 kT
    gains: Array  # by the trusted closure, along FUEL
    power: Array  # the same for the power over that alone
    simulated: dict[float, tuple[float, float]]  # as `simulated_gains`

    @property
    def beyond(self) -> float:
        return self.gains.max()

    @property
    def agrees(self) -> bool:
        """Whether mean field has a gain just if the paper has."""
        return (self.mean_field > paper.THRESHOLD) == (self.curve.paper == "gain")

    @property
    def survives(self) -> bool:
        return self.beyond > paper.THRESHOLD


def agreeing(cases: Sequence[Solved]) -> str:
    return f"{sum(case.agrees for case in cases)} of {len(cases)}"


def surviving(cases: Sequence[Solved]) -> str:
    return f"{sum(case.survives for case in cases)} of {len(cases)}"


def solve(study: Study, curve: paper.PaperCurve) -> Solved:
    alone = max_power(curve.motor, Free(), dmu=FUEL)
    crowd = study.maxima(curve.motor, curve.track, FUEL, paper.trusted_closure(curve.track))
    return Solved(
        curve,
        mean_field=paper.gain(curve.motor, curve.track, ensemble.DMU).max(),
        gains=crowd.efficiency / alone.efficiency,
        power=crowd.power / alone.power,
        simulated=simulated_gains(study, curve),
    )


def simulated_gains(study: Study, curve: paper.PaperCurve) -> dict[float, tuple[float, float]]:
    """The reliable stored gains and their errors by Δμ, on notebook 10's 100 or 200 sites."""
    found = {}
    for case, peak in study.stored_peaks(curve.motor, curve.track).items():
        if peak.reliable and case.sites in (100, 200):
            alone = max_power(curve.motor, Free(), dmu=case.dmu).efficiency
            found[case.dmu] = peak.efficiency / alone, peak.efficiency_error / alone
    return found


def figure_22(study: Study) -> tuple[Array, Array, Array]:
    """Its gain from 19 to 23 kT: in the paper's mean field, in that site by site, and by pairs."""
    at = load_motor("kinesin7-reconstructed"), Open(phi=0.1), np.arange(19.0, 24)
    return paper.gain(*at), study.gain(*at, "mean-field", sites=1250), study.gain(*at, "pair")


def idling_limits(study: Study, curve: paper.PaperCurve) -> list[float]:
    """Where the gain is lost at 20 and at 22 kT, if there is one to lose; infinite if never."""
    limits = (
        paper.idling_limit(curve.motor, curve.track, dmu, "triplet", gain=study.gain)
        for dmu in (20, 22)
    )
    return [limit for limit in limits if limit >= 0]


def turnover(idling: float) -> Array:
    """ATP per motor over that alone, on a half-filled ring: for both networks, at three fuels."""
    found, fuel = [], [20, 22, 25]
    for motor in map(load_motor, ["kinesin6-carter-cross", "kinesin7-reconstructed"]):
        ring = Ring(density=0.5, idling=idling)
        crowd = steady_state(motor, ring, dmu=fuel, force=0, closure="triplet")
        alone = steady_state(motor, Free(), dmu=fuel, force=0)
        found.append(crowd.hydrolysis_rate / alone.hydrolysis_rate)
    return np.concatenate(found)
