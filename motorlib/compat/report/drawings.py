"""The figures of a report, from results that are solved already."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...analysis import paper
from ...analysis.report.check import FIELDS, Check
from ...analysis.report.findings import Findings, plain
from ...common.checks import Array
from ...common.tables import span
from ...fitting.fit import Fit
from ...fitting.velocities import predicted
from ...reading.measurements import Measurements
from ...show import figures as plot
from ...show import style
from ...theory.sweeps import Curve

UNITS = {"force": "pN", "atp": "µM ATP", "adp": "µM ADP", "pi": "µM Pi"}
AXES = {"force": "force", "atp": "ATP (µM)", "adp": "ADP (µM)", "pi": "Pi (µM)"}


def force_velocity(forces: Array, levels: Array, velocities: Array) -> Figure:
    """The motor alone, with a curve for each level of ATP."""
    figure, ax = plot.panels(1, 1, "force", "velocity", 2.8)
    for k, (atp, velocity) in enumerate(zip(levels, velocities, strict=True)):
        ax.plot(forces, velocity, **style.line(style.shade("atp", k), label=f"{plain(atp)} µM ATP"))
    ax.set_title("(a) the motor alone")
    ax.axhline(0, **style.GUIDE)
    plot.legend(figure)
    return figure


def fit_and_residuals(fit: Fit, data: Measurements, points: int) -> Figure:
    """Against whatever varies most, with three curves to a row of panels."""
    given = {name: getattr(data, name) for name in UNITS if getattr(data, name) is not None}
    across = max(given, key=lambda name: len(np.unique(given[name])))
    x = given.pop(across)
    logarithmic = across != "force" and x.min() > 0
    along = (np.geomspace if logarithmic else np.linspace)(x.min(), x.max(), points)
    named = [name for name in given if np.ptp(given[name])] or list(given)[:1]
    series = _series(np.column_stack(list(given.values())))

    count = (len(series) + 2) // 3
    heights = ["velocity", "measured − fitted (nm/s)"] * count
    figure, axes = plot.panels(count, 2, AXES[across], heights, 2.7, squeeze=False)
    for k, rows in enumerate(series):
        left, right = axes[k // 3]
        label = ", ".join(f"{span(given[name][rows], plain)} {UNITS[name]}" for name in named)
        colour = style.shade("load" if named[0] == "force" else "atp", k % 3)
        held: dict[str, Any] = {name: np.median(values[rows]) for name, values in given.items()}
        held[across] = along
        curve = Measurements(**held, velocity=np.zeros(points))
        left.plot(along, predicted(fit.motor, curve), **style.line(colour, label=label))
        look = style.points(colour, "measured", label=f"{label}, data", elinewidth=0.8)
        error = 0 if data.error is None else data.error[rows]
        left.errorbar(x[rows], data.velocity[rows], error, **look)
        right.errorbar(x[rows], fit.residuals[rows], error, **look)
        left.legend(handles=[line for line in left.lines if line.get_label()[0] != "_"])
    titles = ["(a) data and fit", "(b) residuals", "(c) more data and fit", "(d) their residuals"]
    for ax, title in zip(axes.flat, titles, strict=False):
        ax.set(title=title, xscale="log" if logarithmic else "linear", xmargin=0.03)
        ax.axhline(0, **style.GUIDE)
    return figure


def _series(conditions: Array) -> list[np.ndarray]:
    """The rows of each set of conditions. Of more than six sets, neighbouring ones are pooled."""
    kinds, kind = np.unique(conditions, axis=0, return_inverse=True)
    group = kind * min(len(kinds), 6) // len(kinds)
    return [group == number for number in np.unique(group)]


def emp_and_gain(found: Findings, curves: dict[str, Curve], idlings: Array, gains: Array) -> Figure:
    """Mean field's `curves` against Δμ, alone and by rule; and its `gains` beside the verdict's."""
    figure, (left, right) = plot.panels(1, 2, "dmu", ["emp", "gain"], 2.9)
    for case, (x, state) in curves.items():
        label = f"{case} exclusion" if case in paper.RULES else case
        width = 2.1 if case == "mechanical" else 1.2  # so that both show where they coincide
        plot.curve(left, x, state.efficiency, **style.line(case, label=label, linewidth=width))
    left.axvline(found.dmu, **style.GUIDE)
    ceiling = max(1, *(1.3 * peak.state.efficiency for peak in found.crowds.values()))
    left.set(title="(a) EMP in mean field", xlim=curves["alone"].x[[0, -1]])
    left.set_ylim(0, min(left.get_ylim()[1], ceiling))  # a one-way motor's soars at small Δμ
    left.legend()

    right.plot(idlings, gains, **style.line("0.6", label="mean field"))
    for closure in dict.fromkeys(peak.closure for peak in found.crowds.values()):
        at = sorted(idling for idling, peak in found.crowds.items() if peak.closure == closure)
        look = style.line("black", closure, label=paper.CLOSURES[closure])
        right.plot(at, [found.crowds[s].gain for s in at], marker="x" if at == [1] else ".", **look)
    plot.mark_gain(right, found.threshold)
    for name, look in plot.gain_key(found.threshold).items():
        right.plot([], [], label=name, **look)  # for the legend
    right.set(title=f"(b) gain at Δμ = {found.dmu:g} kT", xlim=(-0.03, 1.03))
    right.set_xlabel(plot.LABELS["idling"])
    right.legend()
    return figure


def lattice(check: Check, rule: str) -> Figure:
    """The approximations and the simulation, against force."""
    figure, axes = plot.panels(1, 2, "force", FIELDS)
    for ax, letter, field in zip(axes, "ab", FIELDS, strict=True):
        for closure, state in check.theories.items():
            under = int(closure == "mean-field")  # so that the other shows where they coincide
            look = style.line(rule, closure, under, label=paper.CLOSURES[closure])
            ax.plot(state.force, getattr(state, field), **look)
        names = "force", field, f"{field}_error", "converged"
        force, value, error, converged = ([getattr(r, name) for r in check.runs] for name in names)
        plot.simulated(ax, force, value, error, converged, rule)
        ax.set_title(f"({letter}) {field}")
    plot.legend(figure)
    return figure
