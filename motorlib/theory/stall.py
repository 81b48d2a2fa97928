"""The load that stops a motor, or for one that never stops, the load at which its power fades."""

import itertools

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks
from ..common.checks import Array, Indices, Value
from ..model.motor import Motor
from ..model.tracks import Free, Track
from .crowding import Ambiguous
from .kinetics import kinetics
from .mean_field import Batch, Fields
from .roots import bracketed_root
from .steady import in_blocks, warn_of_pauses

#: The loads are scanned a stretch at a time, in units of a first guess at the stall.
STRETCHES = [np.linspace(*ends, 13) for ends in itertools.pairwise([0, 1.001, 2, 4, 8, 16, 32, 64])]
#: A motor that has slowed to this share of its top speed, and still goes forward, never stalls.
CREEP = 1e-30


def stall_force(
    motor: Motor,
    track: Track | None = None,
    *,
    dmu: ArrayLike,
    closure: str = "mean-field",
    sites: int | None = None,
) -> Value:
    """The least opposing force (pN, negative) at which the velocity vanishes.

    With no track, and on the open track, where the theory ends there, this is the free motor's.
    So it is on a finite open track without binding, whose ends drive a trickle against any force.
    """

    def solve(cases: Batch) -> Fields:
        if is_full(cases).any():
            raise ValueError("density must be below 1 for a stall force: a full ring never moves")
        stall = stall_load(cases)
        if np.isinf(stall).any():
            raise ValueError(
                f"{cases.describe(np.isinf(stall).argmax())} never stalls: a load slows its "
                "one-way transitions, but nothing takes it back; for a stall force, give it "
                "a back step"
            )
        return {"force": motor.force(stall)}

    track, dmu = Free() if track is None else track, checks.dmu_values(dmu)
    force = in_blocks(motor, track, solve, 16, closure, sites, dmu=dmu)["force"]
    on_the_way = np.linspace(0, force, 5)  # at stall itself a pause hardly shows
    warn_of_pauses(motor, track, dmu, on_the_way, closure, sites)
    return force


def end_force(motor: Motor, track: Track, *, dmu: ArrayLike, closure: str = "mean-field") -> Value:
    """Where a curve against force ends: at stall, or else with 1% of the power left."""

    def solve(cases: Batch) -> Fields:
        end, _ = end_load(_alone(cases) if is_full(cases).any() else cases, share=0.01)
        return {"force": motor.force(end)}

    return in_blocks(motor, track, solve, 16, closure, dmu=checks.dmu_values(dmu))["force"]


def is_full(cases: Batch) -> np.ndarray:
    """Which cases are a ring with no empty site."""
    return cases.given.get("density", np.zeros(1)) == 1


def end_load(cases: Batch, share: float) -> tuple[Array, np.ndarray]:
    """The load x beyond which a motor does no work to speak of, and whether it stalls there.

    One that never stalls ends where its power is down to `share` of the highest.
    """
    if cases.sites:
        # The ends and the crowd can carry motors past their own stall: go on while the power rises.
        end, stalls = end_load(_alone(cases), share)
        going = np.flatnonzero(stalls)
        while len(going := going[end[going] < checks.MAX_WORK / 2]):
            here, further = (cases.probe(going, end[going] * f).steps * f for f in (0.9999, 1))
            going = going[further > here]
            end[going] *= 1.5
        return end, stalls
    end = stall_load(cases, last=True)
    stalls = np.isfinite(end)
    going, highest = np.flatnonzero(~stalls), np.zeros(len(end))
    for x in checks.MAX_WORK * 2 ** np.arange(-10, 0.1, 0.5):
        if not len(going):
            break
        end[going] = x
        power = x * cases.probe(going, end[going]).steps
        highest[going] = np.maximum(highest[going], power)
        going = going[power >= share * highest[going]]
    return end, stalls


def stall_load(cases: Batch, last: bool = False) -> Array:
    """The first load x at which the velocity falls to zero, or infinity if there is none.

    A rare motor goes forward again under a higher load; `last` is where that ends too.
    """
    dmu, network = cases.given["dmu"], kinetics(cases.motor)
    if cases.ends_only:
        cases = _alone(cases)
    if network.most_work <= 0:
        raise ValueError(
            f"{cases.motor.name} has no cycle that uses ATP to step forward, so it cannot pull; "
            'check the signs of its steps, and that a transition has binds = "ATP"'
        )
    if network.tight and not cases.sites:
        return network.most_work * dmu
    if np.isinf(network.most_work):  # a cycle is one-way, so the stall may be anywhere
        return _scan(cases, np.full(len(dmu), checks.MAX_WORK / 64), last, one_way=True)
    return _scan(cases, network.most_work * dmu, last)  # thermodynamics allows no higher load


