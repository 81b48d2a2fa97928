"""Where the open track changes phase: in the plane of its two rates, and along Δμ."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks
from ..common.checks import Value
from ..model.motor import Motor
from ..model.tracks import Open
from . import crowding
from .kinetics import kinetics, shifted
from .mean_field import Batch, Fields
from .power import MIN_DMU, max_power
from .roots import positive_roots
from .steady import in_blocks
from .sweeps import refine


@dataclass(frozen=True, eq=False, kw_only=True)
class PhaseBoundaries:
    """The open track's phase diagram. MC lies above both critical rates."""

    alpha_c: Value  # 1/s, between LD and MC
    beta_c: Value  # 1/s, between HD and MC
    density: Value  # of the MC phase
    alpha: Value  # with `beta`, the HD-LD line from the origin to (alpha_c, beta_c), on a last axis
    beta: Value


@dataclass(frozen=True, kw_only=True)
class Threshold:
    """A Δμ at which the maximum of power moves from one phase to another."""

    dmu: float
    below: str
    above: str


def phase_boundaries(
    motor: Motor,
    *,
    dmu: ArrayLike,
    force: ArrayLike,
    exclusion: str = "mechanical",
    points: int = 101,
    idling: ArrayLike | None = None,
) -> PhaseBoundaries:
    """The boundaries between LD, HD and MC in the entry rate α and the exit rate β."""
    points = checks.whole_number("points", points, 2, 10_000)
    shares = np.linspace(0, 1, points)[1:-1]
    track = Open(exclusion=exclusion, idling=idling)

    def solve(cases: Batch) -> Fields:
        dmus, forces = cases.given["dmu"], cases.given["force"]
        p = kinetics(motor).at(dmus, motor.load(forces), cases.given.get("idling", track.kept))
        with cases.naming(np.arange(len(dmus)), motor.load(forces)):
            stalled = p.steps[-1] <= 0
            crowding.refuse(stalled, "it does not move forward; phases exist only short of stall")
            peak = crowding.peak_odds(p)
        alpha_c, beta_c = crowding.critical_rates(p, peak)
        top = crowding.split(peak)[0]

        # Each low density has a high one of equal current; the rates that hold them coexist.
        each = np.arange(len(peak)).repeat(len(shares))
        line, low = p.take(each), 1 / np.outer(top, shares).ravel() - 1
        level = crowding.current(line, low) * crowding.times_one_plus(line.weight)
        roots = positive_roots(shifted(line.steps, 0, 1) - level)
        high = np.fmin(roots[0], peak[each])
        alpha = crowding.critical_rates(line, low)[0].reshape(len(peak), len(shares))
        beta = crowding.critical_rates(line, high)[1].reshape(alpha.shape)
        beta = np.minimum(beta, beta_c[:, None])  # no jam forms above the critical exit rate
        return {
            "alpha_c": alpha_c,
            "beta_c": beta_c,
            "density": top,
            "alpha": np.column_stack([0 * top, alpha, alpha_c]),
            "beta": np.column_stack([0 * top, beta, beta_c]),
        }

    dmu = checks.dmu_values(dmu)
    return PhaseBoundaries(**in_blocks(motor, track, solve, points, dmu=dmu, force=force))


def thresholds(
    motor: Motor, track: Open, *, dmu_min: float = 1, dmu_max: float = 60
) -> tuple[Threshold, ...]:
    """Every Δμ in a range at which the maximum of power changes phase, in rising order.

    For model I these are the paper's Δμc1 (MC to HD-MC) and, if there is one, Δμc2 (on to HD-LD).
    A phase that comes and goes within 0.25 kT, with the same phase on both sides, can be missed.
    """
    if not isinstance(track, Open) or any(map(np.ndim, track.numbers().values())):
        raise ValueError(f"track must be Open() with single numbers, got {track!r}")
    low = checks.number("dmu_min", dmu_min, MIN_DMU, checks.MAX_DMU, "kT")
    high = checks.number("dmu_max", dmu_max, low, checks.MAX_DMU, "kT")
    grid = np.linspace(low, high, 2 + int(4 * (high - low)))
    dmu, best, breaks = refine(lambda values: max_power(motor, track, dmu=values), grid, rounds=5)
    return tuple(
        Threshold(
            dmu=float(dmu[i : i + 2].mean()), below=str(best.phase[i]), above=str(best.phase[i + 1])
        )
        for i in breaks
        if best.phase[i] != best.phase[i + 1]
    )
