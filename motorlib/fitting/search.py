"""The minimum of χ², and how far each parameter can go from it while the others make up for it.

A point holds the logarithm of each free rate, and each free load factor itself.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.checks import Array
from ..model.motor import Motor
from ..reading.measurements import Measurements
from .velocities import Velocities

#: A rate stays within this factor of where it started.
REACH = 1e6
#: Besides the motor as given, the search sets out from so many points for each parameter.
STARTS = 6
#: With more rows than this, those starts are tried on a sample.
SAMPLE = 500
#: A profile is followed until a rate has changed tenfold, or a load factor by 0.3.
FAR_RATE, FAR_FACTOR = math.log(10), 0.3


class Trial(NamedTuple):
    point: Array
    squares: float  # the sum of the squared, weighted residuals


class Edge(NamedTuple):
    """Where the walk along one side of a profile ended."""

    point: Array
    squares: float
    end: str  # "risen" as far as asked; or, short of that, at a "bound" or "far" away


class Problem:
    """Weighted least squares for the parameters `names` of a motor."""

    def __init__(self, motor: Motor, data: Measurements, names: Sequence[str]) -> None:
        self.motor, self.data, self.names = motor, data, list(names)
        self.velocities = Velocities(motor, data, names)
        self.weights = np.ones(len(data)) if data.error is None else 1 / data.error
        self.is_rate = np.array([not motor.is_load_factor(name) for name in names])
        self.far = np.where(self.is_rate, FAR_RATE, FAR_FACTOR)
        table = np.array([[motor.parameters[n], *motor.parameter_range(n)] for n in names]).T
        self.start, low, high = np.log(table, out=table, where=self.is_rate)
        reach = np.where(self.is_rate, math.log(REACH), np.inf)
        margin = 1e-3 * self.is_rate  # so that rounding cannot take a rate out of its range
        self.low = np.minimum(np.maximum(low + margin, self.start - reach), self.start)
        self.high = np.maximum(np.minimum(high - margin, self.start + reach), self.start)

    def values(self, point: Array) -> Array:
        return np.where(self.is_rate, np.exp(point), point)

    def motor_at(self, point: Array) -> Motor:
        """To six digits: later ones are the search's own noise, and vary with the processor."""
        values = [float(f"{value:.6g}") for value in self.values(point)]
        return self.motor.with_parameters(**dict(zip(self.names, values, strict=True)))

    def residuals(self, point: Array) -> Array:
        return (self.data.velocity - self.velocities(self.values(point))) * self.weights

    def jacobian(self, point: Array) -> Array:
        shifts = 1e-4 * np.eye(len(point))
        changes = [self.residuals(point + h) - self.residuals(point - h) for h in shifts]
        return np.array(changes).T / 2e-4

    def minimise(self, start: Array, held: Sequence[int] = (), tolerance: float = 1e-5) -> Trial:
        """The best point downhill from `start`, with the coordinates `held` as they are."""
        from scipy.optimize import least_squares

        point = np.clip(start, self.low, self.high)
        moving = ~np.isin(np.arange(len(point)), held)
        # The solver's first step is as long as its start is large, so let that be all ones.
        origin = point[moving] - 1
        # It also stops on a slope that is small in absolute terms, so count in millionths of the
        # data: a slow motor is then fitted as closely as a fast one.
        unit = 1e-6 * np.linalg.norm(self.data.velocity * self.weights) or 1.0

        def residuals(shifted: Array) -> Array:
            point[moving] = origin + shifted
            return self.residuals(point) / unit

        if moving.any():
            # Rounding must not put a start that lies on a bound beyond it.
            low = np.minimum(self.low[moving] - origin, 1)
            high = np.maximum(self.high[moving] - origin, 1)
            with np.errstate(all="ignore"):  # a flat direction divides by zero, to no harm
                found = least_squares(
                    residuals, np.ones_like(low), bounds=(low, high), diff_step=1e-6, ftol=tolerance
                )
            point[moving] = origin + found.x
        for bound in (self.low, self.high):  # the solver stops just inside one
            point = np.where(moving & (np.abs(point - bound) < 1e-5), bound, point)
        return Trial(point, float((self.residuals(point) ** 2).sum()))

    def minima(self) -> list[Trial]:
        """The minimum below the motor as given, then those below other starts around it."""
        span = np.where(self.is_rate, math.log(30), 0.7)
        low = np.maximum(self.start - span, self.low)
        high = np.minimum(self.start + span, self.high)
        # A Latin hypercube: each parameter's span is covered evenly, in a seeded random order.
        evenly = np.linspace(low, high, 2 * STARTS * len(low) + 1)[1::2]
        starts = np.random.default_rng(0).permuted(evenly, axis=0)
        if len(self.data) > SAMPLE:  # find the valleys with some rows, and go down each with all
            rough = Problem(self.motor, _sample(self.data), self.names).minima()
            valleys = {f"{trial.squares:.3g}": trial.point for trial in reversed(rough)}
            starts = np.array(list(valleys.values()))
        return [self.minimise(start) for start in (self.start, *starts)]

    def edges(self, best: Trial, k: int, rise: float, held: Sequence[int] = ()) -> list[Edge]:
        """Push coordinate k down and up, refitting those not `held`, until χ² is up by `rise`."""
        moving = np.delete(self.jacobian(best.point), list(held), axis=1)
        guess = linear_errors(moving)[k - sum(i < k for i in held)] * math.sqrt(rise)
        return [self._walk(best, k, way, rise, held, guess) for way in (-1, 1)]

    def _walk(
        self, best: Trial, k: int, way: int, rise: float, held: Sequence[int], guess: float
    ) -> Edge:
        """The root of the rise is about linear in the distance, so secants find it quickly."""
        room = abs((self.high if way > 0 else self.low)[k] - best.point[k])
        limit = min(room, self.far[k])
        # The edge lies between an inner and an outer distance; each has the root of its rise.
        inner, inner_root, outer, outer_root = 0.0, 0.0, math.inf, math.inf
        distance, start = min(guess, limit / 4), best.point
        for _ in range(30):
            start = start.copy()
            start[k] = best.point[k] + way * distance
            trial = self.minimise(start, [*held, k])
            root = math.sqrt(max(trial.squares - best.squares, 0) / rise)
            if abs(root - 1) < 0.002:
                break
            if root < 1 and distance >= limit:
                return Edge(*trial, "bound" if limit == room and not self.is_rate[k] else "far")
            if root < 1:
                inner, inner_root, start = distance, root, trial.point
            else:
                outer, outer_root = distance, root
            if math.isinf(outer):
                distance = min(limit, distance / max(root, 0.25))
            else:
                share = (1 - inner_root) / (outer_root - inner_root)
                distance = inner + (outer - inner) * np.clip(share, 0.05, 0.98)
        return Edge(*trial, "risen")


def _sample(data: Measurements) -> Measurements:
    rows = np.random.default_rng(0).choice(len(data), SAMPLE, replace=False)
    columns = {name: v[rows] for name, v in vars(data).items() if isinstance(v, np.ndarray)}
    return Measurements(**columns)  # type: ignore[arg-type]


def linear_errors(jacobian: Array) -> Array:
    """Standard errors to first order. The small ridge caps those of a flat direction at 100."""
    _, sizes, directions = np.linalg.svd(jacobian, full_matrices=False)
    return np.sqrt((directions**2 / (sizes[:, None] ** 2 + 1e-4)).sum(axis=0))
