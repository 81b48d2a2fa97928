"""The graph of a motor: its transitions and their cycles."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..common import checks
from ..common.checks import Array, Indices

#: A number, or the name of a parameter.
Factor = float | str
BALANCE = "balance"
#: The backward rate of a one-way transition.
NO_WAY_BACK = (0.0,)
SPECIES = ("ATP", "ADP", "Pi")

MAX_STATES = 30
MAX_TRANSITIONS = 60
MAX_TREES = 50_000


@dataclass(frozen=True, kw_only=True)
class Transition:
    """A change of state. Each rate constant is the product of its factors."""

    source: str
    target: str
    forward: tuple[Factor, ...]
    backward: tuple[Factor, ...]
    step: int = 0
    binds: tuple[str, ...] = ()
    releases: tuple[str, ...] = ()
    theta: Factor = 0.0
    chi: Factor = 0.0
    theta_forward: Factor | None = None  # both None where `theta` shares out the load
    theta_backward: Factor | None = None

    @property
    def one_way(self) -> bool:
        return self.backward == NO_WAY_BACK

    @property
    def format(self) -> int:
        """The lowest format of motor file that holds it."""
        return 2 if self.one_way or self.theta_forward is not None else 1

    @property
    def rates(self) -> tuple[Factor, ...]:
        """The factors of both rate constants."""
        return *self.forward, *self.backward

    @property
    def load_factors(self) -> tuple[Factor | None, ...]:
        return self.theta, self.chi, self.theta_forward, self.theta_backward

    @cached_property
    def fingerprint(self) -> tuple[Any, ...]:
        """What stored runs know it by. Fields that it leaves at None do not count."""
        return tuple(value for value in astuple(self) if value is not None)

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
            table["step"] = self.step
        if self.theta_forward is not None:
            both = {"theta_forward": self.theta_forward, "theta_backward": self.theta_backward}
            table |= {key: value for key, value in both.items() if value}
        elif self.step:
            table["theta"] = self.theta
        return table | ({"chi": self.chi} if self.chi else {})


class Edges(NamedTuple):
    """A motor as the solvers read it: each transition forwards, then backwards if it can go so."""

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
    """(from, to) state numbers of each transition forwards, then backwards, one-way or not."""
    pairs = [(states.index(t.source), states.index(t.target)) for t in transitions]
    return np.array([edge for i, j in pairs for edge in ((i, j), (j, i))])


def is_edge(transitions: Sequence[Transition]) -> NDArray[np.bool_]:
    """Which rows of `edge_ends` a motor can take."""
    return np.array([way for t in transitions for way in (True, not t.one_way)])


def reachable(count: int, ends: Indices) -> NDArray[np.bool_]:
    """[i, j]: whether these edges lead from state i to state j.

    Importing `scipy.sparse.csgraph` for this would take longer than importing all of motorlib.
    """
    leads = np.eye(count, dtype=bool)
    leads[ends[:, 0], ends[:, 1]] = True
    return np.linalg.matrix_power(leads, count).astype(bool)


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


def cycle_basis(
    states: Sequence[str], transitions: Sequence[Transition], among: Sequence[int]
) -> tuple[Array, list[int]]:
    """The independent cycles `among` some transitions, taken in order, and those that close them.

    A cycle is a row of ±1 by transition. The one that closes it is in no other.
    """
    ends = edge_ends(states, transitions)[::2]
    labels, tree = np.arange(len(states))[None], np.zeros(len(ends), bool)
    for k in (*among, *range(len(ends))):  # the others only complete the tree
        tree[k] |= labels[0, ends[k, 0]] != labels[0, ends[k, 1]]
        labels = merge(labels, *ends[k])
    paths = tree_paths(len(states), ends, tree[None])
    closers = [int(k) for k in among if not tree[k]]
    cycles = [closed_cycles(ends, paths, k)[0] for k in closers]
    return np.array(cycles, dtype=float).reshape(-1, len(ends)), closers


def net_turns(states: Sequence[str], transitions: Sequence[Transition]) -> Array:
    """The net steps, and the net ATP, around each independent cycle."""
    cycles, _ = cycle_basis(states, transitions, range(len(transitions)))
    return (cycles @ np.array([(t.step, t.atp) for t in transitions])).T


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

    ends, start = edge_ends(states, transitions), states.index(entry)
    leads = reachable(len(states), ends[is_edge(transitions)])
    for k, state in enumerate(states):
        if not leads[start, k]:
            raise ValueError(
                f"states: {state!r} cannot be reached from the entry state {entry!r}; "
                "add a transition that leads to it, or remove it"
            )
        if not leads[k, start]:
            raise ValueError(
                f"states: nothing leads from {state!r} back to the entry state {entry!r}; "
                "add a transition that closes the cycle, or check the direction of the one-way ones"
            )
    if not net_turns(states, transitions)[0].any():
        raise ValueError(
            "transitions: no cycle has a net step, so the motor goes nowhere; "
            "close a cycle through a transition with step = 1"
        )
    identity = np.eye(len(states))[1:]
    incidence = identity[:, ends[::2, 1]] - identity[:, ends[::2, 0]]
    trees = round(np.linalg.det(incidence @ incidence.T))  # Kirchhoff's count
    if trees > MAX_TREES:
        raise ValueError(
            f"transitions: the network has {trees:,} spanning trees and the limit is "
            f"{MAX_TREES:,}; remove the least used transitions, or merge states"
        )
