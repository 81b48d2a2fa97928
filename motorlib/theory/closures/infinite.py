"""Closures on an infinite track: the ring, Langmuir kinetics, and the open track's phases."""

import math
from typing import NamedTuple

import numpy as np

from ...common.checks import Array
from ..crowding import HD, LD, MC, SECOND_MAXIMUM, choose_phase
from .row import Edge, NotConverged, Row, settle, uniform
from .starts import Starts
from .window import Window

#: So many windows stand for an end at first, and twice as many unless exclusion is mechanical.
END_WINDOWS = 4
#: They are doubled until the probabilities of the innermost two differ by less than this in sum.
FLAT = 1e-3
MOST_END_WINDOWS = 128
#: A net current below this share of all the steps, forward and back, is lost in their errors.
RESOLVED = 1e-10
#: The last step towards ρ̄, in log(ρ / (1 − ρ)).
PEAK_TOLERANCE = 1e-6
#: For the rows at an end. The error left is about its square, far below what FLAT leaves.
END_TOLERANCE = 2e-4
#: A first try for a shortfall, which is enough if it is a hundred times the error left.
ROUGH = 0.03
LOOP = (1, Edge.ITSELF, Edge.ITSELF)


class Bulk(NamedTuple):
    """Net steps and ATP a second, and motors, each for one site."""

    current: float
    atp: float
    density: float
    phase: int = 0
    margin: tuple[float, ...] = (1.0,)  # as in crowding.Bulk


def averages(window: Window, probability: Array) -> Bulk:
    current, atp, density = (window.bulk @ probability).tolist()
    resolved = abs(current) > RESOLVED * (np.abs(window.bulk[0]) @ probability)
    return Bulk(current if resolved else 0.0, atp, density)


def ring(window: Window, starts: Starts, density: float) -> Bulk:
    """One window, its own neighbour on both sides."""
    row = _loop(window, starts, math.log(density / (1 - density)))
    return averages(window, row.probability[0])._replace(density=density)


def _loop(window: Window, starts: Starts, log_odds: float) -> Row:
    cold = uniform(window, 1 / (1 + math.exp(-log_odds)))
    return starts.settle(window, cold, Edge.ITSELF, Edge.ITSELF, log_odds)


def langmuir(window: Window, starts: Starts, guess: float) -> Bulk:
    """The same, with the density left to binding. It is approached from below."""
    row = starts.settle(window, uniform(window, guess / 2), Edge.ITSELF, Edge.ITSELF)
    return averages(window, row.probability[0])


def only_langmuir(window: Window) -> Bulk:
    """The same where mean field has several densities: it is approached from both sides."""
    rows = (settle(window, uniform(window, d), Edge.ITSELF, Edge.ITSELF) for d in (1e-3, 1 - 1e-6))
    dilute, dense = (averages(window, row.probability[0]) for row in rows)
    if abs(dense.density - dilute.density) > 1e-4:
        raise ValueError("binding and unbinding balance at more than one density; use simulate()")
    return dilute


def open_track(window: Window, starts: Starts, idling: float) -> Bulk:
    """The maximal-current principle: of the bulks that the ends allow, the least current holds."""
    busiest = _busiest(window, starts)
    most = averages(window, busiest.probability[0])
    count = END_WINDOWS if idling == 1 else 2 * END_WINDOWS
    starved, low = _end(window, starts, busiest, count, entry=True)
    jammed, high = _end(window, starts, busiest, count, entry=False)
    # Right at a transition, what the few windows leave out can put an end on the wrong side.
    low = low if low and low.density < most.density else most
    high = high if high and high.density > most.density else most
    if max(low.current, high.current) > most.current * (1 + FLAT):  # beyond what an end errs by
        raise ValueError(SECOND_MAXIMUM)
    phase, margin = choose_phase(starved, jammed, _excess(low.current, high.current))
    bulk = {LD: low, HD: high, MC: most}[int(phase)]
    return bulk._replace(phase=int(phase), margin=tuple(margin))


