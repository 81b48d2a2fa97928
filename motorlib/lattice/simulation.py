"""Exact continuous-time Monte Carlo of the lattice, with warm-up, error bars and a verdict."""

import math
import secrets
from concurrent.futures import CancelledError, Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks
from ..common.checks import Array, Value
from ..common.parallel import Stop, run_all
from ..common.progress import notice
from ..model.motor import Motor
from ..model.rules import Lattice, lattices
from ..model.state import FIELD_UNITS, ROWS, LatticeState, observables, stacked
from ..model.tracks import Ring, Track
from .averages import Average, ratio
from .cost import EVENTS_A_SECOND, event_rate, waiting_time

if TYPE_CHECKING:
    from .trajectory import Record

MAX_EVENTS = 2e11  # expected in one call, before warm-up
MAX_POINTS = 10_000
MAX_PROFILE = 50_000_000  # sites × points
MAX_PATHS = 20_000  # the same, with paths
BINS = 512
#: A run must last this many autocorrelation times, and see this many of each kind of event.
ENOUGH = 50
#: On a ring whose density waves outlast the run by more than this, error bars come out too small.
MOST_WAVE_LIFETIME = 3
#: The lengths of the stages of warm-up, as shares of the duration.
WARM_UP = (1 / 8, 1 / 8, 1 / 4, 1 / 2, 1, 2)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Run(LatticeState):
    """A simulated steady state. Each error is one standard error, and holds if `converged`."""

    velocity_error: Value
    hydrolysis_rate_error: Value
    density_error: Value
    current_error: Value
    power_error: Value
    efficiency_error: Value
    converged: Value  # False when the run is too short or still drifting
    events: Value  # warm-up included
    warm_up: Value  # simulated seconds
    seed: int
    flux_error: Value = None
    paths: Value = None  # [frame, site]: the number of the motor there, or −1
    times: Value = None  # [frame]: seconds since warm-up

    def _columns(self) -> dict[str, list[Any]]:
        columns = super()._columns()
        for name, title in list(zip([*FIELD_UNITS, "flux"], columns, strict=False))[1:]:
            pairs = zip(columns[title], np.ravel(getattr(self, f"{name}_error")), strict=False)
            columns[title] = [f"{value:.4g} ± {error:.2g}" for value, error in pairs]
        return columns | {"converged": np.ravel(self.converged)[:ROWS].tolist()}


class Job(NamedTuple):
    lattice: Lattice
    duration: float
    seed: int
    point: int = 0
    paths: bool = False


def simulate(
    motor: Motor,
    track: Track,
    *,
    dmu: ArrayLike,
    force: ArrayLike,
    sites: int,
    duration: float,
    seed: int | None = None,
    paths: bool = False,
    executor: Executor | None = None,
) -> Run:
    """Simulate `sites` sites for `duration` seconds, after a warm-up of up to four times that.

    Arrays make a sweep, which runs on all cores or on `executor`; the numbers depend on the seed
    alone. Without a seed a new one is drawn, and reported. `paths` records a kymograph.
    """
    shape, points = lattices(motor, track, sites, MAX_POINTS, dmu, force)
    duration = checks.number("duration", duration, 1e-30, 1e30, "s")
    seed = secrets.randbits(53) if seed is None else checks.whole_number("seed", seed, 0, 2**128)
    if not (executor is None or isinstance(executor, Executor)):
        raise ValueError(
            f"executor must be a concurrent.futures.Executor, got {executor!r}; "
            "for a Dask client, pass client.get_executor()"
        )
    size, most = len(points) * points[0].sites, MAX_PATHS if paths else MAX_PROFILE
    if size > most:
        raise ValueError(f"sites × points is {size:,}; with paths={paths} the limit is {most:,}")
    jobs = [Job(lattice, duration, seed, k, bool(paths)) for k, lattice in enumerate(points)]
    events = check_effort(jobs)
    if events > 120 * EVENTS_A_SECOND and executor is None:
        notice(f"This simulation takes {waiting_time(events, len(jobs))}.")
    results = run_all(run_job, jobs, executor)
    times = checks.frozen(np.linspace(0, duration, BINS + 1)[1:]) if paths else None
    return Run(**stacked(shape, results), seed=seed, times=times)


