"""Fit a motor's parameters to measured velocities, and find those that the data leave open."""

import dataclasses
import math
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from ..common import checks
from ..common.checks import Array
from ..common.tables import ShownAsTable, Table
from ..model.motor import Motor
from ..model.tracks import Free, check_pair
from ..theory.mean_field import steady_state
from .measurements import Measurements

#: A rate stays within this factor of where it started.
REACH = 1e6
#: A parameter is undetermined if a rate can change tenfold, or a load factor by 0.3, …
PROBES = {True: math.log(10), False: 0.3}
#: … while the others make up for it to within this rise of χ²: two standard errors.
TOLERATED = 4.0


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

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fitted motor as a motor file, with the errors in its description."""
        found = "; ".join(" ".join(row) for row in self._table().rows)
        note = f"{self.motor.description} Fitted to {self._table().caption}: {found}."
        dataclasses.replace(self.motor, description=note.strip()).save(path)

    def _table(self) -> Table:
        rows = [
            (name, f"({value:.3g})", f"not determined: {self.undetermined[name]}")
            if name in self.undetermined
            else (name, f"{value:.4g}", f"± {self.errors[name]:.2g}")
            for name, value in self.values.items()
        ]
        caption = f"{len(self.residuals)} velocities, rms {self.rms:.3g} nm/s"
        if math.isfinite(self.reduced_chi2):
            caption += f", χ²/dof {self.reduced_chi2:.2f}"
        return Table(["parameter", "value", "standard error"], rows, caption)


def _misses(motor: Motor, data: Measurements) -> Array:
    model = steady_state(motor, Free(), dmu=motor.dmu_at(data.atp), force=data.force)
    return data.velocity - model.velocity


class _Problem:
    """Least squares in the logarithm of each rate, and in each load factor itself."""

    def __init__(self, motor: Motor, data: Measurements, names: Sequence[str]) -> None:
        self.motor, self.data, self.names = motor, data, list(names)
        self.is_rate = np.array([not motor.is_load_factor(name) for name in names])
        values = np.array([motor.parameters[name] for name in names])
        self.start = np.log(values, out=values.copy(), where=self.is_rate)
        self.low = np.where(self.is_rate, np.maximum(self.start - math.log(REACH), -69), 0)
        self.high = np.where(self.is_rate, np.minimum(self.start + math.log(REACH), 69), 1)
        self.weights = np.ones(len(data)) if data.error is None else 1 / data.error

    def motor_at(self, point: Array) -> Motor:
        values = np.where(self.is_rate, np.exp(point), point)
        return self.motor.with_parameters(**dict(zip(self.names, values, strict=True)))

    def residuals(self, point: Array) -> Array:
        return _misses(self.motor_at(point), self.data) * self.weights

    def jacobian(self, point: Array) -> Array:
        shifts = 1e-4 * np.eye(len(point))
        pairs = [np.clip([point - h, point + h], self.low, self.high) for h in shifts]
        return np.array(
            [(self.residuals(b) - self.residuals(a)) / (b - a).sum() for a, b in pairs]
        ).T

    def minimise(self, point: Array, held: int | None = None) -> tuple[Array, float]:
        """The best point from this start, with one coordinate `held`, and its sum of squares."""
        from scipy.optimize import least_squares

        point, moving = point.copy(), np.arange(len(point)) != held

        def residuals(change: Array) -> Array:
            trial = point.copy()
            trial[moving] += change - 1
            return self.residuals(np.clip(trial, self.low, self.high))

        if moving.any():  # from a start of all ones, the first steps are of order one
            bounds = (self.low - point)[moving] + 1, (self.high - point)[moving] + 1
            found = least_squares(residuals, np.ones(moving.sum()), bounds=bounds, diff_step=1e-6)
            point[moving] += found.x - 1
        point = np.clip(point, self.low, self.high)
        return point, float((self.residuals(point) ** 2).sum())

    def probes(self, point: Array) -> list[tuple[int, int, Array | None, float]]:
        """Push each parameter down and up and refit the rest: (which, way, point, sum)."""
        found: list[tuple[int, int, Array | None, float]] = []
        for k, is_rate in enumerate(self.is_rate):
            for way in (-1, 1):
                trial = point.copy()
                trial[k] += way * PROBES[is_rate]
                if self.low[k] <= trial[k] <= self.high[k]:
                    found.append((k, way, *self.minimise(trial, held=k)))
                elif is_rate:  # it has run to the end of its reach
                    found.append((k, way, None, -math.inf))
        return found


def fit_motor(motor: Motor, data: Measurements, *, free: Sequence[str] | None = None) -> Fit:
    """Fit the parameters named in `free` so that the single motor's velocity matches `data`.

    Without `free`, up to four that the data can tell apart are chosen. Parameters that the data
    do not determine are listed in the result, and named in a warning.
    """
    check_pair(motor, Free())
    if not isinstance(data, Measurements):
        raise ValueError(f"data must come from read_measurements(), got {data!r}")
    names = _informative(motor, data) if free is None else _checked(motor, free)
    freedom = len(data) - len(names)
    if freedom < 1:
        raise ValueError(f"{len(data)} measurements cannot fix {len(names)} parameters; free fewer")
    problem = _Problem(motor, data, names)

    def variance(squares: float) -> float:
        """Of a weighted residual: stated errors are enlarged if the scatter demands it."""
        least = 1e-8 * float(np.mean(data.velocity**2)) + 1e-300 if data.error is None else 1.0
        return max(squares / freedom, least)

    point, squares = problem.minimise(problem.start)
    probes = problem.probes(point)
    for _ in range(5):  # a probe may fall into a deeper valley
        deeper = [
            (s, p) for *_, p, s in probes if p is not None and s < squares - variance(squares) / 10
        ]
        if not deeper:
            break
        point, squares = problem.minimise(min(deeper, key=lambda pair: pair[0])[1])
        probes = problem.probes(point)

    undetermined = {}
    for k, name in enumerate(names):
        limit = squares + TOLERATED * variance(squares)
        ways = [
            {-1: "smaller", 1: "larger"}[way] for i, way, _, s in probes if i == k and s < limit
        ]
        if ways:
            undetermined[name] = f"much {' or '.join(ways)} values fit as well"
    if undetermined:
        reasons = "; ".join(f"{name} ({why})" for name, why in undetermined.items())
        warnings.warn(f"the data do not determine {reasons}; free fewer parameters", stacklevel=2)

    # Later digits are the search's own noise, and vary with the processor.
    found = problem.motor_at(point).parameters
    values = {name: float(f"{found[name]:.6g}") for name in names}
    best = motor.with_parameters(**values)
    spread = _spread(problem.jacobian(point) / math.sqrt(variance(squares)))
    errors = spread * np.where(problem.is_rate, list(values.values()), 1)
    errors[[name in undetermined for name in names]] = math.inf
    residuals = _misses(best, data)
    return Fit(
        motor=best,
        values=MappingProxyType(values),
        errors=MappingProxyType(dict(zip(names, errors.tolist(), strict=True))),
        undetermined=MappingProxyType(undetermined),
        residuals=checks.frozen(residuals),
        rms=float(np.sqrt(np.mean(residuals**2))),
        reduced_chi2=math.nan if data.error is None else squares / freedom,
    )


def _spread(jacobian: Array) -> Array:
    """Standard errors to first order. The small ridge caps those of a flat direction at 100."""
    _, sizes, directions = np.linalg.svd(jacobian, full_matrices=False)
    return np.sqrt((directions**2 / (sizes[:, None] ** 2 + 1e-4)).sum(axis=0))


def _checked(motor: Motor, free: Sequence[str]) -> list[str]:
    names = [free] if isinstance(free, str) else list(free) if np.iterable(free) else []
    if not names or not all(isinstance(n, str) for n in names) or len(set(names)) < len(names):
        raise ValueError(f"free must list parameters, each once, got {free!r}")
    for name in names:
        motor.with_parameters(**{name: motor.parameters.get(name, 1.0)})  # refuses a wrong name
        if not _can_move(motor, name):
            raise ValueError(
                f"{name} cannot be fitted: changing it would break detailed balance; "
                'leave a rate in each of its cycles to "balance" in the motor file'
            )
    return names


def _can_move(motor: Motor, name: str) -> bool:
    try:
        motor.with_parameters(**{name: 0.999 * motor.parameters[name]})
    except ValueError:
        return False
    return True


def _informative(motor: Motor, data: Measurements) -> list[str]:
    """Greedily, the parameters that act most on the velocities, while all stay within 30%."""
    names = [n for n in motor.parameters if n not in ("adp", "pi") and _can_move(motor, n)]
    if not names:
        raise ValueError(f"{motor.name} has no parameter to fit; name its rates in [parameters]")
    problem = _Problem(motor, data, names)
    noise = 1.0 if data.error is not None else 0.05 * np.sqrt(np.mean(data.velocity**2)) + 1e-9
    effect = problem.jacobian(problem.start) / noise * np.where(problem.is_rate, 1, 0.3)
    chosen: list[int] = []
    while len(chosen) < min(4, len(names), max(1, len(data) // 3)):
        # A slight preference for the earlier name settles ties alike on every machine.
        worst = {
            k: _spread(effect[:, [*chosen, k]]).max() * (1 + 1e-3 * k)
            for k in range(len(names))
            if k not in chosen
        }
        best = min(worst, key=worst.__getitem__)
        if chosen and worst[best] > 0.3:
            break
        chosen.append(best)
    return [names[k] for k in sorted(chosen)]
