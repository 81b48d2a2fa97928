"""The Markov chain of k sites in a row, built from the rules of the lattice."""

import itertools
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...common.checks import Array, Indices
from ...model.rules import TAKEN, VACANT, WALL, Lattice

#: The kinds of move: on the spot (whatever the neighbours, only with a gap ahead, only on the
#: first site, only on the last), and the two steps.
ALWAYS, GAP_AHEAD, FIRST, LAST, FORWARD, BACK = range(6)


class Layout(NamedTuple):
    """Which configuration leads to which. It is the same at every Δμ and force.

    A `chance` is the probability of one content just outside the window, given the k − 1 sites
    next to it. Only the few that some move needs are kept; those behind the window come first.
    """

    contents: Indices  # [configuration, site]
    order: Indices  # in which to eliminate the configurations
    first: Indices  # [configuration]: its first jump; the next one's is past its last
    target: Indices  # [jump]: the configuration that it leads to
    move: Indices  # [jump]: its place in the flat table of rates
    factor: Indices  # [jump]: the chance that it needs, or after those: ALWAYS, FIRST or LAST
    behind: int  # how many of the chances are for the site behind
    wanted: Indices  # [chance]: the content that it asks for
    rivals: Indices  # [chance, content]: the next window's configurations that share the k − 1
    plans: dict[int, Any]  # what `elimination` has worked out, by the configuration kept to the end


class Window:
    """`size` sites of a lattice, at its Δμ and force."""

    def __init__(self, lattice: Lattice, size: int) -> None:
        self.size = size
        table = _moves_by_kind(lattice)
        self.layout = _layout(size, table.shape[-1], (table[0] > 0).tobytes())
        self.rates = table[0].ravel()[self.layout.move]
        self.atp = table[1].sum(axis=-1)  # [kind, content], a second
        self.forward, self.back = table[0, [FORWARD, BACK]].sum(axis=-1)
        self.exchange = {FIRST: table[0, FIRST].sum(axis=-1), LAST: table[0, LAST, :, 0]}

    def bond_flows(self, left: Indices, right: Indices) -> tuple[Array, Array]:
        """Net steps a second between two sites, and the ATP that takes the gap between them."""
        gap_ahead, gap_behind = right == 0, left == 0
        steps = self.forward[left] * gap_ahead - self.back[right] * gap_behind
        atp = (self.atp[FORWARD] + self.atp[GAP_AHEAD])[left] * gap_ahead
        return steps, atp + self.atp[BACK][right] * gap_behind

    @cached_property
    def bulk(self) -> Array:
        """By configuration: net steps and ATP a second, and motors, each for one site."""
        left, right = self.layout.contents[:, :2].T
        steps, atp = self.bond_flows(left, right)
        return np.array([steps, atp + self.atp[ALWAYS][left], left > 0])

    def end_flow(self, probability: Array, entry: bool) -> float:
        """Motors a second that enter the first window of a track, or leave the last."""
        site, kind = (0, FIRST) if entry else (-1, LAST)
        return probability @ self.exchange[kind][self.layout.contents[:, site]]


def _moves_by_kind(lattice: Lattice) -> Array:
    """Rates, and rates times ATP, by [kind of move, content before, content after]."""
    rules, count = lattice.rules(), len(lattice.motor.states) + 1
    table = np.zeros((2, 6, count, count))
    surroundings = {ALWAYS: (TAKEN, TAKEN), GAP_AHEAD: (VACANT, VACANT)}
    if not lattice.periodic:
        surroundings |= {FIRST: (WALL, TAKEN), LAST: (TAKEN, WALL)}
    for kind, (behind, ahead) in surroundings.items():
        for content in range(count):
            for rate, after, step, atp in rules[behind, content, ahead]:
                row = {0: kind, 1: FORWARD, -1: BACK}[step]
                table[0, row, content, after] += rate
                if atp:
                    table[1, row, content, after] += rate * atp
        if kind != ALWAYS:  # keep only what these surroundings add
            table[:, kind] -= table[:, ALWAYS]
    return table


@lru_cache(maxsize=16)
def _layout(size: int, count: int, possible: bytes) -> Layout:
    moves = np.frombuffer(possible, bool).reshape(6, count, count)
    windows = list(itertools.product(range(count), repeat=size))
    number = {window: i for i, window in enumerate(windows)}
    jumps = []
    for move in np.flatnonzero(moves):
        kind, before, after = map(int, np.unravel_index(move, moves.shape))
        for window in windows:
            for result, needs in _outcomes(window, kind, before, after):
                if result != window:
                    jumps.append((number[window], number[result], move, needs))

    chances = sorted({needs for *_, needs in jumps if isinstance(needs, tuple)})
    factor = {needs: i for i, needs in enumerate([*chances, ALWAYS, FIRST, LAST])}
    rivals = [
        [number[(c, *shared) if side < 0 else (*shared, c)] for c in range(count)]
        for side, shared, _ in chances
    ]
    source, target, move, needed = np.array(sorted((*j[:3], factor[j[3]]) for j in jumps)).T.copy()
    return Layout(
        contents=np.array(windows),
        order=_sparse_order(len(windows), source, target),
        first=np.searchsorted(source, np.arange(len(windows) + 1)),
        target=target,
        move=move,
        factor=needed,
        behind=sum(side < 0 for side, *_ in chances),
        wanted=np.array([content for *_, content in chances]),
        rivals=np.array(rivals),
        plans={},
    )


Sites = tuple[int, ...]
#: The side (−1 behind, +1 ahead), the shared sites, and the content needed outside.
Chance = tuple[int, Sites, int]


def _outcomes(
    window: Sites, kind: int, before: int, after: int
) -> Iterator[tuple[Sites, int | Chance]]:
    """Each way in which a move can act on a window: the result, and what that needs."""
    size = len(window)
    if kind in (ALWAYS, FIRST, LAST):
        for i in {ALWAYS: range(size), FIRST: [0], LAST: [size - 1]}[kind]:
            if window[i] == before:
                yield (*window[:i], after, *window[i + 1 :]), kind
        return
    old = (0, before) if kind == BACK else (before, 0)
    new = (0, after) if kind == FORWARD else (after, 0)
    for i in range(size - 1):
        if window[i : i + 2] == old:
            yield (*window[:i], *new, *window[i + 2 :]), ALWAYS
    if window[0] == old[1]:  # across the edge behind
        yield (new[1], *window[1:]), (-1, window[:-1], old[0])
    if window[-1] == old[0]:  # across the edge ahead
        yield (*window[:-1], new[0]), (1, window[1:], old[1])


def _sparse_order(count: int, source: Indices, target: Indices) -> Indices:
    """An order of elimination that creates few new jumps: SuperLU's minimum degree."""
    from scipy.sparse import csc_array, eye_array
    from scipy.sparse.linalg import splu

    graph = csc_array((np.ones(len(source)), (source, target)), shape=(count, count))
    return np.argsort(
        splu(csc_array(graph + len(source) * eye_array(count)), "MMD_AT_PLUS_A").perm_c
    )
