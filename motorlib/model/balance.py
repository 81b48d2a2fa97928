"""Detailed balance: derive the rates that were left to it, and check all the others.

At equilibrium (Δμ = 0, no load) the rates around every cycle have the same product in both
directions. In logarithms that is one linear equation for each independent cycle.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ..common.checks import Array, Indices
from .network import BALANCE, Transition, closed_cycles, edge_ends, merge, tree_paths

TOLERANCE = 1e-9
MAX_LOG_RATE = 230.0  # e^230 is 1e100


def solve_balance(
    states: Sequence[str],
    transitions: Sequence[Transition],
    parameters: Mapping[str, float],
    concentrations: Mapping[str, float],
) -> tuple[Array, dict[str, float]]:
    """The (forward, backward) log rates at equilibrium, and the constants that were derived."""
    known, powers, names = _split_rates(transitions, parameters, concentrations)
    ends = edge_ends(states, transitions)[::2]
    cycles = _basis(len(states), ends, powers.sum(axis=(1, 2)) > 0)
    if not (cycles @ np.array([t.step for t in transitions])).any():
        raise ValueError(
            "transitions: no cycle has a net step, so the motor goes nowhere; "
            "close a cycle through a transition with step = 1"
        )
    matrix = cycles @ (powers[:, 0] - powers[:, 1])
    excess = cycles @ (known[:, 0] - known[:, 1])

    # Solve from as few cycles as will do, so that a mismatch shows whole in another one.
    rows: list[int] = []
    for row in range(len(cycles)):
        if names and np.linalg.matrix_rank(matrix[[*rows, row]]) > len(rows):
            rows.append(row)
    if len(rows) < len(names):
        fixed = np.diag(np.linalg.pinv(matrix) @ matrix) > 1 - 1e-9
        loose = ", ".join(name for name, ok in zip(names, fixed, strict=True) if not ok)
        raise ValueError(
            f"detailed balance cannot fix {loose}: each independent cycle fixes one rate; "
            f"give a value for {len(names) - len(rows)} of these"
        )
    logs = np.linalg.solve(matrix[rows], -excess[rows]) if names else np.zeros(0)
    for cycle, mismatch in zip(cycles, excess + matrix @ logs, strict=True):
        if abs(mismatch) > TOLERANCE:
            raise ValueError(_broken(states, ends, cycle, mismatch))
    log_rates = known + powers @ logs
    if max(np.abs(log_rates).max(), np.abs(logs).max(initial=0)) > MAX_LOG_RATE:
        worst = int(np.abs(log_rates).max(axis=1).argmax())
        raise ValueError(
            f"{transitions[worst].place(worst + 1)}: with detailed balance, a rate falls "
            "outside 1e-100 to 1e100 /s; check the units of the rates around it"
        )
    return log_rates, {name: math.exp(log) for name, log in zip(names, logs, strict=True)}


def _split_rates(
    transitions: Sequence[Transition],
    parameters: Mapping[str, float],
    concentrations: Mapping[str, float],
) -> tuple[Array, Array, list[str]]:
    """Write each log rate as a known part plus powers of the unknown constants."""
    known = np.zeros((len(transitions), 2))
    places: dict[str, list[tuple[int, int]]] = {}
    for k, t in enumerate(transitions):
        sides = (("forward", t.forward, t.binds), ("backward", t.backward, t.releases))
        for side, (direction, factors, bound) in enumerate(sides):
            known[k, side] = sum(math.log(concentrations[species]) for species in bound)
            for factor in factors:
                value = parameters.get(factor, factor) if isinstance(factor, str) else factor
                if not isinstance(value, str):
                    known[k, side] += math.log(value)
                else:
                    name = f"{direction} rate of {t.place(k + 1)}" if value == BALANCE else value
                    places.setdefault(name, []).append((k, side))
    powers = np.zeros((len(transitions), 2, len(places)))
    for column, uses in enumerate(places.values()):
        for k, side in uses:
            powers[k, side, column] += 1
    return known, powers, list(places)


def _basis(count: int, ends: Indices, has_unknown: NDArray[np.bool_]) -> Array:
    """Independent cycles. Those whose rates are all given come first, so they are named first."""
    order = np.argsort(has_unknown, kind="stable")
    labels = np.arange(count)[None]
    tree = np.zeros(len(ends), bool)
    for k in order:
        tree[k] = labels[0, ends[k, 0]] != labels[0, ends[k, 1]]
        labels = merge(labels, *ends[k])
    paths = tree_paths(count, ends, tree[None])
    cycles = [closed_cycles(ends, paths, int(k))[0] for k in order if not tree[k]]
    return np.array(cycles, dtype=float).reshape(-1, len(ends))


def _broken(states: Sequence[str], ends: Indices, cycle: Array, mismatch: float) -> str:
    cycle = cycle * np.sign(mismatch)
    members = np.flatnonzero(cycle)
    following = dict(ends[k, :: int(cycle[k])].tolist() for k in members)
    walk = [min(following)]
    for _ in members:
        walk.append(following[walk[-1]])
    size = abs(mismatch)
    factor = f"1 + {size:.2g}" if size < 1e-3 else f"{math.exp(min(size, 700)):.4g}"
    return (
        f"the rates break detailed balance around the cycle {' → '.join(states[s] for s in walk)} "
        f"(transitions {', '.join(str(k + 1) for k in members)}): at equilibrium their product "
        f"is {factor} times that of the reverse rates, a mismatch of {size:.3g} kT; "
        f'set one more rate of this cycle to "{BALANCE}", or correct it'
    )
