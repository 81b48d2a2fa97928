"""Slow results, read where they are stored, and otherwise announced, computed and saved."""

import math
import os
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks
from ..common.checks import Value
from ..common.notebooks import DATA, switch
from ..common.progress import notice
from ..lattice.cost import waiting_time
from ..lattice.simulation import Job, check_effort
from ..model.motor import Motor
from ..model.rules import MAX_SITES, lattices
from ..model.tracks import Free, Track, check_pair
from ..theory.pauses import PauseWarning
from ..theory.power import max_power
from ..theory.steady import CLOSURES, warn_of_pauses
from .maxima_store import MaximaStore, Request
from .peaks import Case, Peak, lattice_peaks
from .run_store import OUTPUTS, RunStore, describe, seed_for

#: The effort and the seed of the runs that come with the package.
USUAL_EFFORT, USUAL_SEED = 20.0, 1
MAX_POINTS = 10_000
#: Maxima that take fewer seconds than this are solved without a notice.
QUIET = 10


class Maxima(NamedTuple):
    """Maxima of power by mean field, pairs or triplets. One that was left out is NaN."""

    force: Value
    power: Value
    efficiency: Value


class Study:
    """A notebook's simulations and maxima of power, each computed once.

    It reads `run_file`, and with `use_stored` every `*_runs.csv` and `*_maxima.csv` that comes with
    the package. New runs go to `run_file` and new maxima beside it, so that work can resume.
    `effort` scales the length of the runs. With effort 0, what is slow and not stored is left out.
    """

    def __init__(
        self,
        run_file: str | os.PathLike[str],
        use_stored: bool | str = True,
        effort: float = USUAL_EFFORT,
        seed: int = USUAL_SEED,
    ) -> None:
        self.effort = checks.number("effort", effort, 0, 1e4)
        self.seed = checks.whole_number("seed", seed, 0, 2**128)
        self._run_file, self._use_stored = Path(run_file), switch("use_stored", use_stored)
        self._asked: list[Request] = []

    def maxima(
        self, motor: Motor, track: Track, dmu: ArrayLike, closure: str, sites: int | None = None
    ) -> Maxima:
        """As `max_power` gives them: `dmu` and the numbers of the track may be arrays."""
        check_pair(motor, track)
        shape, flat = checks.flatten(dmu=checks.dmu_values(dmu), **track.numbers())
        cases = []
        for values in zip(*flat.values(), strict=True):
            point = dict(zip(flat, map(float, values), strict=True))
            one_dmu = point.pop("dmu")
            cases.append((motor, replace(cast(Any, track), **point), one_dmu, sites))
        return Maxima(*(checks.frozen(v.reshape(shape)) for v in self.solve(cases, closure)))

    def gain(
        self, motor: Motor, track: Track, dmu: ArrayLike, closure: str, sites: int | None = None
    ) -> Value:
        """The efficiency of `maxima` over that of the motor alone, at its own maximum power."""
        crowd = self.maxima(motor, track, dmu, closure, sites)
        return crowd.efficiency / max_power(motor, Free(), dmu=dmu).efficiency

    def solve(
        self,
        cases: Iterable[tuple[Motor, Track, float, int | None]],
        closure: str | Callable[[Track], str],
    ) -> Maxima:
        """The maximum of each (motor, track, Δμ, sites), with one notice for all that are new.

        `sites` is None for an infinite track. `closure` is a name, or a function that names one
        for each track. Effort 0 leaves out triplets and finite tracks.
        """
        requests = []
        for motor, track, dmu, sites in cases:
            _check_single(motor, track, dmu)
            sites = None if sites is None else checks.whole_number("sites", sites, 2, MAX_SITES)
            name = closure(track) if callable(closure) else closure
            if name not in CLOSURES:
                raise ValueError(checks.unknown("closure", name, CLOSURES))
            requests.append(Request(motor, track, dmu, name, sites))
        self._asked += requests
        wanted = [r for r in requests if self.effort or not (r.sites or r.closure == "triplet")]
        missing = self._maxima.missing(wanted)
        if sum(request.seconds for request in missing) > QUIET:
            self._maxima.forecast(missing)
        with warnings.catch_warnings(action="ignore", category=PauseWarning):
            self._maxima.fill(missing)
        # A stored maximum deserves the warning as much as a new one. Each curve gets it once.
        curves = groupby(requests, lambda request: (request.motor, request.track, request.sites))
        for (motor, track, sites), group in curves:
            curve = list(group)
            dmus, forces = [request.dmu for request in curve], self._maxima.get(curve, "force")
            warn_of_pauses(motor, track, dmus, forces, curve[0].closure, sites)
        return Maxima(*(self._maxima.get(requests, field) for field in Maxima._fields))

    def peaks(self, cases: Iterable[tuple[Motor, Track, float, int]]) -> dict[Case, Peak]:
        """The simulated maximum of each (motor, track, Δμ, sites), with its error bars.

        One that was left out has NaN for its numbers, and no `runs`.
        """
        every = [Case(*case) for case in cases]
        for motor, track, dmu, _ in every:
            _check_single(motor, track, dmu)
        peaks = lattice_peaks(every, self._runs, self.effort, self.seed)
        return dict(zip(every, peaks, strict=True))

    def stored_peaks(self, motor: Motor, track: Track) -> dict[Case, Peak]:
        """The simulated maxima of one curve that come with the package, at any Δμ and size.

        They are only read, whatever the study's settings.
        """
        _check_single(motor, track)
        _, (lattice,) = lattices(motor, track, sites=2, most=1, dmu=0, force=0)
        curve = describe(lattice)[:-2]  # all but Δμ and the sites, which come next in a key
        end = len(curve)
        points = {key[end : end + 2] for key in self._shipped.known if key[:end] == curve}
        cases = [Case(motor, track, *point) for point in sorted(points)]
        peaks = lattice_peaks(cases, self._shipped, 0, USUAL_SEED)
        return {case: peak for case, peak in zip(cases, peaks, strict=True) if peak.runs}

    def run(
        self,
        motor: Motor,
        track: Track,
        *,
        dmu: ArrayLike,
        force: ArrayLike,
        sites: int,
        duration: float,
    ) -> SimpleNamespace:
        """The averages and errors that `simulate` gives, and `converged`; NaN if left out.

        `duration` is in seconds, at the usual effort of 20. Arrays make a sweep.
        """
        duration = checks.number("duration", duration, 1e-9, 1e12, "s") * self.effort / USUAL_EFFORT
        shape, points = lattices(motor, track, sites, MAX_POINTS, dmu, force)
        jobs = [Job(lattice, duration, seed_for(lattice, self.seed, 0)) for lattice in points]
        if not self.effort:  # the longest that is stored
            jobs = [j._replace(duration=max(self._runs.durations(j), default=0)) for j in jobs]
        wanted = [job for job in jobs if job.duration]
        if new := [job for job in wanted if job not in self._runs]:
            time = waiting_time(check_effort(new), len(new))
            notice(f"{len(new):,} of these runs are not stored, and will take {time}.")
        found = iter(self._runs.get(wanted))
        rows = [next(found) if job.duration else dict.fromkeys(OUTPUTS, math.nan) for job in jobs]
        columns = {name: np.reshape([row[name] for row in rows], shape) for name in OUTPUTS}
        columns["converged"] = np.asarray(columns["converged"] == 1)
        return SimpleNamespace(**{name: checks.frozen(v) for name, v in columns.items()})

    def recheck(self, count: int) -> str:
        """Compute `count` of the runs used so far again, and as many maxima of each closure.

        It raises if one differs from what is stored, and otherwise says what it checked.
        """
        done = {"runs": self._runs.verify(count)}
        if self._asked:
            done["maxima"] = self._maxima.verify(self._asked, count)
        counts = " and ".join(f"{number} stored {kind}" for kind, number in done.items() if number)
        return (
            f"{counts} were computed again, and all agree." if counts else "Nothing was rechecked."
        )

    # No file is read before it is needed, and none of the package's is read twice.

    @cached_property
    def _maxima(self) -> MaximaStore:
        name = self._run_file.name
        stem = name.removesuffix("_runs.csv") if name.endswith("_runs.csv") else "closure"
        store = MaximaStore(self._run_file.with_name(f"{stem}_maxima.csv"))
        if self._use_stored:
            store.include(*sorted(DATA.glob("*_maxima.csv")))
        return store

    @cached_property
    def _runs(self) -> RunStore:
        store = RunStore(self._run_file)
        if self._use_stored:
            store.known |= self._shipped.known
        return store

    @cached_property
    def _shipped(self) -> RunStore:
        store = RunStore(self._run_file)
        store.include(*sorted(DATA.glob("*_runs.csv")))
        return store


def _check_single(motor: Motor, track: Track, dmu: float = 0) -> None:
    check_pair(motor, track)
    arrays = [name for name, value in {"dmu": dmu, **track.numbers()}.items() if np.ndim(value)]
    if arrays:
        raise ValueError(
            f"a case takes single numbers, but {arrays[0]} is an array; give a case for each value"
        )
