"""What several notebooks take from the paper: its loads, its gain and two of its formulas."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ..common.checks import Value
from ..model.motor import Motor
from ..model.tracks import Free, Open, Track
from ..theory.power import max_power
from ..theory.steady import steady_state
from ..theory.sweeps import Curve

#: Δμ in a living cell, in kT.
CELL = (20, 25)
#: The exclusion rules, with the paper's abbreviations.
RULES = {"mechanical": "ME", "strong": "SE"}
#: A crowd *gains* where its `gain` is above this, which is more than a closure's usual error.
THRESHOLD = 1.05


def chis(motor: Motor) -> str:
    """The two chemical load factors, for a title."""
    return "χ = {chi1:g}, {chi2:g}".format_map(motor.parameters)


def loads(stall: float, fractions: Iterable[float] = (0, 0.5, 0.9)) -> dict[str, float]:
    """Forces (pN) by their labels, from fractions of the stall force."""
    return {(f"f = {share:g} fₛ" if share else "f = 0"): share * stall + 0.0 for share in fractions}


def gain(motor: Motor, track: Track, dmu: ArrayLike, closure: str = "mean-field") -> Value:
    """The EMP on a track over the EMP of the motor alone, at the same Δμ."""
    crowd = max_power(motor, track, dmu=dmu, closure=closure)
    return crowd.efficiency / max_power(motor, Free(), dmu=dmu).efficiency


def trusted_closure(track: Track) -> str:
    """Pairs suffice where a blocked motor keeps all its chemistry; otherwise it takes triplets."""
    return "pair" if track.exclusion == "mechanical" else "triplet"


def relative(motor: Motor, curve: Curve, field: str) -> Value:
    """A field of a `best_curve` over the same for the motor alone, at its own maximum power."""
    return getattr(curve.state, field) / getattr(max_power(motor, Free(), dmu=curve.x), field)


def fit_omega0(motor: Motor, dmu_min: float = 0, dmu_max: float = 20) -> float:
    """Appendix A: the ω0 with which a·ω0·(exp(Δμ) − 1) best fits the unloaded velocity."""
    if not dmu_min < dmu_max:
        raise ValueError(f"fit_dmu_max must be above fit_dmu_min, got {dmu_max} and {dmu_min}")
    dmu = np.linspace(dmu_min, dmu_max, 401)
    shape = motor.step_size * np.expm1(dmu)
    return float(shape @ steady_state(motor, Free(), dmu=dmu, force=0).velocity / (shape @ shape))


def second_threshold(asep: Motor, track: Open) -> Value:
    """Appendix B: model I's Δμc2 in closed form, for φ > 0 and α > β0."""
    omega0, theta = asep.parameters["omega0"], asep.parameters["theta"]
    x = np.log(track.alpha / track.beta0) / track.phi
    return np.logaddexp(np.log(2 * track.alpha / omega0), (1 - theta) * x) + theta * x
