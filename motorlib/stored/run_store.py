"""Simulated runs kept in CSV files, so that a long computation is done once and can resume.

Format 1 holds runs on the open track without binding. Format 2 adds the column `track`, and is
written only where a run needs it.
"""

import hashlib
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np

from ..common import checks
from ..common.files import AnyPath
from ..common.parallel import run_all
from ..lattice.simulation import Job, check_effort, run_job
from ..model.rules import Lattice
from .store import Key, Row, Store

INPUTS = {
    "parameters": str,
    "network": str,  # a digest of the motor's states and transitions
    "track": str,  # its kind, with any numbers that have no column
    "exclusion": str,
    "alpha (1/s)": float,
    "beta0 (1/s)": float,
    "phi": float,
    "dmu (kT)": float,
    "sites": int,
    "force (pN)": float,
    "duration (s)": float,
    "seed": int,
}
OUTPUTS = {
    f"{name}{part}": f"{name}{part}{unit}"
    for name, unit in (
        ("velocity", " (nm/s)"),
        ("hydrolysis_rate", " (1/s)"),
        ("density", ""),
        ("power", " (pN nm/s)"),
        ("efficiency", ""),
    )
    for part in ("", "_error")
} | {"events": "events", "converged": "converged"}
PLAIN = "open"  # the track of format 1


def digest(*parts: object) -> int:
    """A 48-bit number that depends on the parts alone, on any machine."""
    return int(hashlib.sha256(repr(parts).encode()).hexdigest()[:12], 16)


def describe(lattice: Lattice) -> Key:
    """The inputs from `parameters` to `sites`."""
    motor, track = lattice.motor, lattice.track
    values = {**motor.parameters, "step_size": motor.step_size, "kT": motor.kT, "k_eq": motor.k_eq}
    transitions = [t.fingerprint for t in motor.transitions]
    network = f"n{digest(motor.states, motor.entry, motor.exits, transitions):012x}"
    # Idling of 0 or 1 is filed under its rule of exclusion, so that both spellings share runs.
    exclusion = "mechanical" if track.kept else "strong"
    numbers = track.numbers() | {"idling": track.kept if track.kept < 1 else 0}
    rates = [numbers.pop(name, 0.0) for name in ("alpha", "beta0", "phi")]
    others = _listed({name: value for name, value in numbers.items() if value})
    kind = f"{type(track).__name__.lower()} {others}".strip()
    return _listed(values), network, kind, exclusion, *rates, lattice.dmu, lattice.sites


def seed_for(lattice: Lattice, seed: int, stage: int) -> int:
    """A seed of its own for each run of a study. A run that format 1 holds keeps its seed."""
    setting = tuple(part for part in describe(lattice) if part != PLAIN)
    return digest((seed, stage, setting), lattice.force)


def _listed(values: dict[str, float]) -> str:
    return " ".join(f"{name}={value!r}".removesuffix(".0") for name, value in values.items())


def _key(job: Job) -> Key:
    parameters, network, track, *others = describe(job.lattice)
    if job.point:  # each point of a sweep draws its own random numbers from the seed
        track += f" point={job.point}"
    return parameters, network, track, *others, job.lattice.force, job.duration, job.seed


def _rounded(result: dict[str, Any]) -> Row:
    """As a file holds it, so that what follows does not depend on where a run came from."""
    digits = {name: 15 if name == "events" else 7 for name in OUTPUTS}
    return {name: float(f"{float(result[name]):.{digits[name]}g}") for name in OUTPUTS}


class RunStore(Store):
    """It reads runs from `stored` and `new`, and adds to `new` after every run."""

    WHAT, INPUTS, OUTPUTS = "lattice runs", INPUTS, OUTPUTS
    OPTIONAL: ClassVar = {"track": PLAIN}
    WHOLE_END = "[01]"

    def __init__(self, new: AnyPath, stored: AnyPath | None = None) -> None:
        super().__init__(new, stored)
        self.used: dict[Key, Job] = {}

    def __contains__(self, job: Job) -> bool:
        return _key(job) in self.known

    def durations(self, job: Job) -> list[float]:
        """The durations for which this job is stored, longest first."""
        *setting, _, seed = _key(job)
        found = (key[-2] for key in self.known if key[-1] == seed and list(key[:-2]) == setting)
        return sorted(found, reverse=True)

    def get(self, jobs: Sequence[Job], done: Callable[[Job], None] = lambda job: None) -> list[Row]:
        """The result of each job: read where all its inputs match, and simulated otherwise.

        `done` sees each job that had to be simulated, once it is saved.
        """
        keys = [_key(job) for job in jobs]
        self.used |= dict(zip(keys, jobs, strict=True))
        missing = [self.used[key] for key in dict.fromkeys(keys) if key not in self.known]
        missing.sort(key=lambda job: -job.duration * job.lattice.sites)  # the long ones first
        for job in missing:
            check_effort([job])
        if missing:
            self._check_writable()

        def save(index: int, result: dict[str, Any]) -> None:
            job = missing[index]
            self._add(job.lattice.motor.name, _key(job), _rounded(result))
            done(job)

        run_all(run_job, missing, done=save)
        return [self.known[key] for key in keys]

    def recheck(self, count: int) -> list[tuple[Job, Row, Row]]:
        """Simulate some of the shorter runs in use again: each job, its old result and its new."""
        by_cost = sorted(self.used, key=lambda key: self.known[key]["events"])
        cheap = by_cost[: max(count, len(by_cost) // 2)]
        chosen = sorted(cheap, key=digest)[:count]
        fresh = run_all(run_job, [self.used[key] for key in chosen])
        pairs = zip(chosen, fresh, strict=True)
        return [(self.used[key], self.known[key], _rounded(result)) for key, result in pairs]

    def verify(self, count: int) -> int:
        """Raise unless the runs that `recheck` picks come out the same; return how many it did."""
        again = self.recheck(checks.whole_number("recheck", count, 0, 1_000_000))
        for job, old, new in again:
            if not np.allclose(list(old.values()), list(new.values()), rtol=1e-5, equal_nan=True):
                raise self._stale(f"run with the seed {job.seed}")
        return len(again)
