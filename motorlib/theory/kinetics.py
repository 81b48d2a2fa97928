"""One motor at every density at once, by the matrix-tree theorem.

A state's stationary weight is a sum over spanning trees of products of rates. The net flux
around a cycle is such a sum times 1 − exp(−affinity) (Hill, 1966), so that opposing fluxes
are never subtracted. Mechanical exclusion multiplies each step by the vacancy h = 1 − ρ, which
makes all these sums polynomials in h. They are kept as Σ c[k] h^k ρ^(d−k): weights then have
positive coefficients, and a root in the odds u = h/ρ gives both ρ and h to full precision.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..common.checks import Array, Indices
from ..model.motor import Motor
from ..model.network import closed_cycles, spanning_trees, tree_paths

#: Multiplications in one matrix product. Beyond this OpenBLAS starts threads, which make a curve
#: several times slower when the other cores are busy.
BLOCK = 250_000
#: Below this, the product of two coefficients would underflow.
SMALLEST = 1e-140


class Polynomials(NamedTuple):
    """Coefficients by [power, point]. Divided by `weight`, the others are per-motor averages."""

    weight: Array
    leaving: Array  # the share of motors in an exit state
    steps: Array  # net steps a second
    atp: Array  # net ATP a second

    def take(self, points: Indices) -> "Polynomials":
        return Polynomials(*(c[:, points] for c in self))


def evaluate(c: Array, density: Array, vacancy: Array) -> Array:
    total, power = c[-1], density
    for coefficient in c[-2::-1]:
        total = total * vacancy + coefficient * power
        power = power * density
    return total


class Diagrams(NamedTuple):
    """Which edges enter each product of rates. It depends on the graph alone."""

    rooted: NDArray[np.int8]  # [product, edge]: each tree, directed to each root in turn
    looped: NDArray[np.int8]  # the same for one cycle and the branches into it, counted twice
    cycles: NDArray[np.int8]  # [product, transition]: the cycle of each `looped` product


@lru_cache(maxsize=8)
def _diagrams(count: int, pairs: tuple[tuple[int, int], ...]) -> Diagrams:
    ends = np.array(pairs)
    trees = spanning_trees(count, ends)
    paths = tree_paths(count, ends, trees)
    # A tree's transition points away from the first state or towards it; to move the root,
    # reverse those on the path to the new one.
    outward = np.sign(paths.sum(axis=1, dtype=np.int8))[:, None]
    direction = 2 * paths - outward
    rooted = np.stack([direction > 0, direction < 0], axis=-1).astype(np.int8)
    looped, cycles = [], []
    for k, (i, _) in enumerate(pairs):
        cycle = closed_cycles(ends, paths, k)
        first = ~trees[:, k] & ~cycle[:, :k].any(axis=1)  # counts each such graph once
        # The geometric mean of the two senses: the cycle's edges count half in each direction.
        on_cycle = cycle[first, :, None] != 0
        looped.append(np.where(on_cycle, np.int8(1), 2 * rooted[first, i]))
        cycles.append(cycle[first])
    edges = 2 * len(pairs)
    return Diagrams(
        rooted.reshape(-1, edges), np.vstack(looped).reshape(-1, edges), np.vstack(cycles)
    )


def _diagrams_of(motor: Motor) -> Diagrams:
    return _diagrams(len(motor.states), tuple(map(tuple, motor.edges.ends[::2].tolist())))


def occupancy(motor: Motor, log_rates: Array) -> Array:
    """The share of time in each state, given the logarithm of every edge's rate."""
    logs = (_diagrams_of(motor).rooted @ log_rates).reshape(-1, len(motor.states))
    weights = np.exp(logs - logs.max()).sum(axis=0)
    return weights / weights.sum()


