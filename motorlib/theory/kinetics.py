"""One motor at every density at once, by the matrix-tree theorem.

A state's stationary weight is a sum over spanning trees of products of rates. The net flux
around a cycle is such a sum times 1 − exp(−affinity) (Hill, 1966), so that opposing fluxes
are never subtracted. Mechanical exclusion multiplies each step by the vacancy h = 1 − ρ, which
makes all these sums polynomials in h. They are kept as Σ c[k] h^k ρ^(d−k): weights then have
positive coefficients, and a root in the odds u = h/ρ gives both ρ and h to full precision.
A motor that idles at s has its chemistry multiplied by h + sρ, which keeps that form.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import comb
from typing import NamedTuple

import numpy as np

from ..common.checks import Array, Indices, Value
from ..model.motor import Motor
from .trees import Products, products_of

#: Multiplications in one matrix product. Beyond this OpenBLAS starts threads, which make a curve
#: several times slower when the other cores are busy.
BLOCK = 250_000
#: Below this, the product of two coefficients would underflow.
SMALLEST = 1e-140
#: Less idling than this counts as none, since its powers would fall below SMALLEST.
NO_IDLING = 1e-24


class Polynomials(NamedTuple):
    """Coefficients by [power, point]. Divided by `weight`, the others are per-motor averages."""

    weight: Array
    leaving: Array  # the share of motors in an exit state
    steps: Array  # net steps a second
    atp: Array  # net ATP a second

    def take(self, points: Indices) -> "Polynomials":
        return Polynomials(*(c[:, points] for c in self))


def evaluate(c: Array, density: Array, vacancy: Array) -> Array:
    """Σ c[k] h^k ρ^(d−k), by Horner's rule."""
    total, power = c[-1], density
    for coefficient in c[-2::-1]:
        total = total * vacancy + coefficient * power
        power = power * density
    return total


def shifted(c: Array, below: int, above: int) -> Array:
    """The polynomial times u^below, with room for `above` higher powers."""
    result = np.zeros((below + len(c) + above, c.shape[1]))
    result[below : below + len(c)] = c
    return result


def with_idling(p: Polynomials, idling: Value) -> Polynomials:
    """From a motor that keeps all its chemistry when blocked, to one that keeps a share s.

    Chemistry then has the factor g = h + sρ, and steps have h. That is the same motor with sρ in
    place of ρ, on a clock that runs slower by g. At s = 0 it is the free motor on that clock.
    """
    if np.all(idling == 1):
        return p
    stops = np.less(idling, NO_IDLING)
    degree = 0 if stops.all() else len(p.weight) - 1
    powers_of_s = idling ** np.arange(degree, -1, -1)[:, None]
    free = np.array([[comb(degree, k)] for k in range(degree + 1)])  # (h + ρ)^degree, which is 1

    def slowed(c: Array, clock: Value) -> Array:
        c = np.where(stops, free * c[-1], powers_of_s * c[-1 - degree :])
        return shifted(c, 1, 0) + clock * shifted(c, 0, 1)  # times h + clock × ρ

    s = np.where(stops, 0, idling)
    return Polynomials(
        slowed(p.weight, 1), slowed(p.leaving, 1), slowed(p.steps, s), slowed(p.atp, s)
    )


def occupancy(motor: Motor, log_rates: Array) -> Array:
    """The share of time in each state, given the logarithm of every edge's rate."""
    products = products_of(motor)
    logs = products.rooted @ log_rates
    weights = np.bincount(products.root, np.exp(logs - logs.max()))
    return weights / weights.sum()


