"""What the solvers return."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..common.checks import Array, Value, frozen
from ..common.tables import ShownAsTable, Table
from .motor import Motor

if TYPE_CHECKING:
    import pandas

ROWS = 10
FIELD_UNITS = {
    "force": "pN",
    "velocity": "nm/s",
    "hydrolysis_rate": "1/s",
    "density": "",
    "current": "1/s",
    "power": "pN nm/s",
    "efficiency": "",
}


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class State(ShownAsTable):
    """A steady state. Velocity, hydrolysis rate and power are per motor."""

    force: Value  # pN; negative opposes the motor
    velocity: Value  # nm/s
    hydrolysis_rate: Value  # net ATP bound a second
    density: Value  # motors per site
    current: Value  # net steps a second per site; for those across a bond, see LatticeState.flux
    power: Value  # pN nm/s
    efficiency: Value  # NaN where no ATP is used
    phase: Value = None  # on the infinite open track only
    dmu: Value = None  # kT

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each point, and a column for each field that has one value at a point."""
        import pandas

        fields = {"dmu": self.dmu} | vars(self)
        left_out = ("profile", "paths", "times", "seed")
        return pandas.DataFrame(
            {k: np.ravel(v) for k, v in fields.items() if v is not None and k not in left_out}
        )

    def _columns(self) -> dict[str, list[Any]]:
        columns = {
            f"{name} ({unit})" if unit else name: np.ravel(getattr(self, name))[:ROWS].tolist()
            for name, unit in FIELD_UNITS.items()
        }
        if self.phase is not None:
            columns["phase"] = np.ravel(self.phase)[:ROWS].tolist()
        return columns

    def _table(self) -> Table:
        columns, size = self._columns(), np.size(self.force)
        caption = f"the first {ROWS} of {size:,} points" if size > ROWS else ""
        return Table(list(columns), zip(*columns.values(), strict=True), caption)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class LatticeState(State):
    """A steady state of the real lattice. Averages are over all of its sites."""

    profile: Value  # the density of each site, on a last axis
    #: Net steps a second across a bond, averaged over the bonds. An open track of N sites has
    #: N − 1 of them, so there this is `current` × N / (N − 1); on a loop the two are equal.
    flux: Value = None

    def _columns(self) -> dict[str, list[Any]]:
        columns = super()._columns()
        if self.flux is not None and not np.array_equal(self.flux, self.current):
            columns["flux across a bond (1/s)"] = np.ravel(self.flux)[:ROWS].tolist()
        return columns


def observables(
    motor: Motor, dmu: Array, force: Array, steps: Array, atp: Array, density: Array
) -> dict[str, NDArray[Any]]:
    """The fields of a `State`, from the net steps and ATP a second of one motor."""
    velocity = motor.step_size * steps
    power = -force * velocity + 0.0
    supplied = dmu * motor.kT * atp
    with np.errstate(over="ignore"):
        efficiency = power / np.where(supplied != 0, supplied, np.nan)
    return {
        "dmu": np.array(dmu),
        "force": np.array(force),
        "velocity": velocity,
        "hydrolysis_rate": atp,
        "density": np.array(density),
        "current": density * steps,
        "power": power,
        "efficiency": efficiency,
    }


def shaped(shape: tuple[int, ...], fields: dict[str, NDArray[Any]]) -> dict[str, Value]:
    """Give flat results the shape of the input: scalars in, scalars out."""
    return {name: frozen(v.reshape(shape + v.shape[1:])) for name, v in fields.items()}


def stacked(shape: tuple[int, ...], points: list[dict[str, Any]]) -> dict[str, Value]:
    """The same, from results that were computed one point at a time."""
    return shaped(shape, {name: np.array([point[name] for point in points]) for name in points[0]})