def check_effort(jobs: list[Job]) -> float:
    """The events to expect before warm-up, unless they are too many."""
    expected = 0.0
    for job in jobs:
        expected += event_rate(job.lattice) * job.duration
        if expected > MAX_EVENTS:
            raise ValueError(
                f"this request needs {expected:.1e} events or more, and the limit is "
                f"{MAX_EVENTS:.0e}; lower the duration, the sites or the number of points"
            )
    return expected


def run_job(job: Job, stop: Stop) -> dict[str, Any]:
    """One point of a sweep: the fields of a `Run`."""
    from .trajectory import Trajectory  # brings in numba

    def watch(events: int) -> None:
        if stop.is_set():
            raise CancelledError
        if events > (1 + sum(WARM_UP)) * MAX_EVENTS:
            raise ValueError(f"the run passed the limit of events, at {events:.1e}")

    lattice, warm_up = job.lattice, 0.0
    trajectory = Trajectory(lattice, np.random.SeedSequence(job.seed, spawn_key=[job.point]), watch)
    for share in WARM_UP:
        if trajectory.frozen:
            break
        warm_up += share * job.duration
        if _steady(lattice, trajectory.run(share * job.duration, BINS // 4), enough=12):
            break
    frozen = trajectory.frozen
    record = trajectory.run(job.duration, BINS, job.paths)
    long_enough = _wave_lifetime(lattice, record) <= MOST_WAVE_LIFETIME
    fields = _averages(lattice, record) | {
        "profile": record.profile,
        "converged": frozen or (long_enough and _steady(lattice, record, ENOUGH)),
        "events": trajectory.events,
        "warm_up": warm_up,
    }
    return fields | ({"paths": record.paths} if job.paths else {})


def _site_time(record: "Record") -> Array:
    return np.full(len(record.steps), len(record.profile) * record.duration / len(record.steps))


def _per_motor(record: "Record", wave_lifetime: float = 0) -> tuple[Average, Average, Average]:
    """Steps and ATP per motor and second, and motors per site."""
    return (
        ratio(record.steps, record.motor_time, wave_lifetime),
        ratio(record.atp, record.motor_time, wave_lifetime),
        ratio(record.motor_time, _site_time(record)),
    )


def _wave_lifetime(lattice: Lattice, record: "Record") -> float:
    """How long a ring's longest density wave lasts, as a share of the run.

    This is the one-state process's N^(3/2) / (13.0 √(ρ(1−ρ)) (p − q)) of Gwa and Spohn (1992).
    """
    density = lattice.motors / lattice.sites
    passages = abs(record.steps.sum()) / lattice.sites  # ρ(1−ρ)(p − q) × duration
    if not passages:
        return 0.0
    return lattice.sites**1.5 * math.sqrt(density * (1 - density)) / (13.0 * passages)


def _steady(lattice: Lattice, record: "Record", enough: int) -> bool:
    """Long against the series' memory, free of drift, and with enough of each kind of event."""
    seen = [int(np.count_nonzero(record.atp))] if lattice.motor.edges.atp.any() else []
    if lattice.motors < lattice.sites:
        seen.append(int(np.count_nonzero(record.steps)))
    if not isinstance(lattice.track, Ring):
        seen.append(record.departures)
    return min(seen, default=enough) >= enough and all(
        average.memory * enough <= 1 and abs(average.drift) < 4 for average in _per_motor(record)
    )


def _averages(lattice: Lattice, record: "Record") -> dict[str, Any]:
    motor, force = lattice.motor, lattice.force
    wave_lifetime = _wave_lifetime(lattice, record)
    steps, atp, density = _per_motor(record, wave_lifetime)
    if isinstance(lattice.track, Ring):
        density = density._replace(value=lattice.motors / lattice.sites, error=0.0)
    values = (lattice.dmu, force, steps.value, atp.value, density.value)
    fields = observables(motor, *map(np.asarray, values))
    work = abs(motor.load(force) / lattice.dmu) if lattice.dmu else math.nan
    current_error = ratio(record.steps, _site_time(record), wave_lifetime).error
    return fields | {
        "flux": fields["current"] * lattice.sites_per_bond,
        "flux_error": current_error * lattice.sites_per_bond,
        "velocity_error": motor.step_size * steps.error,
        "hydrolysis_rate_error": atp.error,
        "density_error": density.error,
        "current_error": current_error,
        "power_error": abs(force) * motor.step_size * steps.error,
        "efficiency_error": work * ratio(record.steps, record.atp, wave_lifetime).error,
    }
