"""The maximum of power on the simulated lattice, free of the bias of picking a noisy best.

Four stages, each with seeds of its own: a scan of all loads; a closer scan; a window around the
top, where a rounded kink locates the maximum; and a fresh run there, which gives the result.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.polynomial import polynomial

from ..common import checks
from ..common.checks import Array
from ..common.progress import notice, progress
from ..compat import paths
from ..lattice.cost import event_rate, waiting_time
from ..lattice.simulation import MAX_EVENTS, Job
from ..model.motor import Motor
from ..model.rules import lattices
from ..model.tracks import BINDING, Langmuir, Open, Track
from ..theory.power import max_power
from ..theory.stall import end_force
from .run_store import OUTPUTS, RunStore, seed_for

__getattr__ = paths.old_names(__name__)

Runs = dict[str, Array]  # "force" and the outputs of a store, by run
#: Of each stage: the number of its runs, and their length against those in the window.
COUNTS, LENGTHS = (13, 7, 9, 1), (1 / 16, 1 / 4, 1, 3)


class Case(NamedTuple):
    motor: Motor
    track: Track
    dmu: float
    sites: int


class Peak(NamedTuple):
    """A simulated maximum. One that was left out has NaN for its numbers, and no runs."""

    force: float = math.nan
    force_error: float = math.nan
    power: float = math.nan
    power_error: float = math.nan
    efficiency: float = math.nan
    efficiency_error: float = math.nan  # of the last run, the force and the shape, together
    density: float = math.nan
    reliable: bool = False  # the last run converged, and the top lay inside the window
    misfit: float = math.nan  # χ² per degree of freedom of the rounded kink
    runs: tuple[Runs, ...] = ()  # of each stage
    shape_error: float = math.nan  # how far the efficiency moves if a cubic locates the top

    @property
    def sound(self) -> bool:
        """`reliable`, under its name in the notebooks of version 0.1."""
        return self.reliable


def lattice_peaks(cases: Sequence[Case], store: RunStore, effort: float, seed: int) -> list[Peak]:
    """The maximum of each case, from runs whose length is in proportion to `effort`.

    With effort 0 nothing is simulated: a maximum that is stored, at any effort, is read, and the
    others are left out.
    """
    searches = resume(cases, store, effort, seed)
    unfinished = [search for search in searches.values() if effort and not search.finished]
    announce(unfinished, store)
    rates: dict[int, float] = {}  # the expected events a second of each job, by its seed
    with progress(sum(search.work_left(store)[1] for search in unfinished), "event") as bar:
        for stage in range(len(COUNTS)):
            waiting = {s: s.next_jobs() for s in unfinished if len(s.runs) == stage}
            rates.update({job.seed: s.rate for s, jobs in waiting.items() for job in jobs})
            every = [job for jobs in waiting.values() for job in jobs]
            store.get(every, lambda job: bar.update(rates[job.seed] * job.duration))
            for search, jobs in waiting.items():
                search.record(jobs, store)
    peaks = {case: search.peak() for case, search in searches.items() if search.finished}
    return [peaks.get(case, Peak()) for case in cases]


def resume(
    cases: Sequence[Case], store: RunStore, effort: float, seed: int
) -> dict[Case, "_Search"]:
    """Each case's search, taken as far as the stored runs go."""
    effort = checks.number("effort", effort, 0, 1e4)
    seed = checks.whole_number("seed", seed, 0, 2**128)
    searches = {case: _Search(case, effort, seed) for case in cases}
    for search in searches.values():
        if not effort:
            search.read_any_effort(store)
        while effort and not search.finished and all(job in store for job in search.next_jobs()):
            search.record(search.next_jobs(), store)
    return searches


def announce(unfinished: list["_Search"], store: RunStore) -> None:
    """Give notice of how long these searches will take."""
    if not unfinished:
        return
    longest = max(search.rate * search.duration for search in unfinished) * LENGTHS[-1]
    if longest > MAX_EVENTS:
        raise ValueError(
            f"one run would need {longest:.1e} events, and the limit is {MAX_EVENTS:.0e}; "
            "lower the effort or the sites"
        )
    runs, events = np.sum([search.work_left(store) for search in unfinished], axis=0)
    notice(
        f"{runs:,.0f} runs are not stored, and will take {waiting_time(events, int(runs))}. "
        f"Each is saved in {store.path}, so you can interrupt and resume. "
        "A smaller effort is quicker, and effort 0 leaves them out."
    )


