"""Closures on an open track of so many sites."""

from dataclasses import replace
from typing import Any, cast

import numpy as np

from ...common.checks import Array
from ...common.progress import progress
from ...model.rules import Lattice
from .row import Edge, NotConverged, Row, settle, uniform
from .starts import Starts
from .window import ALWAYS, LAST, Window

#: A track of more windows than this is reached through shorter ones.
SHORT = 12


def open_track(lattice: Lattice, size: int, starts: Starts) -> tuple[float, float, Array]:
    """Net steps and ATP a second on the whole track, and the density of each site."""
    window = Window(lattice, size)
    guess = uniform(window, 0.3, lattice.sites - size + 1)
    row = starts.settle(window, guess, Edge.WALL, Edge.WALL, afresh=lambda: _grow(lattice, size))

    count = len(window.forward)
    joint = row.probability.reshape(-1, *[count] * size)
    if size == 1:
        single = joint
        pairs = joint[:-1, :, None] * joint[1:, None, :]
    else:
        pairs = joint if size == 2 else np.vstack([joint.sum(axis=3), joint[-1:].sum(axis=1)])
        single = np.vstack([pairs.sum(axis=2), pairs[-1:].sum(axis=1)])
    steps, atp = window.bond_flows(*np.indices((count, count)))
    bound = (pairs * atp).sum() + (single @ window.atp[ALWAYS]).sum()
    bound += single[-1] @ window.atp[LAST]
    if lattice.track.binds:
        moved = float((pairs * steps).sum())
    else:  # every bond carries what enters, which is no small difference of large flows
        entering = window.end_flow(row.probability[0], entry=True)
        if not abs(window.end_flow(row.probability[-1], entry=False) / entering - 1) < 1e-4:
            raise NotConverged  # the trickle that would place a jam's edge is below rounding
        moved = len(pairs) * entering
    return moved, bound, single[:, 1:].sum(axis=1)


def _grow(lattice: Lattice, size: int) -> Row:
    """Solve a short track, stretch its solution to twice the length, solve that, and so on.

    A jam's edge moves only a few sites in one step of the solver. This way it never has far to
    go, and the cost is proportional to the length.
    """
    counts = [lattice.sites - size + 1]
    while counts[0] > SHORT:
        counts.insert(0, (counts[0] + 1) // 2)
    windows = [Window(_shortened(lattice, count + size - 1), size) for count in counts]
    row = settle(windows[0], uniform(windows[0], 0.3, counts[0]), Edge.WALL, Edge.WALL)
    with progress(sum(counts[1:]), "site") as bar:
        for window, count in zip(windows[1:], counts[1:], strict=True):
            row = settle(window, _longer(row, count, lattice), Edge.WALL, Edge.WALL)
            bar.update(count)
    return row


def _shortened(lattice: Lattice, sites: int) -> Lattice:
    """Fewer sites, with as much binding on all of them together."""
    numbers, scale = lattice.track.numbers(), lattice.sites / sites
    binding = {name: min(numbers[name] * scale, 1e12) for name in ("attach", "detach")}
    return replace(lattice, sites=sites, track=replace(cast(Any, lattice.track), **binding))


def _longer(row: Row, count: int, lattice: Lattice) -> Array:
    """Chances for `count` windows, from those of fewer.

    Binding shapes the whole profile, so with it all windows are spread out. Without it they keep
    their distance from the ends, and the new ones go where the profile is flattest.
    """
    old = len(row.chances)
    if lattice.track.binds:
        return row.chances[[0, *np.linspace(1, old - 2, count - 2).round().astype(int), -1]]
    flattest = 1 + np.abs(row.probability[2:] - row.probability[:-2]).sum(axis=1).argmin()
    return np.insert(row.chances, [flattest] * (count - old), row.chances[flattest], axis=0)
