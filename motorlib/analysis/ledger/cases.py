"""The paper's motors and settings, and its figures of maximum power as tables.

A table has a row for each setting, with the fields of `max_power`, the `gain`, and the
`relative_force` and `relative_speed` over those of the motor alone.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ... import Free, Langmuir, Motor, Open, State, load_motor, max_power, steady_state
from ...common.checks import Array
from ...common.tables import span
from .. import paper
from ..claims import CLEARLY, Test, judged, moves_to, worded
from .table import Ledger

SETTINGS = ["motor", "rule", "entry", "phi", "dmu"]
CURVE = SETTINGS[:-1]
DMUS = np.linspace(1, 40, 40)  # the range of the figures
LARGE = paper.CELL[1]  # a large Δμ is one above this, the top of a living cell's range
LOAD_SHARES = np.array([[0], [0.5], [0.9]])  # of the stall force, as in figures 2 and 10
DENSITIES = np.linspace(0.05, 0.95, 19)
FORCES = np.array([[0], [-3]])  # of figure 14
BINDING = np.geomspace(1e-3, 1e2, 41)  # its α/β0, from an empty track to a full one
THETAS = ("θ = 0.3", "θ = 0.65")
FIGURE_4: dict[str, Any] = {"phis": (0, 0.05, 0.1), "entries": ["low"], "rules": ["mechanical"]}
ONE_CURVE: dict[str, Any] = FIGURE_4 | {"phis": [0]}
#: A check yields each of its statements once: the id, and a test for each part of the sentence.
Claims = Iterator[tuple[str, *tuple[Test, ...]]]


class Cases:
    def __init__(
        self,
        motors: Sequence[Motor],
        alpha: float = 5,
        beta0: float = 3,
        threshold: float = paper.THRESHOLD,
    ) -> None:
        self.six, self.visscher, self.seven = motors
        self.asep = load_motor("asep")
        self.track = Open(alpha=alpha, beta0=beta0)  # that of figure 16
        self.alpha, self.beta0 = alpha, beta0
        self.threshold = paper.checked_threshold(threshold)
        self.judged = Ledger()  # the claims so far

    def motor(self, name: str) -> Motor:
        if name in THETAS:
            return self.asep.with_parameters(theta=float(name.removeprefix("θ = ")))
        if name == "second":
            return paper.with_second_chi(self.six)
        return {"first": self.six, "seven": self.seven}[name]

    def gains(self, what: str, values: ArrayLike) -> Test:
        return judged(what, values, paper.gains(values, self.threshold))

    def no_gain(self, what: str, values: ArrayLike) -> Test:
        return judged(what, values, ~paper.gains(values, self.threshold))

    def clear_gain(self, what: str, values: ArrayLike) -> Test:
        """A gain that the paper calls pronounced, considerable or significant."""
        return judged(what, values, paper.gains(values, max(self.threshold, CLEARLY)))

    def clear_gain_from(self, table: pd.DataFrame, low: float, high: float) -> Test:
        """It quotes the whole range of Δμ, but allows each end to be 1 kT off."""
        quoted = span(table.gain[table.dmu.between(low, high)])
        found = f"a gain of {quoted} from {low} to {high} kT"
        return worded(found, self.clear_gain("", inside(table, low, high).gain))

    def survey(
        self,
        motors: Sequence[str],
        kind: type[Open] | type[Langmuir],
        dmu: Sequence[float] | Array = DMUS,
        phis: Sequence[float] = (0, 0.1),
        entries: Sequence[str] = ("low", "high"),
        rules: Sequence[str] = tuple(paper.RULES),
    ) -> pd.DataFrame:
        """The maximum of power for every combination of these settings."""
        grid = pd.DataFrame(product(entries, phis, dmu), columns=["entry", "phi", "dmu"])
        alpha = grid.entry.map({"low": self.alpha, "high": 10 * self.alpha})
        curves, tables = len(entries) * len(phis), []
        for name in motors:
            motor = self.motor(name)
            alone = max_power(motor, Free(), dmu=dmu)
            for rule in rules:
                track = kind(alpha=alpha, beta0=self.beta0, phi=grid.phi, exclusion=rule)
                table = max_power(motor, track, dmu=grid.dmu).to_frame()
                table = table.assign(motor=name, rule=rule, entry=grid.entry, phi=grid.phi)
                table["gain"] = table.efficiency / np.tile(alone.efficiency, curves)
                table["relative_force"] = table.force / np.tile(alone.force, curves)
                table["relative_speed"] = table.velocity / np.tile(alone.velocity, curves)
                tables.append(table)
        return pd.concat(tables, ignore_index=True)

    @cached_property
    def figure_4a(self) -> pd.DataFrame:
        return self.survey(THETAS, Langmuir, **FIGURE_4)

    @cached_property
    def figure_4b(self) -> pd.DataFrame:
        """With each curve's two thresholds, `c1` and `c2`; NaN if there is none."""
        rows = []
        for name, phi in product(THETAS, FIGURE_4["phis"]):
            track = Open(alpha=self.alpha, beta0=self.beta0, phi=phi)
            rows.append((name, phi, *moves_to(self.motor(name), track, "HD-MC", "HD-LD")))
        critical = pd.DataFrame(rows, columns=["motor", "phi", "c1", "c2"])
        return self.survey(THETAS, Open, **FIGURE_4).merge(critical)

    @cached_property
    def figure_15a(self) -> pd.DataFrame:
        return self.survey(["first"], Open)

    @cached_property
    def figure_15a_finely(self) -> pd.DataFrame:
        """With close steps around the narrow windows of gain."""
        fine = self.survey(["first"], Open, np.linspace(15, 24.98, 500).round(2))
        return pd.concat([fine, self.figure_15a.query("not 15 <= dmu < 25")], ignore_index=True)

    @cached_property
    def figure_15(self) -> pd.DataFrame:
        return pd.concat([self.figure_15a, self.survey(["second"], Open)], ignore_index=True)

    @cached_property
    def figure_18(self) -> pd.DataFrame:
        return self.survey(["seven"], Langmuir)

    def bath(self, rule: str) -> Langmuir:
        return Langmuir(alpha=self.beta0 * BINDING, beta0=self.beta0, phi=0.1, exclusion=rule)

    def figure_14(self, rule: str) -> State:
        return steady_state(self.seven, self.bath(rule), dmu=20, force=FORCES)

    def curve_by_curve(self, table: pd.DataFrame, figure: int, *rules: str) -> Iterator[Test]:
        """A gain on the curves where the paper's text has one, and none on the others."""
        top = top_gain(table)
        found: dict[str, list[float]] = {"gain": [], "none": []}
        for curve in paper.curves():
            if curve.figure == figure and curve.exclusion in rules:
                motor = "seven" if figure == 18 else curve.chi
                entry = "low" if curve.alpha == 5 else "high"
                found[curve.paper].append(top[motor, curve.exclusion, entry, curve.phi])
        gain, none = found.values()
        yield self.gains(f"largest gain on the paper's {len(gain)} curves with a gain", gain)
        yield self.no_gain(f"on its {len(none)} without", none)