def _guides(track: Any) -> list[Track]:
    """Tracks whose mean field gives the scales: the track itself, or its two special cases."""
    if not (isinstance(track, Open) and track.binds):
        return [track]
    ends = {end: getattr(track, end) or getattr(track, along) for along, end in BINDING.items()}
    ends_only = replace(track, attach=0, detach=0, **ends)
    if min(track.attach, track.detach) < 1e-12:
        return [ends_only]
    shared = {"phi": track.phi, "exclusion": track.exclusion, "idling": track.idling}
    return [ends_only, Langmuir(alpha=track.attach, beta0=track.detach, **shared)]


class _Search:
    """The search for one maximum, with the runs of the stages that it has done."""

    def __init__(self, case: Case, effort: float, seed: int) -> None:
        motor, track, dmu, sites = case
        _, (self.lattice,) = lattices(motor, track, sites, most=1, dmu=dmu, force=0)
        self.seed, self.effort, self.guides = seed, effort, _guides(self.lattice.track)
        self.stall = min(end_force(motor, guide, dmu=dmu) for guide in self.guides)
        self.runs: list[Runs] = []

    @cached_property
    def duration(self) -> float:
        """Of a run in the window: until about effort × sites^1.5 motors have passed a site."""
        motor, dmu = self.lattice.motor, self.lattice.dmu
        strong = [
            replace(cast(Any, guide), exclusion="strong", idling=None) for guide in self.guides
        ]
        current = max(max_power(motor, guide, dmu=dmu).current for guide in strong)
        return self.effort * self.lattice.sites**1.5 / current

    @cached_property
    def rate(self) -> float:
        """The events a second to expect near the maximum."""
        best = max_power(self.lattice.motor, self.guides[0], dmu=self.lattice.dmu)
        return event_rate(replace(self.lattice, force=best.force))

    @property
    def finished(self) -> bool:
        return len(self.runs) == len(COUNTS)

    def next_jobs(self) -> list[Job]:
        """Forces and durations are rounded, so the last digits of mean field do not matter."""
        stage = len(self.runs)
        forces = (self.all_loads, self.near_top, self.window, self.top)[stage]()
        duration = float(f"{LENGTHS[stage] * self.duration:.2g}") if self.effort else 0.0
        loaded = [replace(self.lattice, force=float(f"{force:.3g}")) for force in forces]
        return [Job(lattice, duration, seed_for(lattice, self.seed, stage)) for lattice in loaded]

    def record(self, jobs: list[Job], store: RunStore) -> None:
        rows = store.get(jobs)
        runs = {name: np.array([row[name] for row in rows]) for name in OUTPUTS}
        self.runs.append(runs | {"force": np.array([job.lattice.force for job in jobs])})

    def read_any_effort(self, store: RunStore) -> None:
        """Finish from stored runs of any length, the longest first; or stay as it is."""
        if self.finished:
            return
        wanted = self.next_jobs()
        for duration in store.durations(wanted[0]):
            jobs = [job._replace(duration=duration) for job in wanted]
            if all(job in store for job in jobs):
                self.record(jobs, store)
                self.read_any_effort(store)
                if self.finished:
                    return
                self.runs.pop()

    def work_left(self, store: RunStore) -> tuple[int, float]:
        """The runs still to simulate, and their expected events."""
        durations = [job.duration for job in self.next_jobs() if job not in store]
        for stage in range(len(self.runs) + 1, len(COUNTS)):
            durations += [LENGTHS[stage] * self.duration] * COUNTS[stage]
        return len(durations), self.rate * sum(durations)

    def all_loads(self) -> Array:
        return self.stall * np.arange(1, COUNTS[0] + 1) / (COUNTS[0] + 1)

    def near_top(self) -> Array:
        scan = self.runs[0]
        smoothed = np.convolve(np.nan_to_num(scan["power"]), [1, 4, 1], "same")
        return self._around(scan["force"][smoothed.argmax()], 0.12, COUNTS[1])

    def window(self) -> Array:
        """As wide as the power needs to fall by about 8%, so that the top stands out of noise."""
        force, power = self.runs[1]["force"], np.nan_to_num(self.runs[1]["power"])
        centre, height = _cubic_top(force, power)
        bend = -polynomial.polyfit(force - force.mean(), power, 2)[2]
        share = np.sqrt(0.08 * abs(height) / max(bend, 1e-300)) / abs(self.stall)
        return self._around(centre, np.clip(share, 0.04, 0.16), COUNTS[2])

    def top(self) -> Array:
        window = self.runs[2]
        return _rounded_kink(window["force"], np.nan_to_num(window["power"])[:, None])[0]

    def _around(self, centre: float, share: float, count: int) -> Array:
        middle = np.clip(centre / self.stall, share + 0.01, 0.99 - share)
        return self.stall * (middle + share * np.linspace(-1, 1, count))

    def peak(self) -> Peak:
        window, last = self.runs[2], {name: float(v[0]) for name, v in self.runs[3].items()}
        force = window["force"]
        power, error, efficiency = (
            np.nan_to_num(window[name]) for name in ("power", "power_error", "efficiency")
        )
        fitted = _rounded_kink(force, power[:, None])[1][:, 0]
        chi2 = (((power - fitted) / np.maximum(error, 1e-100)) ** 2).sum()
        misfit = float(chi2 / (len(force) - 5))  # the kink has five parameters

        # Where else the top could be: with the window's noise redrawn (and enlarged where the fit
        # is poor), and with another shape.
        noise = np.random.default_rng(0).standard_normal((400, len(force)))
        tops = _rounded_kink(force, (power + noise * error * np.sqrt(max(misfit, 1))).T)[0]
        other_top = _cubic_top(force, power)[0]

        # What that would do to the efficiency, along its trend through the window.
        trend = polynomial.Polynomial.fit(force, efficiency, 2)
        wander, shift = trend(tops).std(), float(abs(trend(other_top) - trend(last["force"])))
        return Peak(
            force=last["force"],
            force_error=float(tops.std()),
            power=last["power"],
            power_error=last["power_error"],
            efficiency=last["efficiency"],
            efficiency_error=math.hypot(last["efficiency_error"], wander, shift),
            density=last["density"],
            reliable=bool(last["converged"] and force.min() < last["force"] < force.max()),
            misfit=misfit,
            runs=tuple(self.runs),
            shape_error=shift,
        )


