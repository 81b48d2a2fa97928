"""Detailed balance: derive what was left to it, and check all the rest.

Around a reversible cycle, the forward rates over the backward ones multiply to exp(Δμ × ATP −
x × steps). So at equilibrium their logarithms add up to zero, and the load factors add up to the
steps. Each of the two is one linear equation for each independent cycle. A cycle through a
one-way transition is exempt.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..common.checks import Array
from .network import BALANCE, Factor, Transition, cycle_basis, edge_ends

TOLERANCE = 1e-9
MAX_LOG_RATE = 230.0  # e^230 is 1e100
DIRECTIONS = ("forward", "backward")


class Balanced(NamedTuple):
    log_rates: Array  # [transition, direction], at equilibrium; 0 where there is no way back
    load_factors: Array  # [transition, direction]: θf and θb
    derived: dict[str, float]


class Sums:
    """A number for each transition and direction: a known part, plus some of the unknowns."""

    def __init__(self, count: int) -> None:
        self.known = np.zeros((count, 2))
        self.uses: dict[str, Array] = {}  # how often each unknown enters, shaped as `known`

    def add(self, term: Factor, transition: int, direction: int) -> None:
        """Add a number, or the unknown of that name."""
        if isinstance(term, str):
            self.uses.setdefault(term, np.zeros_like(self.known))[transition, direction] += 1
        else:
            self.known[transition, direction] += term

    def is_open(self) -> np.ndarray:
        """Which transitions hold an unknown."""
        return sum(self.uses.values(), np.zeros_like(self.known)).sum(axis=1) > 0

    def solve(self, cycles: Array, signs: Array, goal: Array) -> tuple[Array, Array, Array]:
        """Make the directions, added with `signs` around each cycle, reach its `goal`.

        Returns the unknowns, all the numbers, and by how much each cycle misses.
        """
        names = list(self.uses)
        uses = np.reshape(list(self.uses.values()), (len(names), *self.known.shape))
        matrix, excess = cycles @ (uses @ signs).T, cycles @ (self.known @ signs) - goal

        # Solve from as few cycles as will do, so that a mismatch shows whole in another one.
        rows: list[int] = []
        for row in range(len(cycles)):
            if names and np.linalg.matrix_rank(matrix[[*rows, row]]) > len(rows):
                rows.append(row)
        if len(rows) < len(names):
            fixed = np.diag(np.linalg.pinv(matrix) @ matrix) > 1 - 1e-9
            loose = ", ".join(name for name, ok in zip(names, fixed, strict=True) if not ok)
            raise ValueError(
                f"detailed balance cannot fix {loose}: each independent reversible cycle fixes one "
                f"rate and one load factor; give a value for {len(names) - len(rows)} of these"
            )
        unknowns = np.linalg.solve(matrix[rows], -excess[rows]) if names else np.zeros(0)
        return unknowns, self.known + uses.transpose(1, 2, 0) @ unknowns, excess + matrix @ unknowns


def solve_balance(
    states: Sequence[str],
    transitions: Sequence[Transition],
    parameters: Mapping[str, float],
    concentrations: Mapping[str, float],
) -> Balanced:
    """Every rate and load factor of a motor. One error names all the cycles that are off."""
    rates = _log_rates(transitions, parameters, concentrations)
    factors = _load_factors(transitions, parameters)
    steps = np.array([t.step for t in transitions])

    cycles, closers = _reversible_cycles(states, transitions, rates)
    logs, log_rates, missed = rates.solve(cycles, np.array([1.0, -1]), np.zeros(len(cycles)))
    problems, remedies = [], []
    for i in np.flatnonzero(np.abs(missed) > TOLERANCE):
        size, route = abs(missed[i]), _route(states, transitions, cycles[i] * np.sign(missed[i]))
        ratio = f"1 + {size:.2g}" if size < 1e-3 else f"{math.exp(min(size, 700)):.4g}"
        problems.append(
            f"the rates break detailed balance around {route}: at equilibrium their product is "
            f"{ratio} times that of the reverse rates, a mismatch of {size:.3g} kT"
        )
        remedies.append(_place_of("backward", closers[i], transitions))

    cycles, closers = _reversible_cycles(states, transitions, factors)
    thetas, load_factors, missed = factors.solve(cycles, np.ones(2), cycles @ steps)
    for i in np.flatnonzero(np.abs(missed) > TOLERANCE):
        cycle = cycles[i] * (np.sign(cycles[i] @ steps) or 1)
        problems.append(
            f"the load factors break detailed balance around {_route(states, transitions, cycle)}: "
            f"they add up to {cycle @ load_factors.sum(axis=1):.10g}, but it makes "
            f"{cycle @ steps + 0.0:g} net steps"
        )
        remedies.append(_place_of("theta_backward", closers[i], transitions))
    if problems:
        remedy = f'correct them, or set to "{BALANCE}": {"; ".join(remedies)}'
        raise ValueError("\n".join([*problems, remedy]))

    if max(np.abs(log_rates).max(), np.abs(logs).max(initial=0)) > MAX_LOG_RATE:
        worst = int(np.abs(log_rates).max(axis=1).argmax())
        raise ValueError(
            f"{transitions[worst].place(worst + 1)}: with detailed balance, a rate falls "
            "outside 1e-100 to 1e100 /s; check the units of the rates around it"
        )
    values = [*map(math.exp, logs), *thetas.tolist()]
    derived = dict(zip([*rates.uses, *factors.uses], values, strict=True))
    return Balanced(log_rates, load_factors, derived)


def _value(factor: Factor, parameters: Mapping[str, float], place: str) -> Factor:
    """Its number, or else the name of the unknown: its own, or `place` if it has none."""
    if not isinstance(factor, str):
        return factor
    return place if factor == BALANCE else parameters.get(factor, factor)


def _log_rates(
    transitions: Sequence[Transition],
    parameters: Mapping[str, float],
    concentrations: Mapping[str, float],
) -> Sums:
    sums = Sums(len(transitions))
    for k, t in enumerate(transitions):
        sides = [(t.forward, t.binds), (t.backward, t.releases)]
        for side, (factors, bound) in enumerate(sides[:1] if t.one_way else sides):
            sums.known[k, side] = sum(math.log(concentrations[species]) for species in bound)
            for factor in factors:
                value = _value(factor, parameters, f"{DIRECTIONS[side]} rate of {t.place(k + 1)}")
                sums.add(value if isinstance(value, str) else math.log(value), k, side)
    return sums


def _load_factors(transitions: Sequence[Transition], parameters: Mapping[str, float]) -> Sums:
    sums = Sums(len(transitions))
    for k, t in enumerate(transitions):
        if t.theta_forward is None or t.theta_backward is None:
            theta = parameters[t.theta] if isinstance(t.theta, str) else t.theta
            sums.known[k] = theta * t.step, (1 - theta) * t.step
            continue
        for side, factor in enumerate((t.theta_forward, t.theta_backward)):
            value = _value(factor, parameters, f"theta_{DIRECTIONS[side]} of {t.place(k + 1)}")
            sums.add(value, k, side)
    return sums


def _reversible_cycles(
    states: Sequence[str], transitions: Sequence[Transition], sums: Sums
) -> tuple[Array, list[int]]:
    """Independent cycles, and the transition that closes each. Those with no unknown come first."""
    order = [k for k in np.argsort(sums.is_open(), kind="stable") if not transitions[k].one_way]
    return cycle_basis(states, transitions, order)


def _route(states: Sequence[str], transitions: Sequence[Transition], cycle: Array) -> str:
    ends, members = edge_ends(states, transitions)[::2], np.flatnonzero(cycle)
    following = dict(ends[k, :: int(cycle[k])].tolist() for k in members)
    walk = [min(following)]
    for _ in members:
        walk.append(following[walk[-1]])
    numbers = ", ".join(str(k + 1) for k in members)
    return f"the cycle {' → '.join(states[s] for s in walk)} (transitions {numbers})"


def _place_of(key: str, k: int, transitions: Sequence[Transition]) -> str:
    """Where a file gives this key of transition k: there, or in a parameter of its own."""
    t = transitions[k]
    everywhere = [name for other in transitions for name in (*other.rates, *other.load_factors)]
    for factor in t.backward if key == "backward" else [t.theta_backward]:
        if isinstance(factor, str) and factor != BALANCE and everywhere.count(factor) == 1:
            return f"[parameters] {factor}"
    if key == "theta_backward" and t.theta_backward is None and t.step:
        key += ", with theta_forward in place of theta,"
    return f"{key} of {t.place(k + 1)}"