@dataclass(frozen=True, eq=False)
class Kinetics:
    """A motor's sums, with the products that vary alike with Δμ, load and density merged."""

    motor: Motor
    exponents: Array  # [term, feature]; the features end with |affinity|/2 of each kind of cycle
    gather: Array  # [(weight, leaving, each kind of cycle) × power, term]
    weights: int  # the first so many terms are those of the state weights
    cycle_atp: Array
    cycle_steps: Array

    @property
    def most_work(self) -> float:
        """ATP per step of the cycle that uses most: no motor pulls x above this times Δμ."""
        stepping = self.cycle_steps != 0
        return float((self.cycle_atp[stepping] / self.cycle_steps[stepping]).max())

    @property
    def tight(self) -> bool:
        """Whether all stepping cycles use the same ATP per step, and so reverse at one load."""
        stepping = self.cycle_steps != 0
        return bool(np.ptp(self.cycle_atp[stepping] / self.cycle_steps[stepping]) == 0)

    def at(self, dmu: Array, x: Array, strong: bool, slack: Array | None = None) -> Polynomials:
        """`slack`, for a tight motor, is the load left before stall, more exact than x gives."""
        atp, steps = self.cycle_atp[:, None], self.cycle_steps[:, None]
        affinity = atp * dmu - steps * x
        if slack is not None:
            affinity = np.where(steps != 0, steps * slack, affinity)
        features = np.vstack([self.motor.edges.features(dmu, x), np.abs(affinity) / 2])
        sums: Array = np.empty((len(self.gather), len(x)))
        width = max(8, BLOCK // max(self.exponents.size, self.gather.size))
        for start in range(0, len(x), width):
            logs = self.exponents @ features[:, start : start + width]
            logs -= logs[: self.weights].max(axis=0)
            sums[:, start : start + width] = self.gather @ np.exp(logs, out=logs)
        sums = sums.reshape(2 + len(atp), len(sums) // (2 + len(atp)), len(x))
        flux = sums[2:] * np.copysign(np.expm1(-np.abs(affinity)), affinity)[:, None]
        weight, leaving = sums[:2]
        net_steps, net_atp = ((per_turn[:, None] * flux).sum(axis=0) for per_turn in (steps, atp))
        if strong:  # every rate carries the factor h, so only the clock of the free motor changes
            both, once = np.ones((2, 1)), np.array([[0.0], [1.0]])
            return Polynomials(
                both * weight[-1], both * leaving[-1], once * net_steps[-1], once * net_atp[-1]
            )
        return Polynomials(weight, leaving, net_steps, net_atp)


@lru_cache(maxsize=64)
def kinetics(motor: Motor) -> Kinetics:
    rooted, looped, cycles = _diagrams_of(motor)
    turns = cycles @ np.column_stack([motor.edges.steps[::2], motor.edges.atp[::2]])
    turns *= np.where(turns[:, :1] != 0, np.sign(turns[:, :1]), np.sign(turns[:, 1:]))
    driven = turns.any(axis=1)  # a cycle with neither step nor ATP carries no net flux
    kinds, kind = np.unique(turns[driven], axis=0, return_inverse=True)

    by_edge = np.column_stack([motor.edges.steps != 0, motor.edges.exponents])
    products = np.vstack([rooted @ by_edge, looped[driven] @ by_edge / 2])
    power = (products[:, 0] - products[: len(rooted), 0].min()).astype(int)
    log_size, varying = products[:, 1], products[:, 2:]
    group = np.concatenate([np.zeros(len(rooted), int), 1 + kind.ravel()])

    keys = np.column_stack([group, power, varying.round(13)])
    _, first, term = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    term = term.ravel()
    largest = np.full(len(first), -np.inf)
    np.maximum.at(largest, term, log_size)
    share = np.exp(log_size - largest[term])
    can_leave = np.tile(np.isin(motor.states, motor.exits), len(rooted) // len(motor.states))
    members = np.vstack([group == 0, np.pad(can_leave, (0, len(kind)))])
    members = np.vstack([members, group == 1 + np.arange(len(kinds))[:, None]])
    sizes = np.array([np.bincount(term, share * member) for member in members])

    degree = int(power.max())  # h^p = h^p (h + ρ)^(d−p) spreads over the powers from p up
    span = range(degree + 1)
    spread = np.array([[comb(degree - p, k - p) if k >= p else 0 for p in span] for k in span])
    return Kinetics(
        motor=motor,
        exponents=np.column_stack([largest, varying[first], members[2:, first].T]),
        gather=(sizes[:, None] * spread[:, power[first]]).reshape(-1, len(first)),
        weights=int((group[first] == 0).sum()),
        cycle_atp=kinds[:, 1].astype(float),
        cycle_steps=kinds[:, 0].astype(float),
    )