def _scan(cases: Batch, guess: Array, last: bool, one_way: bool = False) -> Array:
    """Raise the load a stretch at a time, until each case stops or is seen to creep on for ever."""
    stall, top = np.where(guess == 0, 0, np.inf), np.zeros(len(guess))
    may_stall, stretches = _plan(cases, last)
    going = np.flatnonzero((guess != 0) & may_stall)
    for shares in stretches:
        if not len(going):
            break
        # 1. The speeds along this stretch, by [case, load], and where the motor has stopped.
        speeds = _speed(cases, guess, going.repeat(len(shares)), np.tile(shares, len(going)))
        speeds = speeds.reshape(len(going), len(shares))
        stopped = speeds < 0
        if last:  # only a stop that lasts to the end of the stretch counts
            stopped = np.logical_and.accumulate(stopped[:, ::-1], axis=1)[:, ::-1]
        if stopped[:, 0].any():
            case = going[stopped[:, 0]][:1]
            _raise_if_unsolved(cases, case, shares[0] * guess[case])
            raise ValueError(
                f"{cases.describe(case[0])} does not move forward without load, so no opposing "
                "force stalls it; it goes backward there, or it jams the track"
            )

        # 2. A one-way motor may only creep, and then it never stalls.
        top[going] = np.maximum(top[going], speeds.max(axis=1))
        creeps = one_way & ((speeds > 0) & (speeds < CREEP * top[going, None])).any(axis=1)

        # 3. For the others that stopped, the stall lies between two neighbouring loads.
        rows = np.flatnonzero(stopped.any(axis=1) & ~creeps)
        after = stopped[rows].argmax(axis=1)
        ends = shares[after - 1], shares[after], speeds[rows, after - 1], speeds[rows, after]
        stall[going[rows]] = _zero(cases, guess, going[rows], ends)
        going = going[~stopped.any(axis=1) & ~creeps]
    return stall


def _plan(cases: Batch, last: bool) -> tuple[np.ndarray | bool, list[Array]]:
    """Which cases may stall at all, and the stretches to scan.

    Far past stall a closure may have no solution. So mean field says whether there is a stall,
    and unless the motor pulls again beyond it, the loads are tried one by one.
    """
    if cases.quick:
        return True, STRETCHES
    first, final = _rough_stalls(cases, last)
    one_by_one = [np.array(two) for each in STRETCHES for two in itertools.pairwise(each)]
    return np.isfinite(first), one_by_one if np.array_equal(first, final) else STRETCHES


def _speed(cases: Batch, guess: Array, case: Indices, share: Array) -> Array:
    """Positive the way that Δμ drives; a standstill or a failure counts as negative."""
    steps = cases.probe(case, share * guess[case]).steps * np.sign(guess[case])
    return np.where(steps == 0, -1e-300, steps)


def _zero(
    cases: Batch, guess: Array, case: Indices, ends: tuple[Array, Array, Array, Array]
) -> Array:
    """The load at which the speed vanishes, from two shares of the guess and their speeds."""
    rtol = 1e-14 if cases.quick else 1e-9
    share = bracketed_root(
        lambda s, i: _speed(cases, guess, case[i], s), *ends, tol=1e-100, rtol=rtol
    )
    _raise_if_unsolved(cases, case, share * guess[case] * (1 + 4 * rtol))
    return share * guess[case]


def _raise_if_unsolved(cases: Batch, case: Indices, x: Array) -> None:
    """A probe that fails looks like a stop. Unlike a probe, a solve raises the true cause."""
    cases.solve(case, x)


def _rough_stalls(cases: Batch, last: bool) -> tuple[Array, Array]:
    """The first stall, and the one asked for, in mean field; failing that, for a lone motor."""
    rough = _alone(cases) if cases.sites else Batch(cases.motor, cases.track, cases.given)
    try:
        first = stall_load(rough)
        return first, stall_load(rough, last=True) if last else first
    except Ambiguous:
        return _rough_stalls(_alone(cases), last)


def _alone(cases: Batch) -> Batch:
    return Batch(cases.motor, Free(), {"dmu": cases.given["dmu"]})