def _cubic_top(force: Array, power: Array) -> tuple[float, float]:
    """The force and height of the highest point of a cubic through the powers."""
    fine, middle = np.linspace(force.min(), force.max(), 401), force.mean()
    cubic = polynomial.polyval(fine - middle, polynomial.polyfit(force - middle, power, 3))
    return float(fine[cubic.argmax()]), float(cubic.max())


def _rounded_kink(force: Array, power: Array) -> tuple[Array, Array]:
    """Fit a + b·f − c·√((f − f₀)² + w²) to each column; return the tops' forces, and the fits.

    That is the kink at the end of a jam, rounded by the lattice's size; a large w makes it a
    parabola. A polynomial would put a sharp top too far down its gentler side. The fit is
    unweighted, because a run's error bar is correlated with its value.
    """
    # The fit is linear in a, b and c, so try every shape (f₀, w) on a grid and keep the best.
    fine = np.linspace(force.min(), force.max(), 401)
    corner, width = np.meshgrid(fine[20:-1:5], np.ptp(force) * np.geomspace(0.02, 2, 11))
    corner, width = corner.reshape(-1, 1), width.reshape(-1, 1)

    def basis(f: Array, shapes: Any = slice(None)) -> Array:
        kink = np.hypot(f - corner[shapes], width[shapes])
        return np.stack(np.broadcast_arrays(1, f - force.mean(), kink), -1)

    # The best shape of a column is the one whose basis spans most of it.
    axes = np.linalg.qr(basis(force)).Q  # [shape, force, axis]
    best = ((axes.mT @ (power - power.mean(axis=0))) ** 2).sum(axis=1).argmax(axis=0)
    coefficients = np.linalg.pinv(basis(force, best)) @ power.T[:, :, None]  # by column
    heights, fits = basis(fine, best) @ coefficients, basis(force, best) @ coefficients
    return fine[heights[..., 0].argmax(axis=1)], fits[..., 0].T
