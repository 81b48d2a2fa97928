"""One lattice as it runs: the arrays that the compiled loop works on, and what it records."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..common.checks import Array, Value
from ..model.rules import TAKEN, VACANT, WALL, Lattice, Move
from . import event_loop

#: Events between two returns to Python, where an interrupt is noticed.
BURST = 2_000_000


class Record(NamedTuple):
    """A stretch of time, in equal bins."""

    duration: float
    steps: Array
    atp: Array
    motor_time: Array  # the number of motors, integrated over the bin
    departures: int
    profile: Array
    paths: NDArray[np.int64] | None


class Trajectory:
    """A lattice in its present configuration. `event_loop.advance` describes the arrays."""

    def __init__(
        self, lattice: Lattice, seed: np.random.SeedSequence, watch: Callable[[int], None]
    ) -> None:
        """`watch` gets the number of events so far at short intervals, and may raise to stop."""
        self.sites, self.watch = lattice.sites, watch
        self.rules = _tables(lattice)
        classes, kinds, n = self.rules[0], len(self.rules[2]), lattice.sites
        start, stream = seed.spawn(2)
        # On a ring every arrangement of the one-state motor is equally likely, so start from one.
        taken = np.random.default_rng(start).permutation(n)[: lattice.motors]

        # One more row, which never has a move, stands for the wall at both ends of an open track.
        rows = n if lattice.periodic else n + 1
        content = np.zeros(rows, int)
        content[taken], content[n:] = lattice.entry, len(lattice.motor.states) + 1
        seen = np.where(content > 0, TAKEN, VACANT)
        seen[n:] = WALL
        self.keys = _key(np.roll(seen, 1), content, np.roll(seen, -1)).astype(np.uint16)
        self.places, self.labels = np.zeros((2, rows), np.uint32)
        self.labels[np.sort(taken)] = np.arange(len(taken))

        # List the sites of each class.
        self.members = np.zeros((kinds, rows), np.uint32)
        self.count = np.bincount(classes[self.keys], minlength=kinds).astype(np.int64)
        for kind in np.flatnonzero(self.count):
            sites = np.flatnonzero(classes[self.keys] == kind)
            self.members[kind, : len(sites)] = sites
            self.places[sites] = np.arange(len(sites))
        self.tally = np.zeros(6, np.int64)
        self.tally[[event_loop.MOTORS, event_loop.ARRIVALS]] = len(taken)
        self.random = stream.generate_state(4, np.uint64)

    @property
    def events(self) -> int:
        return int(self.tally[event_loop.EVENTS])

    @property
    def frozen(self) -> bool:
        """Whether nothing can ever happen again."""
        return not self.count[1:].any()

    @property
    def occupied(self) -> NDArray[np.bool_]:
        return self.keys[: self.sites] >= event_loop.CONTENT

    def run(self, duration: float, bins: int, paths: bool = False) -> Record:
        """Go on for `duration` seconds, reading the tally at the end of each bin."""
        dwell, before = np.zeros(self.sites + 1), self.tally.copy()
        sites = self.keys, self.places, self.labels
        arrays = *self.rules, *sites, self.members, self.count, dwell, self.tally, self.random
        totals, motor_time = np.zeros((bins, 2), np.int64), np.zeros(bins)
        frames = np.empty((bins, self.sites), np.int64) if paths else None
        now = 0.0
        for k, until in enumerate(np.linspace(0, duration, bins + 1)[1:].tolist()):
            while now < until:
                now, occupied = event_loop.advance(*arrays, now, until, BURST)
                motor_time[k] += occupied
                self.watch(self.events)
            totals[k] = self.tally[event_loop.STEPS], self.tally[event_loop.ATP]
            if frames is not None:
                frames[k] = self.labels[: self.sites]
                frames[k, ~self.occupied] = -1
        steps, atp = np.diff(totals, axis=0, prepend=[before[[event_loop.STEPS, event_loop.ATP]]]).T
        profile = np.clip(dwell[:-1] / duration + self.occupied, 0, 1)
        departures = int((self.tally - before)[event_loop.DEPARTURES])
        return Record(duration, 1.0 * steps, 1.0 * atp, motor_time, departures, profile, frames)


def _key(behind: Value, content: Value, ahead: Value) -> Value:
    return event_loop.CONTENT * content + event_loop.BEHIND * behind + event_loop.AHEAD * ahead


def _tables(lattice: Lattice) -> tuple[Value, ...]:
    """The lattice's rules as the first five arguments of `event_loop.advance`."""
    # Sites with the same moves are one class. Class 0 has none, and those of the ends come last.
    rules = {
        _key(*place): (WALL in place[::2], possible)
        for place, possible in lattice.rules().items()
        if possible
    }
    kinds: list[tuple[bool, tuple[Move, ...]]] = [(False, ()), *dict.fromkeys(rules.values())]
    kinds.sort(key=lambda kind: kind[0])
    classes = np.zeros(_key(0, len(lattice.motor.states) + 2, 0), np.uint32)
    classes[list(rules)] = [kinds.index(kind) for kind in rules.values()]

    # For each class: its total rate, its moves, and the share of that rate up to each move.
    widest = max(2, *(len(possible) for _, possible in kinds))
    rate, share = np.zeros(len(kinds)), np.ones((len(kinds), widest))
    moves = np.zeros((len(kinds), widest, 3), np.int32)
    for kind, (_, possible) in enumerate(kinds[1:], 1):
        running = np.cumsum([move.rate for move in possible])
        rate[kind], share[kind, : len(possible)] = running[-1], running / running[-1]
        moves[kind, : len(possible)] = [move[1:] for move in possible]
    at_end = np.array([at_end for at_end, _ in kinds])
    return classes, rate[~at_end], rate * at_end, share, moves
