"""The graph of a motor: its transitions and their cycles."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..common import checks
from ..common.checks import Array, Indices

#: A number, or the name of a parameter.
Factor = float | str
BALANCE = "balance"
SPECIES = ("ATP", "ADP", "Pi")

MAX_STATES = 30
MAX_TRANSITIONS = 60
MAX_TREES = 50_000


@dataclass(frozen=True, kw_only=True)
class Transition:
    """A reversible change of state. Each rate constant is the product of its factors."""

    source: str
    target: str
    forward: tuple[Factor, ...]
    backward: tuple[Factor, ...]
    step: int = 0
    binds: tuple[str, ...] = ()
    releases: tuple[str, ...] = ()
    theta: Factor = 0.0
    chi: Factor = 0.0

    @property
    def atp(self) -> int:
        """Net ATP taken from solution in the forward direction."""
        return ("ATP" in self.binds) - ("ATP" in self.releases)

    @property
    def action(self) -> str:
        parts = [f"+{s}" for s in self.binds] + [f"−{s}" for s in self.releases]
        return " ".join(parts + {1: ["step"], -1: ["back step"], 0: []}[self.step])

    def place(self, position: int) -> str:
        return f"transition {position} ({self.source} → {self.target})"

    def as_table(self) -> dict[str, Any]:
        """Its keys in a motor file."""
        table: dict[str, Any] = {"from": self.source, "to": self.target}
        for key in ("binds", "releases", "forward", "backward"):
            if items := getattr(self, key):
                table[key] = items[0] if len(items) == 1 else items
        if self.step:
            table |= {"step": self.step, "theta": self.theta}
        return table | ({"chi": self.chi} if self.chi else {})


class Edges(NamedTuple):
    """A motor as the solvers read it. Transition t is edge 2t forwards and 2t + 1 backwards."""

    ends: Indices  # [edge]: the numbers of the states that it leads from and to
    steps: Indices
    atp: Indices  # net ATP bound
    exponents: Array  # [edge, feature]: the logarithm of a rate is exponents @ features
    chis: Array  # the distinct non-zero chemical load factors

    def features(self, dmu: Array, x: Array) -> Array:
        """Rows 1, Δμ, x and log(2 / (1 + exp(χx))) for each χ; a column for each point."""
        gates = np.log(2) - np.logaddexp(0, self.chis[:, None] * x)
        return np.vstack([np.ones_like(x), dmu, x, gates])


def edge_ends(states: Sequence[str], transitions: Sequence[Transition]) -> Indices:
    """(from, to) state numbers of every edge: each transition forwards, then backwards."""
    pairs = [(states.index(t.source), states.index(t.target)) for t in transitions]
    return np.array([edge for i, j in pairs for edge in ((i, j), (j, i))])


def incidence(count: int, ends: Indices) -> NDArray[np.float64]:
    """A column for each transition: +1 at its target and −1 at its source."""
    identity = np.eye(count)
    return identity[:, ends[:, 1]] - identity[:, ends[:, 0]]


def merge(labels: Indices, i: int, j: int) -> Indices:
    """In each row of component labels, join the components of states i and j."""
    return np.where(labels == labels[:, [j]], labels[:, [i]], labels)


def tree_paths(count: int, ends: Indices, trees: NDArray[np.bool_]) -> NDArray[np.int8]:
    """[tree, state, transition]: ±1 along the tree's path from the first state to that state."""
    paths = np.zeros((len(trees), count, len(ends)), np.int8)
    reached = np.zeros((len(trees), count), bool)
    reached[:, 0] = True
    while not reached.all():
        for k, (i, j) in enumerate(ends):
            for near, far, sign in ((i, j, 1), (j, i, -1)):
                grow = trees[:, k] & reached[:, near] & ~reached[:, far]
                paths[grow, far] = paths[grow, near]
                paths[grow, far, k] = sign
                reached[grow, far] = True
    return paths


def closed_cycles(ends: Indices, paths: NDArray[np.int8], k: int) -> NDArray[np.int8]:
    """[tree, transition]: ±1 around the cycle that transition k, taken forwards, closes."""
    cycles = paths[:, ends[k, 0]] - paths[:, ends[k, 1]]
    cycles[:, k] += 1
    return cycles


def check_network(
    states: Sequence[str], entry: str, exits: Sequence[str], transitions: Sequence[Transition]
) -> None:
    """Refuse a graph that is not a connected network with a step, or is too large to solve."""
    if len(states) > MAX_STATES or len(transitions) > MAX_TRANSITIONS:
        raise ValueError(
            f"{len(states)} states and {len(transitions)} transitions are too many; "
            f"the limits are {MAX_STATES} and {MAX_TRANSITIONS}"
        )
    named = [("entry", entry), *(("exit", state) for state in exits)]
    named += [(t.place(k), s) for k, t in enumerate(transitions, 1) for s in (t.source, t.target)]
    for place, state in named:
        if state not in states:
            raise ValueError(f"{place}: {checks.unknown('state', state, states)}")
    if not any(t.step for t in transitions):
        raise ValueError("transitions: none moves the motor; give one of them step = 1")

    ends = edge_ends(states, transitions)[::2]
    labels = np.arange(len(states))[None]
    for i, j in ends:
        labels = merge(labels, i, j)
    for state, label in zip(states, labels[0], strict=True):
        if label != labels[0, states.index(entry)]:
            raise ValueError(
                f"states: {state!r} cannot be reached from the entry state {entry!r}; "
                "add a transition that leads to it, or remove it"
            )
    reduced = incidence(len(states), ends)[1:]
    trees = round(np.linalg.det(reduced @ reduced.T))  # Kirchhoff's count
    if trees > MAX_TREES:
        raise ValueError(
            f"transitions: the network has {trees:,} spanning trees and the limit is "
            f"{MAX_TREES:,}; remove the least used transitions, or merge states"
        )