def inside(table: pd.DataFrame, low: float, high: float) -> pd.DataFrame:
    """The rows in a range of Δμ that the paper gives with ∼, whose ends are good to 1 kT."""
    return table[table.dmu.between(low + 1, high - 1)]


def top_gain(table: pd.DataFrame) -> pd.Series:
    """The largest gain of each curve."""
    return table.groupby(CURVE).gain.max()


def ratio(table: pd.DataFrame, quantity: str, **pair: tuple[Any, Any]) -> pd.Series:
    """ratio(table, "gain", phi=(0.1, 0)) is the gain at φ = 0.1 over that at 0, all else equal."""
    ((setting, (top, bottom)),) = pair.items()
    others = [name for name in SETTINGS if name != setting]
    columns = table.pivot(index=others, columns=setting, values=quantity)
    columns = columns.reindex(columns=[top, bottom]).dropna()
    return columns[top] / columns[bottom]


def over_its_mean(table: pd.DataFrame, quantity: str, *across: str) -> pd.Series:
    """A quantity over its mean across the named settings, all else equal."""
    others = [name for name in SETTINGS if name not in across]
    return table[quantity] / table.groupby(others)[quantity].transform("mean")


def steps_up(values: Array) -> Array:
    """Each load's value over that at the next lighter load."""
    return values[1:] / values[:-1]