@dataclass(frozen=True, eq=False)
class Kinetics:
    """A motor's sums, as gather @ exp(exponents @ features).

    The sums are the weight of all states, that of the exit states, and the flux of each kind of
    cycle. Cycles are of one kind if a turn makes the same steps and uses the same ATP, and if
    both or neither are one-way.
    """

    motor: Motor
    exponents: Array  # [term, feature]: `Edges.features`, then |affinity|/2 of each kind of cycle
    gather: Array  # [sum × power of h, term]
    weights: int  # the first so many terms are those of the state weights
    cycle_steps: Array  # [kind]
    cycle_atp: Array  # [kind]
    one_way: np.ndarray  # [kind]

    @property
    def _atp_per_step(self) -> Array:
        """Of each stepping cycle. No load reverses a one-way cycle: it counts as infinite."""
        stepping = self.cycle_steps != 0
        ratio = self.cycle_atp[stepping] / self.cycle_steps[stepping]
        return np.where(self.one_way[stepping], np.inf, ratio)

    @property
    def most_work(self) -> float:
        """ATP per step of the cycle that uses most: no motor pulls x above this times Δμ."""
        return float(self._atp_per_step.max())

    @property
    def tight(self) -> bool:
        """Whether all stepping cycles use the same ATP per step, and so reverse at one load."""
        return bool(self._atp_per_step.min() == self.most_work < np.inf)

    def at(self, dmu: Array, x: Array, idling: Value, slack: Array | None = None) -> Polynomials:
        """`slack`, for a tight motor, is the load left before stall, more exact than x gives."""
        atp, steps = self.cycle_atp[:, None], self.cycle_steps[:, None]
        affinity = atp * dmu - steps * x
        if slack is not None:
            affinity = np.where(steps != 0, steps * slack, affinity)
        sums = self._sums(np.vstack([self.motor.edges.features(dmu, x), np.abs(affinity) / 2]))
        weight, leaving, gross = sums[0], sums[1], sums[2:]
        # `gross` is the flux of a cycle in its faster sense; this share of it is not undone.
        net_share = np.sign(affinity) * -np.expm1(-np.abs(affinity))
        net_share[self.one_way] = 1
        flux = gross * net_share[:, None]
        net_steps, net_atp = ((per_turn[:, None] * flux).sum(axis=0) for per_turn in (steps, atp))
        return with_idling(Polynomials(weight, leaving, net_steps, net_atp), idling)

    def _sums(self, features: Array) -> Array:
        """[sum, power of h, point], in units of the largest term of the weight at each point."""
        count, points = 2 + len(self.cycle_steps), features.shape[1]
        sums: Array = np.empty((len(self.gather), points))
        width = max(8, BLOCK // max(self.exponents.size, self.gather.size))
        for start in range(0, points, width):
            logs = self.exponents @ features[:, start : start + width]
            logs -= logs[: self.weights].max(axis=0)
            sums[:, start : start + width] = self.gather @ np.exp(logs, out=logs)
        return sums.reshape(count, len(sums) // count, points)


@lru_cache(maxsize=64)
def kinetics(motor: Motor) -> Kinetics:
    """Do once for a motor all that does not depend on Δμ, the load or the density.

    A product of rates is size × exp(exponents @ features) × h^power. Many products differ in
    their size alone, so they add up to one term, and `Kinetics.at` has far fewer to sum.
    """
    products, edges = products_of(motor), motor.edges
    trees = len(products.rooted)
    counted, kinds, kind = _kinds_of_cycle(motor, products)

    # 1. To multiply rates, add their steps (each is a factor h) and their exponents.
    by_edge = np.column_stack([edges.steps != 0, edges.exponents])
    totals = np.vstack([products.rooted @ by_edge, products.looped[counted] @ by_edge / 2])
    power = (totals[:, 0] - totals[:trees, 0].min()).astype(int)  # a common power of h cancels
    log_size, varying = totals[:, 1], totals[:, 2:]

    # 2. Mark the sums that each product enters: all states, the exit states, each kind of cycle.
    group = np.concatenate([np.zeros(trees, int), 1 + kind])
    is_exit = np.pad(np.isin(motor.states, motor.exits)[products.root], (0, len(kind)))
    in_kind = group == 1 + np.arange(len(kinds))[:, None]
    in_sum = np.vstack([group == 0, is_exit, in_kind])

    # 3. Merge like products into terms. Sizes are kept relative to the largest of each term.
    keys = np.column_stack([group, power, varying.round(13)])
    _, first, term = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    term = term.ravel()
    largest = np.full(len(first), -np.inf)
    np.maximum.at(largest, term, log_size)
    relative = np.exp(log_size - largest[term])
    sizes = np.array([np.bincount(term, relative * member) for member in in_sum])  # [sum, term]

    # 4. Bring all terms to one degree d: h^p = h^p (h + ρ)^(d−p) spreads over the powers from p up.
    degree = int(power.max())
    span = range(degree + 1)
    spread = np.array([[comb(degree - p, k - p) if k >= p else 0 for p in span] for k in span])
    one_way = kinds[:, 2] != 0
    return Kinetics(
        motor=motor,
        # The geometric mean of a cycle's two senses, times exp(|affinity|/2), is the faster one.
        exponents=np.column_stack([largest, varying[first], in_kind[:, first].T & ~one_way]),
        gather=(sizes[:, None] * spread[:, power[first]]).reshape(-1, len(first)),
        weights=int((group[first] == 0).sum()),
        cycle_steps=kinds[:, 0].astype(float),
        cycle_atp=kinds[:, 1].astype(float),
        one_way=one_way,
    )


def _kinds_of_cycle(motor: Motor, products: Products) -> tuple[np.ndarray, Indices, Indices]:
    """Which looped products count, the distinct (steps, ATP, one-way), and the kind of each."""
    steps, atp = (products.cycles @ np.array([(t.step, t.atp) for t in motor.transitions])).T
    counted = (steps != 0) | (atp != 0)
    # A reversible cycle is counted in the sense that steps forward, or else that uses ATP.
    sense = np.where(products.one_way, 1, np.sign(np.where(steps != 0, steps, atp)))
    turns = np.column_stack([sense * steps, sense * atp, products.one_way])
    kinds, kind = np.unique(turns[counted], axis=0, return_inverse=True)
    return counted, kinds, kind.ravel()
