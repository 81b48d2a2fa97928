"""How far a lone motor walks before it lets go."""

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks
from ..common.checks import Value
from ..model.motor import Motor
from ..model.tracks import Langmuir, Open, Track, check_pair
from .kinetics import kinetics


def run_length(motor: Motor, track: Track, *, dmu: ArrayLike, force: ArrayLike) -> Value:
    """The mean distance (nm) that a lone motor covers between binding and letting go.

    It lets go at `beta0` on a Langmuir track, and at `detach` on an open one, whose ends are
    ignored. Beyond stall the distance is negative. The numbers broadcast, the track's too.
    The track's `phi` is meant for opposing loads: under an assisting one it lengthens the runs.
    """
    check_pair(motor, track)
    rate = "beta0" if isinstance(track, Langmuir) else "detach"
    if not isinstance(track, Langmuir | Open) or not np.all(getattr(track, rate)):
        raise ValueError(
            "a run length needs a track along which motors let go: "
            "use Langmuir(), or Open() with detach above 0"
        )
    forces = checks.force_values(force, motor.max_force)
    shape, given = checks.flatten(dmu=checks.dmu_values(dmu), force=forces, **track.numbers())
    x = motor.load(given["force"])

    # A motor lets go from the state in which it binds. Put back at once, it would walk on as a
    # free motor does, so one run is the free motor's steps a second over its departures a second.
    with np.errstate(all="ignore"):
        free = kinetics(motor).at(given["dmu"], x, idling=0)  # the last power is the empty track
        departures = free.leaving[-1] * given[rate] * np.exp(given["phi"] * x)
        length = motor.step_size * free.steps[-1] / departures
    if not np.isfinite(length).all():
        raise ValueError(
            f"the run length of {motor.name} leaves the range of double precision here; "
            "use a smaller force or dmu"
        )
    return checks.frozen(length.reshape(shape))
