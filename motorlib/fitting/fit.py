"""Fit a motor's parameters to measured velocities, and say how far the result can be trusted."""

import dataclasses
import math
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks
from ..common.checks import Array, Value
from ..common.tables import ShownAsTable, Table, rounded
from ..model.motor import Motor
from ..model.tracks import Free, check_pair
from ..reading.measurements import Measurements
from ..reading.read import read_measurements
from .free import checked, informative
from .search import Edge, Problem, Trial
from .velocities import predicted

if TYPE_CHECKING:
    from pandas import DataFrame

#: The model misses the data if noise gives so large a χ², or so clear a pattern, less often.
CHANCE = 0.001


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Fit(ShownAsTable):
    """The best motor, and how well the data pin it down."""

    motor: Motor
    values: Mapping[str, float]
    errors: Mapping[str, float]  # one standard error; infinite for an undetermined parameter
    undetermined: Mapping[str, str]  # the reason, by name
    residuals: Array  # nm/s, measured minus fitted
    rms: float  # nm/s
    reduced_chi2: float  # NaN without an error column
    intervals: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # 95%
    warnings: tuple[str, ...] = ()
    #: Pairs of motors at the edge of the 95% region, along directions that are independent.
    extremes: tuple[tuple[Motor, Motor], ...] = ()
    #: How often noise alone gives so large a χ², or so clear a pattern: the smaller of the two.
    chance: float = math.nan

    @property
    def misses_data(self) -> bool:
        """Whether the residuals are plainly more than noise."""
        return self.chance < CHANCE

    def interval_of(self, quantity: Callable[[Motor], ArrayLike]) -> tuple[Value, Value]:
        """The 95% interval of any number, or array, that `quantity` computes from a motor.

        Its changes along the independent directions add in quadrature, down and up apart.
        """
        best = np.asarray(quantity(self.motor))
        changes = np.array([[quantity(motor) - best for motor in pair] for pair in self.extremes])
        down = np.sqrt((changes.min(axis=1).clip(max=0) ** 2).sum(axis=0))
        up = np.sqrt((changes.max(axis=1).clip(min=0) ** 2).sum(axis=0))
        return checks.frozen(np.asarray(best - down)), checks.frozen(np.asarray(best + up))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fitted motor as a motor file, with errors and warnings in its description."""
        found = "; ".join(" ".join(row[:3]) for row in self._table().rows)
        note = f"{self.motor.description} Fitted to {self._table().caption}: {found}."
        note += "".join(f" Warning: {sentence}." for sentence in self.warnings)
        dataclasses.replace(self.motor, description=note.strip()).save(path)

    def _table(self) -> Table:
        rows = []
        for name, value in self.values.items():
            unit = _unit(self.motor, name)
            if reason := self.undetermined.get(name):
                rows.append((name, f"({_short(value, 3)}{unit})", f"not determined: {reason}", ""))
            else:
                ends = " to ".join(_short(end, 3) for end in self.intervals.get(name, ()))
                error = f"± {_short(self.errors[name], 2)}"
                rows.append((name, _short(value, 4) + unit, error, ends))
        caption = f"{len(self.residuals)} velocities, rms {self.rms:.3g} nm/s"
        if math.isfinite(self.reduced_chi2):
            caption += f", χ²/dof {self.reduced_chi2:.2f}"
        return Table(["parameter", "value", "standard error", "95% interval"], rows, caption)


def _unit(motor: Motor, name: str) -> str:
    """What follows a parameter's value. No file says which factor of a product has the unit."""
    if name in ("adp", "pi"):
        return " µM"
    if motor.is_load_factor(name):
        return ""
    for t in motor.transitions:
        for factors, bound in ((t.forward, t.binds), (t.backward, t.releases)):
            if factors == (name,):
                return f" {'/µM' * len(bound)}/s"
    return " (factor of a rate)"


def _short(value: float, digits: int) -> str:
    """Rounded, and written as 2200 rather than 2.2e+03."""
    return f"{float(rounded(value, digits)):g}"


