"""The maximum of power on the simulated open track, free of the bias of picking a noisy best.

Four stages, each with seeds of its own: a scan of all loads; a closer scan; a window around the
top, where a rounded kink locates the maximum; and a fresh run there, which gives the result.
"""

import dataclasses
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from ..common import checks
from ..common.checks import Array
from ..model.motor import Motor
from ..model.rules import Lattice, lattices
from ..model.tracks import Open
from ..theory.power import max_power
from ..theory.stall import stall_force
from .run_store import OUTPUTS, RunStore, seed_for
from .simulation import Job

Runs = dict[str, Array]  # "force" and the outputs of a store, by run


class Case(NamedTuple):
    motor: Motor
    track: Open
    dmu: float
    sites: int


class Peak(NamedTuple):
    force: float
    force_error: float
    power: float
    power_error: float
    efficiency: float
    efficiency_error: float  # of the last run and of the force, together
    density: float
    sound: bool  # the last run converged, and the top lay inside the window
    misfit: float  # χ² per degree of freedom of the rounded kink
    runs: tuple[Runs, ...]  # of each stage


def lattice_peaks(cases: Sequence[Case], store: RunStore, effort: float, seed: int) -> list[Peak]:
    """A run in the window lasts until about effort × sites^1.5 motors have passed."""
    effort = checks.number("effort", effort, 0.01, 1e4)
    seed = checks.whole_number("seed", seed, 0, 2**128)
    searches = [_Search(case, effort, seed) for case in cases]
    stages: list[tuple[Callable[[_Search], Array], float]] = [
        (_Search.all_loads, 1 / 16),
        (_Search.near_top, 1 / 4),
        (_Search.window, 1),
        (_Search.top, 3),
    ]
    for choose, length in stages:
        jobs = [search.jobs(choose(search), length) for search in searches]
        rows = iter(store.get([job for own in jobs for job in own]))
        for search, own in zip(searches, jobs, strict=True):
            results = [next(rows) for _ in own]
            runs = {name: np.array([row[name] for row in results]) for name in OUTPUTS}
            search.runs.append(runs | {"force": np.array([job.lattice.force for job in own])})
    return [search.peak() for search in searches]


class _Search:
    def __init__(self, case: Case, effort: float, seed: int) -> None:
        motor, track, dmu, sites = case
        inputs = {"dmu": checks.dmu_values(dmu), "force": np.zeros(())}
        self.lattice: Lattice = lattices(motor, track, sites, 1, **inputs)[1][0]
        self.seed, self.stall = seed, stall_force(motor, dmu=dmu)
        typical = max_power(motor, dataclasses.replace(track, exclusion="strong"), dmu=dmu).current
        self.duration = effort * sites**1.5 / typical
        self.runs: list[Runs] = []

    def jobs(self, forces: Array, length: float) -> list[Job]:
        duration = float(f"{length * self.duration:.2g}")
        loaded = [dataclasses.replace(self.lattice, force=float(f"{f:.3g}")) for f in forces]
        return [Job(one, duration, seed_for(one, self.seed, len(self.runs))) for one in loaded]

    def all_loads(self) -> Array:
        return self.stall * np.arange(1, 14) / 14

    def near_top(self) -> Array:
        scan = self.runs[0]
        smoothed = np.convolve(np.nan_to_num(scan["power"]), [1, 4, 1], "same")
        return self._around(scan["force"][smoothed.argmax()], 0.12, 7)

    def window(self) -> Array:
        """As wide as the power needs to fall by about 8%, so that the top stands out of noise."""
        force, power = self.runs[1]["force"], np.nan_to_num(self.runs[1]["power"])
        fine, middle = np.linspace(force.min(), force.max(), 401), force.mean()
        cubic = polynomial.polyval(fine - middle, polynomial.polyfit(force - middle, power, 3))
        centre, height = fine[cubic.argmax()], cubic.max()
        bend = -polynomial.polyfit(force - middle, power, 2)[2]
        share = np.sqrt(0.08 * abs(height) / max(bend, 1e-300)) / abs(self.stall)
        return self._around(centre, np.clip(share, 0.04, 0.16), 9)

    def top(self) -> Array:
        window = self.runs[2]
        return _rounded_kink(window["force"], np.nan_to_num(window["power"])[:, None])[0]

    def _around(self, centre: float, share: float, count: int) -> Array:
        middle = np.clip(centre / self.stall, share + 0.01, 0.99 - share)
        return self.stall * (middle + share * np.linspace(-1, 1, count))

    def peak(self) -> Peak:
        window, last = self.runs[2], {name: float(v[0]) for name, v in self.runs[3].items()}
        force, power = window["force"], np.nan_to_num(window["power"])
        error, offset = np.nan_to_num(window["power_error"]), force - force.mean()
        fitted = _rounded_kink(force, power[:, None])[1][:, 0]
        misfit = float(
            (((power - fitted) / np.maximum(error, 1e-100)) ** 2).sum() / (len(force) - 5)
        )
        # Redraw the window's noise, enlarged where the fit is poor, to see the top wander.
        noise = np.random.default_rng(0).standard_normal((400, len(force)))
        tops = _rounded_kink(force, (power + noise * error * np.sqrt(max(misfit, 1))).T)[0]
        trend = polynomial.polyfit(offset, np.nan_to_num(window["efficiency"]), 2)
        wander = polynomial.polyval(tops - force.mean(), trend).std()
        return Peak(
            force=last["force"],
            force_error=float(tops.std()),
            power=last["power"],
            power_error=last["power_error"],
            efficiency=last["efficiency"],
            efficiency_error=float(np.hypot(last["efficiency_error"], wander)),
            density=last["density"],
            sound=bool(last["converged"] and force.min() < last["force"] < force.max()),
            misfit=misfit,
            runs=tuple(self.runs),
        )


def _rounded_kink(force: Array, power: Array) -> tuple[Array, Array]:
    """Fit a + b·f − c·√((f − f₀)² + w²) to each column; return the tops' forces, and the fits.

    That is the kink at the end of a jam, rounded by the lattice's size; a large w makes it a
    parabola. A polynomial would put a sharp top too far down its gentler side. The fit is
    unweighted, because a run's error bar is correlated with its value.
    """
    fine = np.linspace(force.min(), force.max(), 401)
    corner, width = np.meshgrid(fine[20:-1:5], np.ptp(force) * np.geomspace(0.02, 2, 11))
    corner, width = corner.reshape(-1, 1), width.reshape(-1, 1)

    def basis(f: Array) -> Array:
        return np.stack(np.broadcast_arrays(1, f - force.mean(), np.hypot(f - corner, width)), -1)

    coefficients = np.linalg.pinv(basis(force)) @ power  # [shape, coefficient, column]
    fits = basis(force) @ coefficients
    best, column = ((fits - power) ** 2).sum(axis=1).argmin(axis=0), np.arange(power.shape[1])
    heights = np.einsum("cfk,ck->cf", basis(fine)[best], coefficients[best, :, column])
    return fine[heights.argmax(axis=1)], fits[best, :, column].T
