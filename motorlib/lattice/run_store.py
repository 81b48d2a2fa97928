"""Simulated runs kept in CSV files, so that a long computation is done once and can resume."""

import csv
import dataclasses
import hashlib
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..common.files import write_csv
from ..common.parallel import run_all
from ..model.rules import Lattice
from .simulation import Job, check_effort, run_job

INPUTS = (
    *("motor", "parameters", "network", "exclusion", "alpha (1/s)", "beta0 (1/s)", "phi"),
    *("dmu (kT)", "sites", "force (pN)", "duration (s)", "seed"),
)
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

Key = tuple[Any, ...]
Row = dict[str, float]


def digest(*parts: object) -> int:
    """A 48-bit number that depends on the parts alone, on any machine."""
    return int(hashlib.sha256(repr(parts).encode()).hexdigest()[:12], 16)


def describe(lattice: Lattice) -> Key:
    """The first inputs of a row. `network` stands for the motor's states and transitions."""
    motor, track = lattice.motor, lattice.track
    values = {**motor.parameters, "step_size": motor.step_size, "kT": motor.kT, "k_eq": motor.k_eq}
    parameters = " ".join(f"{name}={value!r}".removesuffix(".0") for name, value in values.items())
    transitions = [dataclasses.astuple(t) for t in motor.transitions]
    network = f"n{digest(motor.states, motor.entry, motor.exits, transitions):012x}"
    rates = [track.numbers()[name] for name in ("alpha", "beta0", "phi")]
    return motor.name, parameters, network, track.exclusion, *rates, lattice.dmu, lattice.sites


def _key(job: Job) -> Key:
    # The name is for the reader: two motors that differ in nothing else share their runs.
    return *describe(job.lattice)[1:], job.lattice.force, job.duration, job.seed


def _rounded(result: dict[str, Any]) -> Row:
    """As a file holds it, so that what follows does not depend on where a run came from."""
    digits = {name: 15 if name == "events" else 7 for name in OUTPUTS}
    return {name: float(f"{float(result[name]):.{digits[name]}g}") for name in OUTPUTS}


class RunStore:
    """Runs on the open track. It reads `stored` and `new`, and adds to `new` after every run."""

    def __init__(self, new: str | os.PathLike[str], stored: Path | None = None) -> None:
        self.path = Path(new)
        self.lines = _read(self.path)
        self.known = self.lines | (_read(stored) if stored else {})
        self.used: dict[Key, Job] = {}

    def get(self, jobs: Sequence[Job]) -> list[Row]:
        """The result of each job: read where all its inputs match, and simulated otherwise."""
        keys = [_key(job) for job in jobs]
        self.used |= dict(zip(keys, jobs, strict=True))
        missing = [self.used[key] for key in dict.fromkeys(keys) if key not in self.known]
        missing.sort(key=lambda job: -job.duration * job.lattice.sites)  # the long ones first
        for job in missing:
            check_effort([job])
        run_all(run_job, missing, done=lambda index, result: self._add(missing[index], result))
        return [self.known[key][1] for key in keys]

    def recheck(self, count: int) -> list[tuple[Job, Row, Row]]:
        """Simulate some of the shorter runs in use again: each job, its old result and its new."""
        by_cost = sorted(self.used, key=lambda key: self.known[key][1]["events"])
        cheap = by_cost[: max(count, len(by_cost) // 2)]
        chosen = sorted(cheap, key=digest)[:count]
        fresh = run_all(run_job, [self.used[key] for key in chosen])
        pairs = zip(chosen, fresh, strict=True)
        return [(self.used[key], self.known[key][1], _rounded(result)) for key, result in pairs]

    def _add(self, job: Job, result: dict[str, Any]) -> None:
        self.lines |= _read(self.path)  # another process may have added to it
        self.lines[_key(job)] = self.known[_key(job)] = job.lattice.motor.name, _rounded(result)
        rows = [
            [name, *key, *(int(v) if v.is_integer() else v for v in row.values())]
            for key, (name, row) in sorted(self.lines.items())
        ]
        write_csv(self.path, [*INPUTS, *OUTPUTS.values()], rows)


def _read(path: Path) -> dict[Key, tuple[str, Row]]:
    if not path.exists():
        return {}
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        header, *lines = list(csv.reader(file)) or [[]]
    if header != [*INPUTS, *OUTPUTS.values()]:
        raise ValueError(f"{path}: not a file of lattice runs; move it away, or choose another")
    kinds = (str, str, str, float, float, float, float, int, float, float, int)
    rows = {}
    for number, cells in enumerate(lines, 2):
        try:
            inputs, outputs = cells[1 : len(INPUTS)], cells[len(INPUTS) :]
            key = tuple(kind(cell) for kind, cell in zip(kinds, inputs, strict=True))
            rows[key] = cells[0], dict(zip(OUTPUTS, map(float, outputs), strict=True))
        except ValueError:
            raise ValueError(
                f"{path}, line {number}: damaged; delete it to redo that run"
            ) from None
    return rows
