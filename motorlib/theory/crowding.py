"""The density that a reservoir sets in mean field: Langmuir kinetics, or an open track's ends."""

from typing import NamedTuple

import numpy as np

from ..common.checks import Array, Indices, Value
from ..model.motor import Motor
from .kinetics import SMALLEST, Polynomials, evaluate, shifted
from .roots import positive_roots

PHASES = np.array(["LD", "HD", "MC", "stalled"])
LD, HD, MC, STALLED = range(4)
#: In place of a phase, at a point that a search tried in vain.
UNSOLVED = -1
#: Currents this close, relative to their size, count as equal.
ROUNDING = 1e-13
#: The advice where an infinite open track has no single answer.
USE_SITES = "make the track finite, with sites=200 in steady_state() or max_power()"
SECOND_MAXIMUM = (
    "the current has a second maximum in the density, so the three phases of the infinite "
    f"open track do not describe it; {USE_SITES}"
)


class Unsolved(ValueError):
    """Some points of a batch have no answer. A search may get on without them."""

    where: np.ndarray  # [point]: which


class Ambiguous(Unsolved):
    """Mean field has several answers there. Pairs and triplets may still have one."""


def refuse(where: Value, reason: str, kind: type[Unsolved] = Unsolved) -> None:
    """Raise if `where` marks any point."""
    if where.any():
        error = kind(reason)
        error.where = where
        raise error


class Bulk(NamedTuple):
    odds: Array  # vacancy / density
    phase: Indices
    margin: Array  # [phase, point]: positive inside that phase, and zero where it ends


def split(odds: Array) -> tuple[Array, Array]:
    """Density and vacancy, each to full relative precision."""
    density = 1 / (1 + odds)
    return density, odds * density


def current(p: Polynomials, odds: Array) -> Array:
    """J = ρ v, in steps per site and second."""
    density, vacancy = split(odds)
    return density * evaluate(p.steps, density, vacancy) / evaluate(p.weight, density, vacancy)


def critical_rates(p: Polynomials, odds: Array) -> tuple[Array, Array]:
    """The entry rate, and the exit rate, that would hold the bulk at these odds."""
    density, vacancy = split(odds)
    steps = evaluate(p.steps, density, vacancy)
    entry = steps / evaluate(p.weight, density, vacancy) / odds
    return entry, steps / evaluate(p.leaving, density, vacancy)


def times_one_plus(c: Array) -> Array:
    """The polynomial times 1 + u, which is 1/ρ."""
    return shifted(c, 1, 0) + shifted(c, 0, 1)


def langmuir_odds(p: Polynomials, alpha: Array, beta: Array) -> Array:
    """Solve α(1 − ρ) = β ρ p_exit.

    With one-way transitions p_exit can vanish on a full track. That is then a solution too, and
    it holds if there is no other for an empty track to reach first.
    """
    _check_range(np.where(p.leaving == 0, p.leaving[-1], p.leaving))
    roots = positive_roots(alpha * shifted(p.weight, 1, 0) - beta * shifted(p.leaving, 0, 1))
    refuse(
        np.isfinite(roots[1]),
        "binding and unbinding balance at more than one density, "
        "so mean field has no single answer; use simulate()",
        Ambiguous,
    )
    return np.nan_to_num(roots[0], nan=0.0)


def peak_odds(p: Polynomials) -> Array:
    """Where the current J = steps / ((1 + u) weight) is largest, for a motor that goes forward."""
    _check_range(p.leaving)
    above = p.steps / np.abs(p.steps).max(axis=0)
    below = times_one_plus(p.weight)
    # By the quotient rule, dJ/du vanishes with Σ (i − j) above[i] below[j] u^(i+j−1).
    slope = np.zeros((len(above) + len(below) - 2, above.shape[1]))
    for i in range(1, len(above)):
        slope[i - 1 : i - 1 + len(below)] += (i - np.arange(len(below)))[:, None] * above[i] * below
    turns = positive_roots(slope)
    peak = np.fmax.reduce(turns)  # the first turn on the way up from an empty track
    if len(turns) > 2 and np.isfinite(turns[2]).any():
        # Counted from the empty track, maxima and minima alternate: turns 2, 4, … are maxima too.
        rank = np.isfinite(turns).sum(axis=0) - 1 - np.arange(len(turns))[:, None]
        further_peak = (rank > 0) & (rank % 2 == 0) & (current(p, turns) > 0)
        refuse(further_peak.any(axis=0), f"in mean field {SECOND_MAXIMUM}", Ambiguous)
    return peak


