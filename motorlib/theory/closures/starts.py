"""Where to start from: the solutions of similar points are far better than any guess."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from ...common.checks import Array
from .row import TOLERANCE, Edge, NotConverged, Row, settle
from .window import Window

Kind = tuple[int, Edge, Edge]  # of a row: its number of windows, and its edges


@dataclass
class Starts:
    """The chances of each row that a point needed."""

    rows: dict[Kind, Array] = field(default_factory=dict)
    fresh: set[Kind] = field(default_factory=set)  # those solved at this point, not handed down
    busiest: float = 0.0  # log(ρ̄ / (1 − ρ̄)) of the infinite open track
    bend: float = 0.3  # there, minus the second derivative of log J

    def towards(self, others: Sequence["Starts"], shares: Sequence[float]) -> "Starts":
        """A copy, moved by a share of the way to each of the others."""
        new = Starts(dict(self.rows), set(), self.busiest, self.bend)
        for other, share in zip(others, shares, strict=True):
            new.busiest += share * (other.busiest - self.busiest)
        for kind in self.fresh.intersection(*(other.fresh for other in others)):
            if all(other.rows[kind].shape == self.rows[kind].shape for other in others):
                for other, share in zip(others, shares, strict=True):
                    new.rows[kind] = new.rows[kind] + share * (other.rows[kind] - self.rows[kind])
        return new

    @property
    def size(self) -> int:
        return sum(chances.size for chances in self.rows.values())

    def settle(
        self,
        window: Window,
        guess: Array,
        behind: Edge,
        ahead: Edge,
        log_odds: float | None = None,
        afresh: Callable[[], Row] | None = None,
        tolerance: float = TOLERANCE,
        fits: Callable[[Row], bool] = lambda row: True,
    ) -> Row:
        """Solve a row from its last solution.

        If that gives no row that `fits`, solve it `afresh`, which by default is from `guess`.
        """
        key, row = (len(guess), behind, ahead), None
        if key in self.rows and self.rows[key].shape == guess.shape:
            start, split = self.rows[key].copy(), window.layout.behind
            if behind is Edge.HELD:
                start[0, :split] = guess[0, :split]
            if ahead is Edge.HELD:
                start[-1, split:] = guess[-1, split:]
            with suppress(NotConverged):
                row = settle(window, start, behind, ahead, log_odds, tolerance, near=True)
        if row is None or not fits(row):
            row = afresh() if afresh else settle(window, guess, behind, ahead, log_odds, tolerance)
        if fits(row):
            self.rows[key] = row.chances
            self.fresh.add(key)
        return row
