"""The products of rates in the matrix-tree theorem, which depend on a motor's graph alone.

A state's weight has one product for each spanning tree, with every edge directed towards that
state. A cycle's flux has one for each way of joining the other states to the cycle by branches
that lead into it (Hill, 1966).
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..common.checks import Indices
from ..model.motor import Motor
from ..model.network import closed_cycles, edge_ends, is_edge, merge, tree_paths

Counts = NDArray[np.int8]


class Products(NamedTuple):
    """Which edges enter each product of rates.

    A reversible cycle's two senses share one product, their geometric mean. So `looped` counts
    in halves. A cycle through a one-way transition has the product of the sense that it can take.
    """

    rooted: Counts  # [product, edge]: 1 for the edges of a tree
    root: Indices  # [product]: the state that the tree leads to
    looped: Counts  # [product, edge]: twice the power of each rate, on a cycle and its branches
    cycles: Counts  # [product, transition]: ±1 around that cycle, in that sense
    one_way: NDArray[np.bool_]  # [product]: whether it has only that sense


def products_of(motor: Motor) -> Products:
    ends = edge_ends(motor.states, motor.transitions)[::2]
    exists = is_edge(motor.transitions)
    return _products(len(motor.states), tuple(map(tuple, ends.tolist())), tuple(exists.tolist()))


@lru_cache(maxsize=8)
def _products(count: int, pairs: tuple[tuple[int, int], ...], exists: tuple[bool, ...]) -> Products:
    ends, missing = np.array(pairs), ~np.array(exists)
    trees = _spanning_trees(count, ends)
    paths = tree_paths(count, ends, trees)

    # Direct each tree towards the first state; to move the root, reverse the path to the new one.
    outward = np.sign(paths.sum(axis=1, dtype=np.int8))[:, None]
    direction = 2 * paths - outward  # [tree, root, transition]: +1 forwards, −1 backwards
    rooted = np.stack([direction > 0, direction < 0], axis=-1).astype(np.int8)

    # A tree and one more transition, k, are a cycle with branches. Any transition of that cycle
    # could have been the added one; to count the graph once, k must be the first of them.
    looped, cycles, senses = [], [], []
    for k, (source, _) in enumerate(pairs):
        cycle = closed_cycles(ends, paths, k)
        new = ~trees[:, k] & ~cycle[:, :k].any(axis=1)
        cycle = cycle[new]
        sense = np.sign(cycle[:, missing[1::2]].sum(axis=1, dtype=np.int8))  # 0 if reversible
        along = sense[:, None] * cycle
        halves = np.stack([1 + along, 1 - along], axis=-1)
        looped.append(np.where(cycle[..., None] != 0, halves, 2 * rooted[new, source]))
        cycles.append(np.where(sense[:, None] != 0, along, cycle))
        senses.append(sense)

    # A product that goes against a one-way transition is zero.
    to_roots, to_cycles = (c.reshape(-1, len(missing)) for c in (rooted, np.vstack(looped)))
    tree, loop = (~c[:, missing].any(axis=1) for c in (to_roots, to_cycles))
    return Products(
        rooted=to_roots[tree][:, ~missing],
        root=np.tile(np.arange(count), len(trees))[tree],
        looped=to_cycles[loop][:, ~missing],
        cycles=np.vstack(cycles)[loop],
        one_way=np.concatenate(senses)[loop] != 0,
    )


def _spanning_trees(count: int, ends: Indices) -> NDArray[np.bool_]:
    """Every spanning tree, as a row that marks the transitions in it.

    Each partial tree takes the next transition if that closes no cycle, and skips it if the later
    transitions can still join its two states.
    """
    labels = np.arange(count)[None]  # [partial tree, state]: equal for states that it joins
    chosen = np.zeros((1, len(ends)), bool)
    for k, (i, j) in enumerate(ends):
        rest = labels
        for later in ends[k + 1 :]:
            rest = merge(rest, *later)
        may_skip = rest[:, i] == rest[:, j]
        may_take = labels[:, i] != labels[:, j]
        taken = chosen[may_take]
        taken[:, k] = True
        chosen = np.vstack([chosen[may_skip], taken])
        labels = np.vstack([labels[may_skip], merge(labels[may_take], i, j)])
    return chosen