def fit_motor(
    motor: Motor, data: "Measurements | DataFrame", *, free: Sequence[str] | None = None
) -> Fit:
    """Fit the parameters named in `free` so that the single motor's velocity matches `data`.

    Without `free`, up to four that the data can tell apart are chosen. A warning, which the result
    keeps too, says if the model misses the data, or a parameter is undetermined or on its bound.
    """
    check_pair(motor, Free())
    if not isinstance(data, Measurements):
        data = read_measurements(data)
    checks.force_values(data.force, motor.max_force)
    if len(data) < 2:
        raise ValueError(f"{len(data)} measurements cannot fix a parameter")
    names = informative(motor, data) if free is None else checked(motor, data, free)
    if len(data) <= len(names):
        raise ValueError(f"{len(data)} measurements cannot fix {len(names)} parameters; free fewer")
    problem = Problem(motor, data, names)
    best, edges, rival = _search(problem)
    variance, rise = _noise(problem, best)

    fitted, errors, intervals, undetermined = problem.motor_at(best.point), {}, {}, {}
    for k, name in enumerate(names):
        intervals[name], reason = _interval(problem, k, edges[k], rival)
        errors[name] = math.inf if reason else _error(problem, best, k, variance)
        if reason:
            undetermined[name] = reason

    # Each parameter in turn, with the earlier ones held: to first order these are independent.
    pairs = [edges[0]] + [problem.edges(best, k, rise, range(k)) for k in range(1, len(names))]
    extremes = [(problem.motor_at(low.point), problem.motor_at(high.point)) for low, high in pairs]
    if rival:
        extremes.append((fitted, problem.motor_at(rival.point)))

    values = {name: fitted.parameters[name] for name in names}
    residuals = data.velocity - predicted(fitted, data)
    chi2 = math.nan if data.error is None else float(np.sum((residuals / data.error) ** 2))
    chance, sign = _misfit(problem, best)
    doubts = _doubts(problem, best, undetermined)
    if chance < CHANCE:
        remedy = "free other parameters, or change the motor"
        doubts.insert(0, f"the model does not describe the data: {sign}; {remedy}")
    for sentence in doubts:
        warnings.warn(sentence, stacklevel=2)
    return Fit(
        motor=fitted,
        values=values,
        errors=errors,
        intervals=intervals,
        undetermined=undetermined,
        residuals=checks.frozen(residuals),
        rms=float(np.sqrt(np.mean(residuals**2))),
        reduced_chi2=chi2 / (len(data) - len(names)),
        warnings=tuple(doubts),
        extremes=tuple(extremes),
        chance=chance,
    )


def _noise(problem: Problem, best: Trial) -> tuple[float, float]:
    """The variance of a weighted residual, and the rise of χ² that bounds a 95% interval."""
    from scipy.special import stdtrit

    data, freedom = problem.data, len(problem.data) - len(problem.names)
    if data.error is not None:  # stated errors are enlarged if the scatter demands it
        variance = max(best.squares / freedom, 1.0)
        return variance, 1.96**2 * variance
    variance = max(best.squares / freedom, 1e-8 * float(np.mean(data.velocity**2)), 1e-200)
    return variance, stdtrit(freedom, 0.975) ** 2 * variance


def _search(problem: Problem) -> tuple[Trial, list[list[Edge]], Trial | None]:
    """The best point; the ends of each 95% interval; and a rival minimum beyond them, if any."""
    minima = problem.minima()
    start = _deepest(problem, minima)
    for _ in range(6):  # a profile may fall into a deeper valley: then start again there
        best = problem.minimise(start.point, tolerance=1e-12)
        rise = _noise(problem, best)[1]
        edges = [problem.edges(best, k, rise) for k in range(len(problem.names))]
        start = _deepest(problem, [best, *(Trial(*edge[:2]) for pair in edges for edge in pair)])
        if start is best:
            break

    def lies_beyond(trial: Trial) -> bool:
        return any(
            edge.end == "risen" and way * (trial.point[k] - edge.point[k]) > 0.01
            for k, pair in enumerate(edges)
            for way, edge in zip((-1, 1), pair, strict=True)
        )

    rivals = (t for t in minima if t.squares < best.squares + rise and lies_beyond(t))
    return best, edges, next(rivals, None)


