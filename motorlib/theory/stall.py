"""The load that stops a motor."""

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks
from ..common.checks import Array, Indices, Value
from ..model.motor import Motor
from ..model.tracks import Free, Open, Track
from .kinetics import kinetics
from .mean_field import Batch, Fields, in_blocks
from .roots import bracketed_root

_SHARES = np.linspace(0, 1.001, 13)


def stall_force(motor: Motor, track: Track | None = None, *, dmu: ArrayLike) -> Value:
    """The least opposing force (pN, negative) at which the velocity vanishes.

    With no track, and on the open track, where the theory ends there, this is the free motor's.
    """

    def solve(cases: Batch) -> Fields:
        if isinstance(track, Open):
            cases = Batch(motor, Free(), cases.given)
        if (cases.given.get("density", np.zeros(1)) == 1).any():
            raise ValueError("density must be below 1 for a stall force: a full ring never moves")
        return {"force": -stall_load(cases) * motor.kT / motor.step_size + 0.0}

    on = Free() if track is None else track
    return in_blocks(motor, on, solve, 2048, dmu=checks.dmu_values(dmu))["force"]


def stall_load(cases: Batch) -> Array:
    """The first zero of the velocity in x, which lies between 0 and the work of the best cycle."""
    network, dmu = kinetics(cases.motor), cases.given["dmu"]
    limit = network.most_work * dmu
    if network.most_work <= 0:
        raise ValueError(
            f"{cases.motor.name} has no cycle that uses ATP to step forward, so it cannot pull; "
            'check the signs of its steps, and that a transition has binds = "ATP"'
        )
    if network.tight:
        return limit
    driven = np.flatnonzero(dmu != 0)

    def speed(share: Array, which: Indices) -> Array:
        case = driven[which]
        return cases.solve(case, share * limit[case]).steps * np.sign(dmu[case])

    rows = np.arange(len(driven))
    grid = speed(np.tile(_SHARES, len(rows)), rows.repeat(len(_SHARES))).reshape(-1, len(_SHARES))
    after = (grid <= 0).argmax(axis=1)
    if (after == 0).any():
        raise ValueError(
            f"{cases.motor.name} does not move forward without load at "
            f"dmu = {dmu[driven[after == 0][0]]:g}, so no opposing force stalls it"
        )
    ends = _SHARES[after - 1], _SHARES[after], grid[rows, after - 1], grid[rows, after]
    limit[driven] *= bracketed_root(speed, *ends, tol=1e-100, rtol=1e-14)
    return limit
