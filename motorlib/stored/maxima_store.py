"""Maxima of power by pairs and triplets, kept in a CSV file as simulated runs are."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import NamedTuple

import numpy as np

from ..common import checks
from ..common.checks import Array
from ..common.parallel import cores, run_all
from ..common.progress import notice, progress
from ..model.motor import Motor
from ..model.rules import Lattice
from ..model.tracks import Track
from ..theory.power import max_power
from ..theory.steady import CLOSURES
from .run_store import INPUTS, describe, digest
from .store import Key, Store

_OF_A_RUN = ("force (pN)", "duration (s)", "seed")
COLUMNS = {name: kind for name, kind in INPUTS.items() if name not in _OF_A_RUN} | {"closure": str}
OUTPUTS = {"force": "force (pN)", "power": "power (pN nm/s)", "efficiency": "efficiency"}
#: A quarter of the work on triplets holds Python's lock, so more threads would only wait.
THREADS = min(cores(), 4)


class Request(NamedTuple):
    motor: Motor
    track: Track
    dmu: float
    closure: str
    sites: int | None = None

    @property
    def key(self) -> Key:
        motor, track, dmu, closure, sites = self
        lattice = Lattice(motor=motor, track=track, dmu=float(dmu), force=0, sites=sites or 0)
        return *describe(lattice), closure

    @property
    def seconds(self) -> float:
        """A rough cost, by the windows to solve and their size."""
        configurations = (len(self.motor.states) + 1) ** CLOSURES[self.closure]
        if not self.sites:  # a loop is one window, and an open track has several at each end
            return 0.04 + (4e-6 if self.track.binds else 2e-5) * configurations**1.65
        windows = self.sites * (2 if self.track.binds else 1)  # with binding, a jam's edge moves
        return 0.1 + windows * 1.2e-5 * configurations**1.65

    @property
    def shares_cores(self) -> bool:
        """Triplets on an infinite track run mostly in compiled code, and end soon if interrupted.

        Pairs run mostly in Python, where threads gain nothing.
        """
        return self.closure == "triplet" and not self.sites

    def solve(self) -> list[float]:
        motor, track, dmu, closure, sites = self
        best = max_power(motor, track, dmu=dmu, closure=closure, sites=sites)
        return [float(f"{getattr(best, name):.5g}") for name in OUTPUTS]


class MaximaStore(Store):
    """It reads maxima from `stored` and `new`, and adds to `new` after each one."""

    WHAT, INPUTS, OUTPUTS = "maxima", COLUMNS, OUTPUTS
    WHOLE_END = r"0\.0*[1-9]\d{4}"  # an efficiency with all five digits

    def missing(self, requests: Sequence[Request]) -> list[Request]:
        return [request for request in dict.fromkeys(requests) if request.key not in self.known]

    def forecast(self, requests: Sequence[Request]) -> None:
        """Give notice of how long `fill` will take, if it has anything to do."""
        if missing := self.missing(requests):
            seconds = sum(r.seconds / (THREADS if r.shares_cores else 1) for r in missing)
            minutes = math.ceil(seconds / 60)
            notice(
                f"{len(missing):,} maxima are not stored, and will take roughly "
                f"{minutes:,} min. Each is saved in {self.path}, so you can interrupt and "
                "resume. Effort 0 leaves out the slow ones."
            )

    def fill(self, requests: Sequence[Request]) -> None:
        """Solve those that are not stored."""
        missing = self.missing(requests)
        if missing:
            self._check_writable()
        shared = [request for request in missing if request.shares_cores]

        def save(request: Request, result: list[float]) -> None:
            self._add(request.motor.name, request.key, dict(zip(OUTPUTS, result, strict=True)))
            bar.update()

        with progress(len(missing), "maximum") as bar:
            context = copy_context()  # so that a thread shows no bar of its own
            with ThreadPoolExecutor(THREADS) as pool:
                run_all(
                    lambda request, stop: context.copy().run(request.solve),
                    shared,
                    pool,
                    done=lambda index, result: save(shared[index], result),
                )
            for request in self.missing(missing):
                save(request, request.solve())

    def get(self, requests: Sequence[Request], field: str = "efficiency") -> Array:
        """One of force, power and efficiency for each request; NaN where it is not stored."""
        if field not in OUTPUTS:
            raise ValueError(checks.unknown("field", field, OUTPUTS))
        return np.array([self.known.get(r.key, {}).get(field, np.nan) for r in requests])

    def verify(self, requests: Sequence[Request], count: int) -> int:
        """Solve `count` of the quicker ones for each closure again; raise if any differs."""
        count = checks.whole_number("recheck", count, 0, 1_000_000)
        quick = [r for r in dict.fromkeys(requests) if r.seconds < 5 and r.key in self.known]
        quick.sort(key=lambda request: digest(request.key))
        again = []
        for closure in CLOSURES:
            again += [request for request in quick if request.closure == closure][:count]
        for request in again:
            old = list(self.known[request.key].values())
            if not np.allclose(request.solve(), old, rtol=2e-3, atol=0, equal_nan=True):
                raise self._stale(f"maximum for {request}")
        return len(again)
