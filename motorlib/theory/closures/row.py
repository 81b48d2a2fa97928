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

#: The last step of Newton's changes no chance by more than this share, and leaves an error of
#: about its square. A ring goes further, since its derivatives are needed too.
TOLERANCE, RING_TOLERANCE = 1e-6, 1e-9
#: A step lasts STRIDE / mismatch, and changes no logarithm by more than LEAP.
STRIDE, LEAP = 3.0, 3.0
#: How many steps may be taken: from any start, and from the solution of a similar problem.
MOST_STEPS, MOST_STEPS_NEAR = 400, 20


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
    jumps = layout.order, layout.first, layout.target, window.rates, layout.factor
    chances, mismatch = start.copy(), np.zeros(count * width)
    tolerance, off = TOLERANCE if log_odds is None else RING_TOLERANCE, 0.0
    for _ in range(MOST_STEPS_NEAR if near else MOST_STEPS):
        now = factors.copy()
        now[:, :width] *= np.exp(chances)
        probability, offers, slopes, response = respond(*jumps, layout.wanted, layout.rivals, now)
        if log_odds is not None:
            # Offer more motors, or more gaps, by as much as the density is off. Steps conserve
            # motors, so the windows can agree only where that correction is zero.
            off, sensitivity = _density_error(window, probability[0], log_odds)
            pull = (layout.wanted > 0) - 1 / (1 + np.exp(-log_odds))
            offers += pull * off
            slopes += pull[:, None] * (sensitivity @ response[0])
        mismatch[taken] = offers.ravel()[given] - chances.ravel()[taken]
        coupling, worst = slopes[given], np.abs(mismatch).max()
        if not np.isfinite(worst):
            break
        if worst < tolerance:
            change = _implicit_step(band, coupling, mismatch, 0).reshape(count, width)
            if np.abs(change).max() < TOLERANCE and abs(off) < TOLERANCE:
                row = Row(chances + change, probability + (response @ change[..., None])[..., 0])
                if log_odds is None:
                    return row
                return row._replace(drift=response[0] @ _implicit_step(band, coupling, pull, 0))
        change = _implicit_step(band, coupling, mismatch, min(worst / STRIDE, 1))
        chances += change.reshape(count, width) * min(1, LEAP / np.abs(change).max())
    raise NotConverged


def _density_error(window: Window, probability: Array, log_odds: float) -> tuple[float, Array]:
    """By how much log(ρ / (1 − ρ)) falls short, and its derivative by each probability."""
    occupied = window.bulk[-1] > 0
    density, vacancy = probability @ occupied, probability @ ~occupied
    return log_odds - np.log(density / vacancy), np.where(occupied, -1 / density, 1 / vacancy)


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


def _implicit_step(band: Band, coupling: Array, mismatch: Array, damping: float) -> Array:
    """Solve (1 + damping − coupling) · change = mismatch. The damping is 1 / the time step."""
    matrix = np.zeros((len(mismatch), 2 * band.below + band.above + 1))
    matrix.ravel()[band.places] = -coupling
    matrix[:, band.below + band.above] += 1 + damping
    *_, change, singular = dgbsv(band.below, band.above, matrix.T, mismatch, overwrite_ab=True)
    return change + np.inf if singular else change
