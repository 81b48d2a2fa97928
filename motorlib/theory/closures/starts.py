"""Where to start from: the solution of a similar point is far better than any guess."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from ...common.checks import Array
from .row import Edge, NotConverged, Row, settle
from .window import Window


@dataclass
class Starts:
    """The chances of each row that a point needed, by its number of windows and its edges."""

    rows: dict[tuple[int, Edge, Edge], Array] = field(default_factory=dict)
    busiest: float = 0.0  # log(ρ̄ / (1 − ρ̄)) of the endless open track

    def copy(self) -> "Starts":
        return Starts(dict(self.rows), self.busiest)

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
    ) -> Row:
        """Solve a row from its last solution; failing that `afresh`, by default from `guess`."""
        key, row = (len(guess), behind, ahead), None
        if key in self.rows and self.rows[key].shape == guess.shape:
            start, split = self.rows[key].copy(), window.layout.behind
            if behind is Edge.HELD:
                start[0, :split] = guess[0, :split]
            if ahead is Edge.HELD:
                start[-1, split:] = guess[-1, split:]
            with suppress(NotConverged):
                row = settle(window, start, behind, ahead, log_odds, near=True)
        if row is None:
            row = afresh() if afresh else settle(window, guess, behind, ahead, log_odds)
        self.rows[key] = row.chances
        return row