def _deepest(problem: Problem, trials: list[Trial]) -> Trial:
    """The first of those that are as good as any, so that rounding never picks the winner."""
    lowest = min(trials, key=lambda trial: trial.squares)
    enough = lowest.squares + _noise(problem, lowest)[0] / 20
    return next(trial for trial in trials if trial.squares <= enough)


def _interval(
    problem: Problem, k: int, edges: list[Edge], rival: Trial | None
) -> tuple[tuple[float, float], str]:
    """A parameter's 95% interval, and the reason if the data do not determine it."""
    name = problem.names[k]
    limits = (0.0, math.inf) if problem.is_rate[k] else problem.motor.parameter_range(name)
    low, high = (
        limit if edge.end == "far" else problem.values(edge.point)[k].item()
        for edge, limit in zip(edges, limits, strict=True)
    )
    ways = [way for way, e in zip(("smaller", "larger"), edges, strict=True) if e.end == "far"]
    reason = f"much {' or '.join(ways)} values fit as well" if ways else ""
    if rival and not low <= (other := problem.values(rival.point)[k].item()) <= high:
        reason = reason or f"a second minimum, at {_short(other, 2)}, fits as well"
        low, high = min(low, other), max(high, other)
    return (low, high), reason


def _error(problem: Problem, best: Trial, k: int, variance: float) -> float:
    """The mean distance at which the profile has risen by one, on the sides where it does."""
    edges = problem.edges(best, k, variance)
    edges = [edge for edge in edges if edge.end == "risen"] or edges
    moves = [problem.values(edge.point)[k] - problem.values(best.point)[k] for edge in edges]
    return float(np.mean(np.abs(moves)))


def _doubts(problem: Problem, best: Trial, undetermined: Mapping[str, str]) -> list[str]:
    """A sentence for each reason not to trust the parameters."""
    doubts = []
    for k, name in enumerate(problem.names):
        if best.point[k] in (problem.low[k], problem.high[k]):
            doubts.append(
                f"{name} rests on its bound, {problem.values(best.point)[k]:.3g}: "
                "the data pull it further than the model allows"
            )
    if undetermined:
        reasons = "; ".join(f"{name} ({why})" for name, why in undetermined.items())
        doubts.append(f"the data do not determine {reasons}; free fewer parameters")
    for name in problem.velocities.unused:
        doubts.append(f"{name} varies in the data, but no rate of the motor depends on it")
    return doubts


def _misfit(problem: Problem, best: Trial) -> tuple[float, str]:
    """The clearest sign of a misfit, and how often noise alone would give it."""
    from scipy.special import chdtrc

    freedom = len(problem.data) - len(problem.names)
    size = 1.0 if problem.data.error is None else float(chdtrc(freedom, best.squares))
    pattern = _pattern_chance(problem, best)
    if size < max(pattern, CHANCE):
        return size, f"χ²/dof is {_short(best.squares / freedom, 3)}, where about 1 is expected"
    return pattern, "the residuals follow a pattern instead of scattering"


def _pattern_chance(problem: Problem, best: Trial) -> float:
    """How often noise alone would make neighbouring residuals as alike as these.

    The statistic is Durbin and Watson's. Its chance comes from seeded noise, with the part that
    the fit would absorb taken out.
    """
    data, residuals = problem.data, problem.residuals(best.point)
    if np.linalg.norm(residuals) <= 0.01 * np.linalg.norm(data.velocity * problem.weights):
        return 1.0  # too small to matter
    conditions = [c for c in (data.force, data.atp, data.adp, data.pi) if c is not None]
    order = np.lexsort(sorted(conditions, key=lambda values: -len(np.unique(values))))
    directions, sizes, _ = np.linalg.svd(problem.jacobian(best.point), full_matrices=False)
    absorbed = directions[:, sizes > 1e-6 * sizes[0]]
    shape = min(4000, 8_000_000 // len(data)), len(data)
    noise = np.random.default_rng(0).standard_normal(shape)
    series = np.vstack([residuals, noise - noise @ absorbed @ absorbed.T])[:, order]
    likeness = (series[:, 1:] * series[:, :-1]).sum(axis=1) / (series**2).sum(axis=1)
    return float(np.mean(likeness >= likeness[0] - 1e-6))