def open_bulk(p: Polynomials, alpha: Array, beta: Array) -> Bulk:
    """The maximal-current principle: of the bulks that the ends allow, the least current holds."""
    moving = p.steps[-1] > 0
    if not moving.all():
        count = len(moving)
        bulk = Bulk(np.full(count, np.nan), np.full(count, STALLED), np.full((3, count), -1.0))
        some = np.flatnonzero(moving)
        try:
            parts = open_bulk(p.take(some), alpha[some], beta[some])
        except Unsolved as error:
            error.where = np.isin(np.arange(count), some[error.where])
            raise
        for whole, part in zip(bulk, parts, strict=True):
            whole[..., some] = part
        return bulk

    # 1. An end limits the current if its rate is below the one that the peak of J needs.
    peak = peak_odds(p)
    alpha_c, beta_c = critical_rates(p, peak)
    starved, jammed = np.log(alpha_c / alpha), np.log(beta_c / beta) - ROUNDING

    # 2. The entry then asks for the low density of J = α(1 − ρ), the exit for the high one of
    # v = β p_exit. An end that does not limit asks for the peak.
    entry_roots = positive_roots(shifted(p.steps[1:], 0, 1) - alpha * p.weight)
    exit_roots = positive_roots(p.steps - beta * p.leaving)
    if len(exit_roots) > 2:
        refuse(
            (jammed > 0) & (exit_roots[2] < peak),
            "the exit rate allows more than one jammed density, "
            f"so mean field has no single answer; {USE_SITES}",
            Ambiguous,
        )
    low = np.where(starved > 0, np.fmax(np.fmax.reduce(entry_roots), peak), peak)
    high = np.where(jammed > 0, np.fmin(exit_roots[0], peak), peak)

    # 3. The lesser current holds. Close to the peak the two differ by less than rounding; there J
    # is a parabola, so the density that lies further from the peak has the lesser.
    close = low < high * (1 + 1e-4)
    ratio = np.where(close, peak / low * peak / high, current(p, low) / current(p, high))
    phase, margin = choose_phase(starved, jammed, np.log(ratio) - ROUNDING)
    return Bulk(np.choose(phase, (low, high, peak)), phase, margin)


def choose_phase(starved: Value, jammed: Value, entry_excess: Value) -> tuple[Indices, Array]:
    """The phase, and how far inside each phase the point lies, for the search of maximum power.

    The arguments are positive where the entry limits the current, where the exit does, and where
    the entry would pass more than the exit.
    """
    in_ld = np.minimum(starved, np.where(jammed > 0, -entry_excess, np.inf))
    in_hd = np.minimum(jammed, np.where(starved > 0, entry_excess, np.inf))
    phase = np.where(in_hd > 0, HD, np.where(starved > 0, LD, MC))
    return phase, np.array([in_ld, in_hd, -np.maximum(starved, jammed)])


def check_exit(motor: Motor) -> None:
    """Refuse a motor that would block the last site of an open track for good."""
    if states := ", ".join(motor.dead_ends):
        raise ValueError(
            f"{motor.name} locks an open track: at the last site it cannot step, and from state "
            f"{states} it reaches no exit state without a step; add {states} to the exit states, "
            "or add a transition from there to one of them"
        )


def _check_range(leaving: Array) -> None:
    refuse(
        ~(leaving > SMALLEST).all(axis=0),
        "the motor's states differ in weight by more than double precision can hold; "
        "bring the force or dmu closer to zero",
    )