def check_one_maximum(window: Window) -> None:
    """Refuse a current with several humps, since `open_track` would find only one of them."""
    starts = Starts()
    rings = (_loop(window, starts, log_odds) for log_odds in np.linspace(-6, 10, 25))
    current = np.array([0, *(averages(window, row.probability[0]).current for row in rings), 0])
    rises = np.diff(current.clip(min=0)) > 0
    if np.count_nonzero(rises[:-1] & ~rises[1:]) > 1:
        raise ValueError(SECOND_MAXIMUM)


def _busiest(window: Window, starts: Starts) -> Row:
    """The ring at the density ρ̄ that carries most, by secants on the gradient of log J."""
    steps, here = window.bulk[0], starts.busiest
    low, high, before = -math.inf, math.inf, None
    for _ in range(100):
        row = _loop(window, starts, here)
        current, drift = row.probability[0] @ steps, row.drift @ steps
        # It falls from 1 on an empty ring, through zero at ρ̄.
        gradient = max(drift / current, -10) if current > 0 else -10
        low, high = (here, high) if gradient > 0 else (low, here)
        if before and (bend := (before[1] - gradient) / (here - before[0])) > 0:
            starts.bend = bend
        step = max(min(gradient / starts.bend, 1.5), -1.5)
        if not low <= here + step <= high:
            step = (low + high) / 2 - here
        before, here = (here, gradient), here + step
        if abs(here) > 40:
            break
        starts.rows[LOOP] = row.chances + step * row.tangent
        if abs(step) < PEAK_TOLERANCE:
            starts.busiest = here
            return Row(starts.rows[LOOP], row.probability + step * row.drift, abs(step))
    raise NotConverged


def _end(
    window: Window, starts: Starts, busiest: Row, count: int, entry: bool
) -> tuple[float, Bulk | None]:
    """By how much an end falls short of the greatest current, and if it does, the bulk it sets.

    The first is what it passes next to a bulk held at ρ̄. That problem always has a solution, so
    a failure to converge is never taken for an end that limits nothing.
    """
    inner, next_to_it = (-1, -2) if entry else (0, 1)

    most = averages(window, busiest.probability[0])

    def solve(cold: Array, inside: Edge, tolerance: float = END_TOLERANCE) -> Row:
        edges = (Edge.WALL, inside) if entry else (inside, Edge.WALL)
        fits = on_its_side if inside is Edge.ITSELF else lambda row: True
        return starts.settle(window, cold, *edges, tolerance=tolerance, fits=fits)

    def on_its_side(row: Row) -> bool:
        """The same current has a second bulk, beyond ρ̄, into which a start can stray."""
        return (window.bulk[-1] @ row.probability[inner] < most.density) == entry

    for tolerance in (ROUGH, END_TOLERANCE):
        row = solve(busiest.chances.repeat(count, axis=0), Edge.HELD, tolerance)
        # At the end itself no steps cancel, so the current is read there.
        shortfall = _excess(
            most.current, window.end_flow(row.probability[0 if entry else -1], entry)
        )
        if abs(shortfall) > 100 * row.last_step**2 or row.last_step < END_TOLERANCE:
            break
    if shortfall <= 0:
        return shortfall, None
    row = solve(row.chances, Edge.ITSELF)
    while np.abs(row.probability[inner] - row.probability[next_to_it]).sum() > FLAT:
        if len(row.chances) >= MOST_END_WINDOWS:
            raise NotConverged
        more = (0, len(row.chances)) if entry else (len(row.chances), 0)
        row = solve(np.pad(row.chances, (more, (0, 0)), mode="edge"), Edge.ITSELF)
    return shortfall, averages(window, row.probability[inner])


def _excess(a: float, b: float) -> float:
    """Of a over b, relative to their size."""
    return (a - b) / (abs(a) + abs(b)) if a != b else 0.0
