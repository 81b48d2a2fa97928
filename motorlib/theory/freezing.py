"""Motors that can hardly let go while blocked, so that a crowded track may fill and freeze.

If a blocked motor's chemistry runs on into a state that only a step leads out of, a jam loses few
motors, while new ones fill its gaps. Pairs and triplets see three sites of such a jam at most, and
can promise a moving crowd where the real track stands still.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..common.checks import Array
from ..model.motor import Motor
from ..model.tracks import Langmuir, Track
from .kinetics import kinetics

#: A motor whose `longer_stay` is above this can hardly let go while blocked.
MOST_STAY = 10.0


def freezing_warning(motor: Motor, track: Track, dmu: ArrayLike, force: ArrayLike) -> str:
    """Why pairs and triplets cannot be trusted at the worst of these points, or else "".

    `dmu`, `force` and the track's numbers broadcast. A point whose force is NaN is left out, and
    so is one with no idling: a motor that binds into a full track then stays in its exit state.
    """
    lets_go = isinstance(track, Langmuir) or np.greater(track.numbers().get("detach", 0), 0)
    at_risk = lets_go & np.greater(track.kept, 0) & np.isfinite(force)
    dmus, forces, at_risk = np.broadcast_arrays(dmu, force, at_risk)
    if not at_risk.any():
        return ""
    dmus, forces = dmus[at_risk], forces[at_risk]
    ratios = longer_stay(motor, dmus, forces)
    worst = ratios.argmax()
    if ratios[worst] <= MOST_STAY:
        return ""
    how_long = f"{ratios[worst]:.2g} times as long as a free one"
    return (
        f"{motor.name} can hardly let go while it is blocked: at Δμ = {dmus[worst]:g} kT and a "
        f"force of {forces[worst]:z.3g} pN, a blocked motor stays bound "
        f"{how_long if np.isfinite(ratios[worst]) else 'for ever'}. A crowded track may then fill "
        "and freeze, even where pairs and triplets find that it moves; simulate it instead"
    )


def longer_stay(motor: Motor, dmu: Array, force: Array) -> Array:
    """How many times as long as a free motor one that cannot step takes to let go.

    A motor lets go from the state in which it binds, so its mean stay is in inverse proportion to
    its share of time in that state. Any idling above 0 gives the same shares.
    """
    with np.errstate(all="ignore"):
        sums = kinetics(motor).at(dmu, motor.load(force), idling=1)
        blocked, free = sums.leaving[[0, -1]] / sums.weight[[0, -1]]  # a full track, an empty one
        return np.nan_to_num(free / blocked, nan=1, posinf=np.inf)  # NaN: beyond double precision
