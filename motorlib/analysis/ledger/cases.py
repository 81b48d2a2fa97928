"""The paper's motors and settings, and its figures of maximum power as tables.

A table has a row for each setting, with the fields of `max_power`, the `gain`, and the
`relative_force` and `relative_speed` over those of the motor alone.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ... import Free, Langmuir, Motor, Open, load_motor, max_power, thresholds
from ...common.checks import Array
from ..paper import RULES

SETTINGS = ["motor", "rule", "entry", "phi", "dmu"]
CURVE = SETTINGS[:-1]
FUELS = np.linspace(1, 40, 40)  # Δμ, over the range of the figures
LOAD_SHARES = np.array([[0], [0.5], [0.9]])  # of the stall force, as in figures 2 and 10
DENSITIES = np.linspace(0.05, 0.95, 19)
THETAS = ("θ = 0.3", "θ = 0.65")
FIGURE_4: dict[str, Any] = {"phis": (0, 0.05, 0.1), "entries": ["low"], "rules": ["mechanical"]}
ONE_CURVE: dict[str, Any] = FIGURE_4 | {"phis": [0]}


class Cases:
    def __init__(self, alpha: float, beta0: float, adp: float, pi: float) -> None:
        self.track = Open(alpha=alpha, beta0=beta0)  # that of figure 16
        self.alpha, self.beta0 = alpha, beta0
        self.asep = load_motor("asep")
        self.six, self.visscher, self.seven = (
            load_motor(name).with_parameters(adp=adp, pi=pi)
            for name in ("kinesin6-carter-cross", "kinesin6-visscher", "kinesin7-reconstructed")
        )
        self.motors = {
            "θ = 0.3": self.asep.with_parameters(theta=0.3),
            "θ = 0.65": self.asep.with_parameters(theta=0.65),
            "first": self.six,
            "second": self.six.with_parameters(chi1=0.3, chi2=0.4),
            "seven": self.seven,
        }

    def survey(
        self,
        motors: Sequence[str],
        kind: type[Open] | type[Langmuir],
        dmu: Sequence[float] | Array = FUELS,
        phis: Sequence[float] = (0, 0.1),
        entries: Sequence[str] = ("low", "high"),
        rules: Sequence[str] = tuple(RULES),
    ) -> pd.DataFrame:
        """The maximum of power for every combination of these settings."""
        grid = pd.DataFrame(product(entries, phis, dmu), columns=["entry", "phi", "dmu"])
        alpha = grid.entry.map({"low": self.alpha, "high": 10 * self.alpha})
        tables = []
        for name, rule in product(motors, rules):
            track = kind(alpha=alpha, beta0=self.beta0, phi=grid.phi, exclusion=rule)
            crowd = max_power(self.motors[name], track, dmu=grid.dmu)
            alone = max_power(self.motors[name], Free(), dmu=grid.dmu)
            table = crowd.to_frame().assign(motor=name, rule=rule, entry=grid.entry, phi=grid.phi)
            table["gain"] = crowd.efficiency / alone.efficiency
            table["relative_force"] = crowd.force / alone.force
            table["relative_speed"] = crowd.velocity / alone.velocity
            tables.append(table)
        return pd.concat(tables, ignore_index=True)

    @cached_property
    def figure_4a(self) -> pd.DataFrame:
        return self.survey(THETAS, Langmuir, **FIGURE_4)

    @cached_property
    def figure_4b(self) -> pd.DataFrame:
        """With each curve's two thresholds, `c1` and `c2`."""
        rows = []
        for name, phi in product(THETAS, FIGURE_4["phis"]):
            track = Open(alpha=self.alpha, beta0=self.beta0, phi=phi)
            rows.append((name, phi, *moves_to(self.motors[name], track, "HD-MC", "HD-LD")))
        critical = pd.DataFrame(rows, columns=["motor", "phi", "c1", "c2"])
        return self.survey(THETAS, Open, **FIGURE_4).merge(critical)

    @cached_property
    def figure_15(self) -> pd.DataFrame:
        return self.survey(["first", "second"], Open)

    @cached_property
    def figure_15a(self) -> pd.DataFrame:
        """Finely, around the narrow windows of gain."""
        return self.survey(["first"], Open, np.linspace(15, 24.98, 500).round(2))

    @cached_property
    def figure_18(self) -> pd.DataFrame:
        return self.survey(["seven"], Langmuir)


def moves_to(motor: Motor, track: Open, *phases: str) -> list[float]:
    """The first Δμ at which the peak of power moves to each phase; infinite if it never does."""
    moves = thresholds(motor, track)
    return [min((m.dmu for m in moves if m.above == phase), default=np.inf) for phase in phases]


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
