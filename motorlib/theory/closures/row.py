"""Windows in a row, each taking the chances at its edges from its neighbours until all agree.

The unknowns are the logarithms of those chances: four for a pair of six-state motors, where the
pair has 49 configurations. They follow d(chances)/dt = offers − chances in implicit steps, which
grow until they are Newton's.
"""

from enum import Enum
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgbsv

from ...common.checks import Array, Indices, Value
from .elimination import respond
from .window import Window

#: The largest relative change of any chance that one more step of Newton's would make.
TOLERANCE = 1e-9
LONGEST_STEP = 1e16
STATS = [0, 0]


class Edge(Enum):
    """What the first or last window finds outside the row."""

    WALL = "the end of the track"
    ITSELF = "a copy of itself"
    HELD = "the chances that it started with"


class NotConverged(ArithmeticError):
    pass


class Row(NamedTuple):
    chances: Array  # [window, chance], logarithms
    probability: Array  # [window, configuration]
    drift: Value = None  # on a ring: d probability / d log(ρ / (1 − ρ))


def uniform(window: Window, density: float, count: int = 1) -> Array:
    """Chances to start from, with motors spread at random."""
    states = len(window.forward) - 1
    chances = np.where(window.layout.wanted > 0, density / states, 1 - density)
    return np.tile(np.log(chances), (count, 1))


def settle(
    window: Window,
    start: Array,
    behind: Edge,
    ahead: Edge,
    log_odds: float | None = None,
    near: bool = False,
) -> Row:
    """Bring the windows to agree. `near` says that `start` solves a similar problem.

    `log_odds` fixes log(ρ / (1 − ρ)) for a single window whose equations conserve the density.
    """
    layout, (count, width) = window.layout, start.shape
    factors, taken, given, band = _wiring(count, width, layout.behind, behind, ahead)
    chain = (
        layout.order,
        layout.first,
        layout.target,
        window.rates,
        layout.factor,
        layout.wanted,
        layout.rivals,
    )
    chances, step, expected = start.copy(), LONGEST_STEP if near else 1.0, None
    for _ in range(15 if near else 300):
        STATS[0] += 1
        STATS[1] += count
        now = factors.copy()
        now[:, :width] *= np.exp(chances)
        probability, offers, slopes, response = respond(*chain, now)
        if log_odds is not None:
            # Offer more motors, or more gaps, by as much as the density is off. Steps conserve
            # motors, so the windows can agree only where that correction is zero.
            occupied = (layout.contents[:, 0] > 0).astype(float)
            density, vacancy = probability[0] @ occupied, probability[0] @ (1 - occupied)
            target = 1 / (1 + np.exp(-log_odds))
            pull = (layout.wanted > 0) - target
            off = log_odds - np.log(density / vacancy)
            offers += pull * off
            slopes -= pull[:, None] * ((occupied / density - (1 - occupied) / vacancy) @ response)
        mismatch = np.zeros(count * width)
        mismatch[taken] = offers.ravel()[given] - chances.ravel()[taken]
        if expected is not None:
            surprise = np.abs(mismatch - expected).max()
            step = min(step * min(max(0.3 / (surprise + 1e-30), 0.25), 100), LONGEST_STEP)
        coupling = slopes.reshape(-1, width)[given]
        while True:
            change = _implicit_step(band, coupling, mismatch, step)
            size = np.abs(change).max()
            if size <= 2 or step <= 1:
                break
            step = min(step / 4, 1e4 * count**2)
        if not np.isfinite(size):
            break
        if size < TOLERANCE and step > 1e12:
            if log_odds is None:
                return Row(chances, probability)
            if abs(off) < 1e-6:
                return Row(
                    chances, probability, response @ _implicit_step(band, coupling, pull, step)
                )
            break
        chances += np.clip(change, -5, 5).reshape(count, width)
        np.minimum(chances, 0.5, out=chances)
        expected = change / step
    raise NotConverged


class Band(NamedTuple):
    below: int  # diagonals under the main one
    above: int
    places: Indices  # of each slope in LAPACK's storage


@lru_cache(maxsize=16)
def _wiring(
    count: int, width: int, split: int, behind: Edge, ahead: Edge
) -> tuple[Array, Indices, Indices, Band]:
    """Each window's factors but for the chances, and which chance is `taken` from which offer."""
    factors = np.zeros((count, width + 3))
    factors[:, : width + 1] = 1
    if behind is Edge.WALL:
        factors[0, :split], factors[0, width + 1] = 0, 1
    if ahead is Edge.WALL:
        factors[-1, split:width], factors[-1, width + 2] = 0, 1

    own, chance = np.divmod(np.arange(count * width), width)
    giver = np.where(chance < split, own - 1, own + 1)
    if behind is Edge.ITSELF:
        giver[giver < 0] = 0
    if ahead is Edge.ITSELF:
        giver[giver == count] = count - 1
    taken = np.flatnonzero((giver >= 0) & (giver < count))
    columns = giver[taken, None] * width + np.arange(width)
    offset = taken[:, None] - columns
    below, above = int(offset.max(initial=0)), int(-offset.min(initial=0))
    places = columns * (2 * below + above + 1) + below + above + offset
    return factors, taken, giver[taken] * width + chance[taken], Band(below, above, places)


def _implicit_step(band: Band, coupling: Array, mismatch: Array, step: float) -> Array:
    """Solve (1 + 1/step − coupling) · change = mismatch."""
    matrix = np.zeros((len(mismatch), 2 * band.below + band.above + 1))
    matrix.ravel()[band.places] = -coupling
    matrix[:, band.below + band.above] += 1 + 1 / step
    *_, change, singular = dgbsv(band.below, band.above, matrix.T, mismatch, overwrite_ab=True)
    return change + np.inf if singular else change
