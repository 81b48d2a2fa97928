"""The numbers and the figure of the summary, all for the presets and the paper's own settings."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ..common.files import AnyPath, user_path, write_csv
from ..lattice.study import Study
from ..model.tracks import Free
from ..theory.power import max_power
from . import ensemble, paper, style
from . import figures as plot

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["curves", "figure", "idling_limits", "save_curves", "span"]

#: Where the closures are solved: closely where the gain sets in with a jump.
FUEL = np.union1d(np.arange(5, 41), np.arange(18, 21, 0.25))
COLUMNS = ["figure", "chi", "phi", "alpha", "exclusion", "paper", "mean_field", "beyond"]
DOES = {"mechanical": "keeps burning", "strong": "stops"}
#: The curves that notebook 12 simulates against the idling: figure, χ and φ; Δμ; a name; a colour.
IDLERS = [
    ((15, "second", 0.0), 22.0, "second set\nof constants", "0.0"),
    ((15, "first", 0.0), 20.0, "first set", "0.35"),
    ((18, "second", 0.1), 20.0, "seven states", "0.6"),
]


def span(values: ArrayLike, digits: int = 2) -> str:
    """The least and the greatest in words, or a dash if there is no number."""
    known = np.asarray(values, dtype=float)[np.isfinite(values)]
    if not known.size:
        return "–"
    return " to ".join(dict.fromkeys(f"{end:.{digits}f}" for end in (known.min(), known.max())))


def curves(study: Study) -> "DataFrame":
    """A row for each of the 24 curves of figures 15 and 18, with the COLUMNS of `curves.csv`.

    `mean_field` and `beyond` are the largest gains from 5 to 40 kT. By the trusted closure,
    `best_fuel` is where that lies, and `in_a_cell` and `power` are the gains and the power over
    that alone from 20 to 25 kT. `simulated` has the reliable simulated gains, by their Δμ.
    """
    import pandas as pd

    in_a_cell = np.clip(FUEL, *paper.CELL) == FUEL
    rows = []
    for curve in paper.curves():
        alone = max_power(curve.motor, Free(), dmu=FUEL)
        crowd = study.maxima(curve.motor, curve.track, FUEL, paper.trusted_closure(curve.track))
        gain = crowd.efficiency / alone.efficiency
        found = {
            "mean_field": paper.gain(curve.motor, curve.track, ensemble.FUEL).max(),
            "beyond": gain.max(),
            "best_fuel": FUEL[gain.argmax()],
            "in_a_cell": gain[in_a_cell],
            "power": (crowd.power / alone.power)[in_a_cell],
            "simulated": {dmu: value for dmu, (value, _) in _simulated(study, curve).items()},
        }
        rows.append(curve._asdict() | found)
    return pd.DataFrame(rows)


def _simulated(study: Study, curve: paper.PaperCurve) -> dict[float, tuple[float, float]]:
    """The reliable stored gains and their errors, by Δμ; of several sizes, the largest."""
    found = {}
    for case, peak in study.stored_peaks(curve.motor, curve.track).items():
        if peak.reliable:
            alone = max_power(curve.motor, Free(), dmu=case.dmu).efficiency
            found[case.dmu] = peak.efficiency / alone, peak.efficiency_error / alone
    return found


def save_curves(table: "DataFrame", folder: AnyPath) -> None:
    """Write `curves.csv`."""
    rows = table[COLUMNS].round(3).itertuples(index=False)
    write_csv(user_path(folder) / "curves.csv", COLUMNS, rows)


def idling_limits(study: Study, fuels: tuple[float, ...] = (20, 22)) -> "DataFrame":
    """The idling at which each of the paper's gains is lost, by triplets; infinite if never.

    There is a row for each curve and fuel at which a motor that stops has a gain.
    """
    import pandas as pd

    rows = [
        (c.figure, c.chi, c.phi, c.alpha, dmu, limit)
        for c in paper.curves()
        if c.exclusion == "strong" and c.paper == "gain"
        for dmu in fuels
        for limit in [paper.idling_limit(c.motor, c.track, dmu, "triplet", gain=study.gain)]
        if not math.isnan(limit)
    ]
    return pd.DataFrame(rows, columns=[*COLUMNS[:4], "dmu", "limit"])


def figure(table: "DataFrame", study: Study) -> Figure:
    """Three panels that tell the story alone. `table` is that of `curves`."""
    gain = "gain: efficiency at maximum power,\nin a crowd over alone"
    drawn, axes = plot.panels(1, 3, "place", gain, 3.3, sharey=True, width_ratios=[4, 5.4, 5])
    _against_the_paper(axes[0], table)
    _on_the_lattice(axes[1], table[table.paper == "gain"])
    _against_idling(axes[2], study)
    for ax in axes:
        plot.mark_gain(ax)
        ax.title.set_fontsize(8.5)
    axes[0].set_ylim(0, 2.4)
    key = {f"a blocked motor {DOES[rule]}": _dot(rule) for rule in DOES}
    key |= {"simulated, with error bar": style.points("0.3", markersize=4)}
    key |= {"as efficient as alone": plot.ALONE} | dict([*plot.GAIN_KEY.items()][1:])
    plot.legend(drawn, 3, key)
    return drawn


def _dot(rule: str) -> style.Style:
    """One case. Triangles, since a disc means a simulation."""
    marker = "v" if rule == "mechanical" else "^"
    return {"color": style.COLOURS[rule], "marker": marker, "markersize": 5, "linestyle": "none"}


def _against_the_paper(ax: Axes, table: "DataFrame") -> None:
    for place, says in enumerate(["none", "gain"]):
        own = table[table.paper == says]
        across = place + np.linspace(-0.36, 0.36, len(own))
        for rule in DOES:
            these = own.exclusion == rule
            name = f"paper: {says}; {DOES[rule]}"
            ax.plot(across[these], own.mean_field[these], gid=name, **_dot(rule))
    agree = sum((table.mean_field > paper.THRESHOLD) == (table.paper == "gain"))
    ax.set(title=f"(a) Do we get what the\npaper got? In {agree} of {len(table)} cases")
    ax.set(xlim=(-0.5, 1.5), xlabel="what the paper says")
    ax.set_xticks([0, 1], ["no gain", "a gain"])
    plot.note(ax, 0.5, 0.03, "our largest gain in each case,\nin the paper's approximation")


def _on_the_lattice(ax: Axes, table: "DataFrame") -> None:
    for left, rule in zip([0, 2], DOES, strict=True):
        own = table[table.exclusion == rule]
        for case in own.itertuples():
            name = f"figure {case.figure}, {case.chi} χ, φ = {case.phi:g}, α = {case.alpha:g}"
            look: dict[str, Any] = _dot(rule) | {"linestyle": "-", "linewidth": 0.8}
            ax.plot([left, left + 1], [case.mean_field, case.beyond], gid=f"{name}, {rule}", **look)
        kept = f"{DOES[rule]}:\n{sum(own.beyond > paper.THRESHOLD)} of {len(own)} survive"
        plot.note(ax, 0.25 + left / 4, 0.2, kept, size=8, weight="bold")
    ax.set(title="(b) Is the gain real? That hangs on\nwhether a blocked motor burns fuel")
    ax.set(xlim=(-0.5, 3.5), xlabel="theory of the traffic")
    ax.set_xticks(range(4), ["paper's", "better"] * 2)
    plot.note(ax, 0.5, 0.03, "better: each motor feels its real\nneighbours, not an average one")


def _against_idling(ax: Axes, study: Study) -> None:
    stopping = {c[:3]: c for c in paper.curves() if c.alpha == 5 and c.exclusion == "strong"}
    for case, dmu, name, colour in IDLERS:
        curve, label = stopping[case], " ".join(name.split())
        gain = study.gain(
            curve.motor, paper.with_idling(curve.track, paper.IDLINGS), dmu, "triplet"
        )
        ax.plot(paper.IDLINGS, gain, gid=label, **style.line(colour, "triplet"))
        plot.name_curve(ax, paper.IDLINGS[-4], gain[-4], name, (2, 5), ha="left")
        points = []
        for idling in (0, 0.2, 0.45, 0.7, 1):
            idler = curve._replace(track=paper.with_idling(curve.track, idling))
            points.append((idling, *_simulated(study, idler).get(dmu, (math.nan, math.nan))))
        look = style.points(colour, label=f"{label}, simulated", markersize=4)
        ax.errorbar(*np.transpose(points), **look)
    ax.set(title="(c) How much may it burn?\nThree of the cases")
    ax.set(xlim=(-0.06, 1.1), xlabel="chemistry kept while blocked")
    ax.set_xticks([0, 0.5, 1], ["none", "half", "all"])
