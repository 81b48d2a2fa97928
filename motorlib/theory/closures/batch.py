"""A closure as a solver of many points, each started from the nearest that is already solved."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self, cast

import numpy as np

from ...common.checks import Array, Indices
from ...model.rules import Lattice
from ...model.tracks import Free, Langmuir, Open, Ring
from ..crowding import STALLED, UNSOLVED, Ambiguous, refuse
from ..mean_field import Batch, Solution
from . import finite, infinite
from .row import NotConverged
from .starts import Starts
from .window import Window

#: How many solved points are remembered, and how many numbers they may hold in all.
POINTS, NUMBERS = 80, 20_000_000
#: How many points guide a start besides the nearest, and the most that their shares may add to.
GUIDES, REACH = 3, 3.0
#: The track's numbers that run from 0 to 1. The others are compared by their logarithms.
LINEAR = ("phi", "idling")
PAST_STALL = (
    "the closure does not converge: on a long track past its stall, nothing holds the edge of "
    "the jam; use fewer sites, or a force short of stall"
)


@dataclass(frozen=True)
class Closure(Batch):
    """Cases to be solved with windows of `size` sites."""

    size: int = 1
    tick: Callable[[], object] = lambda: None  # called after each point, to show progress
    solved: dict[tuple[float, ...], tuple[Starts, Any]] = field(default_factory=dict)

    quick = False

    def _solve(self, case: Indices, x: Array, slack: Array | None = None) -> Solution:
        if self.sites:
            results = [self._one_of(case, x, i) for i in range(len(x))]
            steps, atp = np.reshape([r[:2] for r in results], (-1, 2)).T
            profile = np.reshape([r[2] for r in results], (-1, self.sites))
            motors, plain = profile.sum(axis=1), np.zeros(len(x), np.intp)
            averages = steps / motors, atp / motors, motors / self.sites
            return Solution(*averages, plain, np.ones((1, len(x))), profile)

        # Mean field is exact on an empty or a full ring, knows where the open track is stalled, and
        # gives a first guess at the density.
        solution = Batch(self.motor, self.track, self.given).probe(case, x, slack)
        todo = solution.phase != STALLED
        if isinstance(self.track, Ring):
            todo = (solution.density > 0) & (solution.density < 1)
        for i in np.flatnonzero(todo).tolist():
            guess = None if solution.phase[i] == UNSOLVED else solution.density[i]
            bulk = self._one_of(case, x, i, guess)
            solution.steps[i], solution.atp[i] = np.divide([bulk.current, bulk.atp], bulk.density)
            solution.density[i], solution.phase[i] = bulk.density, bulk.phase
            solution.margin[:, i] = bulk.margin
        return solution

    def on_ring(self, density: float) -> Self:
        return replace(super().on_ring(density), solved={})

    def _one_of(self, case: Indices, x: Array, i: int, guess: float | None = 0.5) -> Any:
        """Solve the i-th of these points. `guess` is mean field's density, if it has one."""
        try:
            if guess is None:  # having several answers is no obstacle, but any other reason is
                with suppress(Ambiguous):
                    super()._solve(case[[i]], x[[i]])
            return self._point(case[i], x[i], guess)
        except ValueError as error:
            reason = str(error)
        refuse(np.arange(len(x)) == i, reason)

    def _point(self, case: int, x: float, guess: float | None) -> Any:
        numbers = {name: float(self.given[name][case]) for name in self.track.numbers()}
        dmu, force = float(self.given["dmu"][case]), float(self.motor.force(x))
        # Coordinates in which a distance of one changes some rate by about a factor e.
        scaled = (10 * v if k in LINEAR else np.log(v + 1e-300) for k, v in numbers.items())
        where = dmu, x, *scaled
        if where in self.solved:
            return self.solved[where][1]
        starts = self._nearest(where)
        same = all(np.ndim(value) == 0 for value in self.track.numbers().values())
        track = self.track if same else replace(cast(Any, self.track), **numbers)
        lattice = Lattice(motor=self.motor, track=track, dmu=dmu, force=force, sites=self.sites)
        try:
            with np.errstate(all="ignore"):  # an overflow ends in NotConverged
                result = self._on_lattice(lattice, starts, guess)
        except NotConverged:
            alone = Batch(self.motor, Free(), self.given).solve(np.array([case]), np.array([x]))
            if self.sites and alone.steps <= 0:
                raise ValueError(PAST_STALL) from None
            raise ValueError("the closure does not converge; use simulate()") from None
        self.solved[where] = starts, result
        if len(self.solved) > min(POINTS, NUMBERS // max(starts.size, 1)):
            del self.solved[next(iter(self.solved))]
        self.tick()
        return result

    def _nearest(self, where: tuple[float, ...]) -> Starts:
        """The nearest solution, carried on along the plane through it and the next few."""
        if not self.solved:
            return Starts()
        places = np.array(list(self.solved))
        ranked = np.abs(places - where).sum(axis=1).argsort()
        # On a finite track a jam's edge moves, and a blend of two edges is no start.
        nearest, others = ranked[0], ranked[1 : 1 if self.sites else 1 + GUIDES]
        ways = places[others] - places[nearest]
        trust = 1 / (np.square(ways).sum(axis=1) + 1e-20)  # the nearer ones count for more
        shares = trust * np.linalg.lstsq(ways.T * trust, where - places[nearest], rcond=1e-6)[0]
        shares *= REACH / max(np.abs(shares).sum(), REACH)
        starts = [start for start, _ in self.solved.values()]
        return starts[nearest].towards([starts[i] for i in others], shares.tolist())

    def _on_lattice(self, lattice: Lattice, starts: Starts, guess: float | None) -> Any:
        if self.sites:
            return finite.open_track(lattice, self.size, starts)
        window = Window(lattice, self.size)
        if isinstance(self.track, Open):
            if guess is None:
                infinite.check_one_maximum(window)
            return infinite.open_track(window, starts, lattice.track.kept)
        if guess is None:
            return infinite.only_langmuir(window)
        if isinstance(self.track, Langmuir):
            return infinite.langmuir(window, starts, guess)
        return infinite.ring(window, starts, guess)
