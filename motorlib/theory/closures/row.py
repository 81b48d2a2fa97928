"""Windows in a row, each taking the chances at its edges from its neighbours until all agree.

The unknowns are the logarithms of those chances: four for a pair of six-state motors, where the
pair has 49 configurations. They follow d(chances)/dt = offers − chances in implicit steps, which
grow until they are Newton's.
"""

import math
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...common.checks import Array, Indices, Value
from .elimination import respond
from .newton import implicit_step
from .window import Window

#: The last step of Newton's changes no chance by more than this share, and leaves an error of
#: about its square.
TOLERANCE = 1e-6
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
    last_step: float  # its square is about the error that is left
    drift: Value = None  # on a ring: d probability / d log(ρ / (1 − ρ))
    tangent: Value = None  # the same for the chances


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
    tolerance: float = TOLERANCE,
    near: bool = False,
) -> Row:
    """Bring the windows to agree. `near` says that `start` solves a similar problem.

    `log_odds` fixes log(ρ / (1 − ρ)) for a single window whose equations conserve the density.
    """
    layout, split, chances = window.layout, window.layout.behind, start.copy()
    factors, giver, taken = _wiring(*start.shape, split, behind, ahead)
    edges, off = (split, behind is Edge.ITSELF, ahead is Edge.ITSELF), 0.0
    for _ in range(MOST_STEPS_NEAR if near else MOST_STEPS):
        now = factors.copy()
        now[:, :-3] *= np.exp(chances)
        probability, derivative, offers, slopes = respond(layout, window.rates, now)
        if log_odds is not None:
            # Offer more motors, or more gaps, by as much as the density is off. Steps conserve
            # motors, so the windows can agree only where that correction is zero.
            off, sensitivity = _density_error(window, probability[0], log_odds)
            pull = (layout.wanted > 0) - 1 / (1 + math.exp(-log_odds))
            offers += pull * off
            slopes += pull[:, None] * (sensitivity @ derivative[0])
        mismatch = np.where(taken, offers.take(giver) - chances, 0)
        worst = np.abs(mismatch).max()
        if not math.isfinite(worst):
            break
        damping = 0.0 if worst < tolerance else min(worst / STRIDE, 1.0)
        change = implicit_step(slopes, mismatch, 1 + damping, *edges)
        largest = np.abs(change).max()
        if max(worst, largest, abs(off)) < tolerance:
            row = Row(
                chances + change, probability + (derivative @ change[..., None])[..., 0], largest
            )
            if log_odds is None:
                return row
            tangent = implicit_step(slopes, pull[None], 1.0, *edges)
            return row._replace(tangent=tangent, drift=derivative[0] @ tangent[0])
        if not damping:  # a soft mode: the mismatch is small, but the way is long
            change = implicit_step(slopes, mismatch, 1 + worst / STRIDE, *edges)
        chances += change * min(1, LEAP / np.abs(change).max())
    raise NotConverged


def _density_error(window: Window, probability: Array, log_odds: float) -> tuple[float, Array]:
    """By how much log(ρ / (1 − ρ)) falls short, and its derivative by each probability."""
    occupied = window.bulk[-1] > 0
    density, vacancy = probability @ occupied, probability @ ~occupied
    return log_odds - np.log(density / vacancy), np.where(occupied, -1 / density, 1 / vacancy)


@lru_cache(maxsize=16)
def _wiring(
    count: int, width: int, split: int, behind: Edge, ahead: Edge
) -> tuple[Array, Indices, np.ndarray]:
    """Each window's factors but for the chances; each chance's offer; and whether it has one."""
    factors = np.zeros((count, width + 3))
    factors[:, : width + 1] = 1
    if behind is Edge.WALL:
        factors[0, :split], factors[0, width + 1] = 0, 1
    if ahead is Edge.WALL:
        factors[-1, split:width], factors[-1, width + 2] = 0, 1

    taker, chance = np.indices((count, width))
    giver = np.where(chance < split, taker - 1, taker + 1)
    taken = ((giver >= 0) | (behind is Edge.ITSELF)) & ((giver < count) | (ahead is Edge.ITSELF))
    return factors, giver.clip(0, count - 1) * width + chance, taken
