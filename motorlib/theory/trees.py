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
from ..model.network import closed_cycles, edge_ends, merge, tree_paths

Counts = NDArray[np.int8]


class Products(NamedTuple):
    """Which edges enter each product of rates.

    A cycle's two senses share one product, their geometric mean. So `looped` counts in halves.
    """

    rooted: Counts  # [product, edge]: 1 for the edges of a tree
    root: Indices  # [product]: the state that the tree leads to
    looped: Counts  # [product, edge]: twice the power of each rate, on a cycle and its branches
    cycles: Counts  # [product, transition]: ±1 around that cycle


def products_of(motor: Motor) -> Products:
    ends = edge_ends(motor.states, motor.transitions)[::2]
    return _products(len(motor.states), tuple(map(tuple, ends.tolist())))


@lru_cache(maxsize=8)
def _products(count: int, pairs: tuple[tuple[int, int], ...]) -> Products:
    ends = np.array(pairs)
    trees = _spanning_trees(count, ends)
    paths = tree_paths(count, ends, trees)

    # Direct each tree towards the first state; to move the root, reverse the path to the new one.
    outward = np.sign(paths.sum(axis=1, dtype=np.int8))[:, None]
    direction = 2 * paths - outward  # [tree, root, transition]: +1 forwards, −1 backwards
    rooted = np.stack([direction > 0, direction < 0], axis=-1).astype(np.int8)

    # A tree and one more transition, k, are a cycle with branches. Any transition of that cycle
    # could have been the added one; to count the graph once, k must be the first of them.
    looped, cycles = [], []
    for k, (source, _) in enumerate(pairs):
        cycle = closed_cycles(ends, paths, k)
        new = ~trees[:, k] & ~cycle[:, :k].any(axis=1)
        cycle = cycle[new]
        looped.append(np.where(cycle[..., None] != 0, np.int8(1), 2 * rooted[new, source]))
        cycles.append(cycle)

    edges = 2 * len(pairs)
    root = np.tile(np.arange(count), len(trees))
    return Products(
        rooted.reshape(-1, edges), root, np.vstack(looped).reshape(-1, edges), np.vstack(cycles)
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
