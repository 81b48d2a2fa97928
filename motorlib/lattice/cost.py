"""What a simulation will cost, estimated from mean field before it starts."""

import math
from contextlib import suppress

import numpy as np

from ..common.parallel import cores
from ..model.rules import Lattice
from ..model.tracks import Open, Ring
from ..theory.kinetics import occupancy
from ..theory.steady import steady_state

#: The speed of one core, and the factor by which warm-up lengthens a typical run.
EVENTS_A_SECOND, USUAL_WARM_UP = 2e7, 1.5


def waiting_time(events: float, runs: int) -> str:
    """In words, how long runs take that have so many events in all, before warm-up."""
    workers = min(runs, cores())
    seconds = USUAL_WARM_UP * events / (EVENTS_A_SECOND * workers)
    units = [(172_800, 86_400, "days"), (7200, 3600, "hours"), (0, 60, "minutes")]
    _, size, unit = next(row for row in units if seconds >= row[0])
    time = f"about {seconds / size:,.0f} {unit}" if seconds > 90 else "about a minute or less"
    return f"{time} on {workers} {'core' if workers == 1 else 'cores'}"


def event_rate(lattice: Lattice) -> float:
    """Events a second, as mean field estimates them."""
    motor, log_rates = lattice.motor, lattice.log_rates
    density, steps = _expected_crowd(lattice)
    kept = np.where(motor.edges.steps != 0, 0, lattice.track.kept)  # of each rate, when blocked
    log_rates = log_rates + np.log(np.maximum(1 - (1 - kept) * density, 1e-300))
    per_motor = float(occupancy(motor, log_rates)[motor.edges.ends[:, 0]] @ np.exp(log_rates))
    arrivals = lattice.sites * min(lattice.exchange()) + min(lattice.exchange(True, True))
    return lattice.sites * max(density * per_motor, steps) + 2 * arrivals


def _expected_crowd(lattice: Lattice) -> tuple[float, float]:
    """Roughly, the motors on a site and their net steps a second."""
    track = lattice.track
    if isinstance(track, Ring):
        return lattice.motors / lattice.sites, 0.0
    if isinstance(track, Open) and track.binds:
        return 0.5, 0.0
    with suppress(ValueError):  # mean field may have no answer where the lattice has one
        bulk = steady_state(lattice.motor, track, dmu=lattice.dmu, force=lattice.force)
        if not math.isnan(bulk.density):
            return bulk.density, abs(bulk.current)
    # On an open track, motors that walk backwards stay near the entrance.
    return 0.5 if lattice.periodic else min(0.5, 10 / lattice.sites), 0.0
