"""The rules of the real lattice, which the closures, the exact solver and the simulator read."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks
from ..common.checks import Array
from .motor import Motor
from .tracks import Free, Langmuir, Open, Ring, Track, check_pair

MAX_SITES = 1_000_000
#: What a site finds next to it.
VACANT, TAKEN, WALL = range(3)


class Move(NamedTuple):
    """What can happen at a site. Its content is 0 if empty, or else 1 + the motor's state."""

    rate: float
    content: int  # afterwards, at the site that the motor steps to
    step: int = 0
    atp: int = 0


@dataclass(frozen=True, kw_only=True)
class Lattice:
    """One motor type on `sites` sites, at one Δμ and force."""

    motor: Motor
    track: Track  # with single numbers
    dmu: float
    force: float
    sites: int

    @property
    def periodic(self) -> bool:
        return not isinstance(self.track, Open)

    @property
    def sites_per_bond(self) -> float:
        return 1.0 if self.periodic else self.sites / (self.sites - 1)

    @property
    def entry(self) -> int:
        return 1 + self.motor.states.index(self.motor.entry)

    @property
    def motors(self) -> int:
        """How many there are at the start: a ring's fixed number, or none."""
        return round(self.track.density * self.sites) if isinstance(self.track, Ring) else 0

    def exchange(self, first: bool = False, last: bool = False) -> tuple[float, float]:
        """The rates at which a motor arrives at a site and leaves it: in the bulk, or at an end."""
        track = self.track
        if isinstance(track, Langmuir):
            arrive, leave = track.alpha, track.beta0
        elif isinstance(track, Open):
            arrive, leave = track.attach + first * track.alpha, track.detach + last * track.beta0
        else:
            return 0.0, 0.0
        return arrive, leave * math.exp(min(track.phi * self.motor.load(self.force), 600))

    @property
    def log_rates(self) -> Array:
        log_rates = self.motor.log_rates(self.dmu, self.force)
        if np.abs(log_rates).max() > 300 or self.exchange(last=True)[1] > 1e130:
            raise ValueError(
                f"the rates of {self.motor.name} leave the range of double precision at "
                f"dmu = {self.dmu:g}, force = {self.force:g}; bring them closer to zero"
            )
        return log_rates

    def rules(self) -> dict[tuple[int, int, int], tuple[Move, ...]]:
        """The moves of a site, by what is (behind it, on it, ahead of it)."""
        motor, edges = self.motor, self.motor.edges
        kept, contents = self.track.kept, range(1, 1 + len(motor.states))
        alone: dict[int, list[Move]] = {content: [] for content in contents}
        blocked: dict[int, list[Move]] = {content: [] for content in contents}  # by a motor ahead
        columns = edges.ends + 1, np.exp(self.log_rates), edges.steps, edges.atp
        for (start, end), rate, step, atp in zip(*(c.tolist() for c in columns), strict=True):
            alone[start].append(Move(rate, end, step, atp))
            slowed = rate if step else rate * kept
            if slowed:
                blocked[start].append(Move(slowed, end, step, atp))
        neighbours = (VACANT, TAKEN) if self.periodic else (VACANT, TAKEN, WALL)

        rules: dict[tuple[int, int, int], tuple[Move, ...]] = {}
        for behind in neighbours:
            for ahead in neighbours:
                arrive, leave = self.exchange(first=behind == WALL, last=ahead == WALL)
                possible = blocked if ahead == TAKEN else alone
                free = {1: ahead == VACANT, -1: behind == VACANT, 0: True}  # by a move's step
                rules[behind, 0, ahead] = (Move(arrive, self.entry),) if arrive else ()
                for content, state in enumerate(motor.states, 1):
                    moves = [move for move in possible[content] if free[move.step]]
                    if leave and state in motor.exits:
                        moves.append(Move(leave, 0))
                    rules[behind, content, ahead] = tuple(moves)
        return dict(sorted(rules.items()))


def lattices(
    motor: Motor, track: Track, sites: int, most: int, dmu: ArrayLike, force: ArrayLike
) -> tuple[tuple[int, ...], list[Lattice]]:
    """Check a request, and split it into one lattice for each point of the broadcast inputs."""
    check_pair(motor, track)
    dmus, forces = checks.dmu_values(dmu), checks.force_values(force, motor.max_force)
    if isinstance(track, Free):
        raise ValueError(
            "a lattice needs Ring(), Langmuir() or Open(); for Free(), use steady_state"
        )
    sites = checks.whole_number("sites", sites, 2, MAX_SITES)
    shape, flat = checks.flatten(dmu=dmus, force=forces, **track.numbers())
    if not 0 < math.prod(shape) <= most:
        raise ValueError(f"a sweep must have 1 to {most:,} points, got {math.prod(shape):,}")
    found = []
    for k in range(math.prod(shape)):
        point = {name: float(values[k]) for name, values in flat.items()}
        dmu, force = point.pop("dmu"), point.pop("force")
        single = replace(cast(Any, track), **point)
        lattice = Lattice(motor=motor, track=single, dmu=dmu, force=force, sites=sites)
        if isinstance(single, Ring) and not lattice.motors:
            raise ValueError(
                f"density {single.density:g} puts no motor on a ring of {sites} sites; "
                f"it must be above {0.5 / sites:g}"
            )
        found.append(lattice)
    return shape, found
