"""What several notebooks take from the paper: its loads and curves, its gain, and two formulas."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks
from ..common.checks import Value
from ..model.conventions import CELL as CELL
from ..model.conventions import THRESHOLD
from ..model.motor import Motor
from ..model.motor_file import load_motor
from ..model.sources import sources as sources
from ..model.state import State
from ..model.tracks import Free, Langmuir, Open, Track
from ..theory.power import max_power
from ..theory.steady import steady_state
from ..theory.sweeps import Curve
from .verdicts import read_verdicts

if TYPE_CHECKING:
    from pandas import DataFrame

#: The exclusion rules, with the paper's abbreviations.
RULES = {"mechanical": "ME", "strong": "SE"}
#: The same rules by their idling.
RULE_AT = {1.0: "mechanical", 0.0: "strong"}
#: The closures in words, from the smallest to the largest.
CLOSURES = {"mean-field": "mean field", "pair": "pairs", "triplet": "triplets"}
#: What `idling_limit` gives where it could not search.
NOT_COMPUTED = -math.inf
#: Where a gain is drawn against the idling: closely near 0, since it can fall steeply there.
IDLINGS = np.array([0, 1, 2, 4, 6, 8, 12, 16, 24, 32, 40, 48, 56, 64]) / 64


class PaperCurve(NamedTuple):
    """One curve of the EMP against Δμ in figure 15 or 18."""

    figure: int
    chi: str  # "first" or "second"
    phi: float
    alpha: float
    exclusion: str
    paper: str  # "gain" or "none", as the paper's text has it
    motor: Motor
    track: Track


def load(motor: str, adp: float | None = None, pi: float | None = None) -> Motor:
    """A preset or a motor file, with these concentrations (µM) where they are set."""
    given = {name: level for name, level in {"adp": adp, "pi": pi}.items() if level is not None}
    return load_motor(motor).with_parameters(**given)


def with_second_chi(six: Motor) -> Motor:
    """The six-state motor with the paper's second set of χ."""
    if not {"chi1", "chi2"} <= six.parameters.keys():
        raise ValueError(
            f"the paper varies chi1 and chi2 of its six-state motor, and {six.name} has no such "
            "parameters; name them in its file, or study this motor with notebook 09"
        )
    return six.with_parameters(chi1=0.3, chi2=0.4)


def verdicts() -> "DataFrame":
    """What we read in the paper of each curve of figures 15, 18 and 22: `paper_verdicts.csv`."""
    import pandas as pd

    return pd.DataFrame(read_verdicts())


def curves(six: Motor | None = None, seven: Motor | None = None) -> list[PaperCurve]:
    """The 24 curves of figures 15 and 18, by default for the presets."""
    six = six or load_motor("kinesin6-carter-cross")
    models = {
        (15, "first"): (six, Open),
        (15, "second"): (with_second_chi(six), Open),
        (18, "second"): (seven or load_motor("kinesin7-reconstructed"), Langmuir),
    }
    found = []
    for row in read_verdicts():
        if (row["figure"], row["chi"]) in models:  # which leaves out figure 22
            motor, kind = models[row["figure"], row["chi"]]
            phi, alpha, rule = row["phi"], float(row["alpha"]), row["exclusion"]
            track = kind(alpha=alpha, phi=phi, exclusion=rule)
            case = row["figure"], row["chi"], phi, alpha, rule
            found.append(PaperCurve(*case, row["paper"], motor, track))
    return found


def chis(motor: Motor) -> str:
    """The two load-distribution factors of the chemistry, for a title."""
    return "χ = {chi1:g}, {chi2:g}".format_map(motor.parameters)


def loads(stall: float, fractions: Iterable[float] = (0, 0.5, 0.9)) -> dict[str, float]:
    """Forces (pN) by their labels, from fractions of the stall force."""
    return {(f"f = {share:g} fₛ" if share else "f = 0"): share * stall + 0.0 for share in fractions}


def gain(motor: Motor, track: Track, dmu: ArrayLike, closure: str = "mean-field") -> Value:
    """The EMP on a track over the EMP of the motor alone, at the same Δμ."""
    crowd = max_power(motor, track, dmu=dmu, closure=closure)
    return crowd.efficiency / max_power(motor, Free(), dmu=dmu).efficiency


def gains(gain: ArrayLike, threshold: float) -> Value:
    """Whether a gain is above the threshold by more than the rounding of a stored maximum."""
    return np.greater(gain, threshold * (1 + 1e-4))


def checked_threshold(threshold: float) -> float:
    """A threshold below 1 would call a loss a gain."""
    return checks.number("threshold", threshold, 1, 1000)


def trusted_closure(track: Track) -> str:
    """Pairs suffice where a blocked motor keeps all its chemistry; otherwise it takes triplets."""
    return "pair" if np.all(track.kept == 1) else "triplet"


def idling_limit(
    motor: Motor,
    track: Track,
    dmu: float,
    closure: str,
    level: float = THRESHOLD,
    gain: Callable[[Motor, Track, float, str], Value] = gain,
) -> float:
    """The idling at which the gain falls through `level`.

    It is NaN if there is no such gain under strong exclusion, and infinite if there still is one
    under mechanical exclusion. It is NOT_COMPUTED if a gain that the search needs is NaN, as when
    effort 0 leaves it out. The search halves its range six times, so a `Study.gain` finds the same
    idlings stored.
    """
    found = {0.0: gain(motor, with_idling(track, 0.0), dmu, closure)}
    low, high = 0.0, 1.0
    if math.isnan(found[low]):
        return NOT_COMPUTED
    if not gains(found[low], level):
        return math.nan
    for attempt in range(7):
        idling = (low + high) / 2 if attempt else high
        found[idling] = gain(motor, with_idling(track, idling), dmu, closure)
        if math.isnan(found[idling]):
            return NOT_COMPUTED
        low, high = (idling, high) if gains(found[idling], level) else (low, idling)
        if low == 1:
            return math.inf
    return low + (high - low) * (found[low] - level) / (found[low] - found[high])


def with_idling(track: Track, idling: ArrayLike) -> Any:
    """The same track, with this idling in place of its rule of exclusion."""
    return replace(cast(Any, track), exclusion="mechanical", idling=idling)


def erasing_waste(alone: State, crowd: State, level: float = 1) -> Value:
    """The further ATP a second that each motor must waste for the gain to fall to `level`.

    `alone` and `crowd` are maxima of power. Such a waste L changes no velocity, and makes the
    gain (Pc / (rc + L)) / (P0 / (r0 + L)). It is NaN where no waste does so.
    """
    surplus = crowd.power * alone.hydrolysis_rate - level * alone.power * crowd.hydrolysis_rate
    cost = level * alone.power - crowd.power
    return (surplus / np.where((surplus > 0) & (cost > 0), cost, np.nan))[()]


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
