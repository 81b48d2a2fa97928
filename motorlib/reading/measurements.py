"""Velocities measured against force and ATP, checked and in the library's units."""

from dataclasses import dataclass, field

import numpy as np

from ..common import checks
from ..common.checks import Array
from ..common.tables import ShownAsTable, Table, rounded, span
from .columns import QUANTITIES

NEEDED = ("atp", "force", "velocity")


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Measurements(ShownAsTable):
    """Velocities of a single motor. Any other field may be one number for all of them."""

    atp: Array  # µM
    force: Array  # pN; negative opposes the motor
    velocity: Array  # nm/s
    error: Array | None = None  # nm/s, one standard error
    adp: Array | None = None  # µM; if None, the fit takes the motor's
    pi: Array | None = None  # likewise
    unread_columns: tuple[str, ...] = ()
    unread_rows: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # what reading the table had to say
    #: For each quantity that a table gave: its column's heading, and how the numbers were taken.
    sources: dict[str, tuple[str, str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in ("velocity", *self._present()):
            quantity = QUANTITIES[name]
            values = checks.numbers(name, getattr(self, name), *quantity.limits, quantity.unit)
            if values.ndim == 0 and name != "velocity":
                values = np.full(len(self), values)
            if values.ndim != 1 or values.shape != np.shape(self.velocity):
                raise ValueError(f"{name} must be a list with one value for each measurement")
            object.__setattr__(self, name, checks.frozen(values))

    def __len__(self) -> int:
        return len(self.velocity)

    def _present(self) -> list[str]:
        return [name for name in QUANTITIES if name in NEEDED or getattr(self, name) is not None]

    def _table(self) -> Table:
        rows = []
        for name in self._present():
            values = getattr(self, name)
            ends = f"{span(values, lambda end: rounded(end, 4))} {QUANTITIES[name].unit}"
            if name == "force" and values.any():
                ends += " (negative opposes)"
            rows.append([name, *self.sources.get(name, ("none", "as given")), ends])
        caption = "1 measurement" if len(self) == 1 else f"{len(self):,} measurements"
        unread = [[f"column {text!r}" for text in self.unread_columns], [*self.unread_rows]]
        if any(unread):
            caption += "; not read: " + ", ".join(first_few(items) for items in unread if items)
        return Table(["quantity", "column", "read in", "range"], rows, caption)


def first_few(items: list[str]) -> str:
    return ", ".join(items[:12]) + (f" and {len(items) - 12:,} more" if len(items) > 12 else "")
