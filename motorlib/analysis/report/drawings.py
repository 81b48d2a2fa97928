"""The figures of a report."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...common.checks import Array
from ...fitting.fit import Fit
from ...fitting.velocities import predicted
from ...model.motor import Motor
from ...model.tracks import Free
from ...reading.measurements import Measurements
from ...show import figures as plot
from ...show import style
from ...theory.stall import end_force
from ...theory.steady import steady_state
from ...theory.sweeps import best_curve
from .. import paper
from .check import FIELDS, Check
from .findings import CLOSURES, ENDS, Findings, plain, span

UNITS = {"force": "pN", "atp": "µM ATP", "adp": "µM ADP", "pi": "µM Pi"}
AXES = {"force": "force", "atp": "ATP (µM)", "adp": "ADP (µM)", "pi": "Pi (µM)"}


def force_velocity(motor: Motor, dmu: float, points: int) -> Figure:
    """The motor alone, at the ATP of `dmu`, and at ten times less and more."""
    end = max(1.1 * end_force(motor, Free(), dmu=dmu), -motor.max_force)
    forces = np.linspace(end, 0, points)
    figure, ax = plot.panels(1, 1, "force", "velocity", 2.8)
    for k, atp in enumerate(motor.atp_at(dmu) * np.array([0.1, 1, 10])):
        velocity = steady_state(motor, Free(), dmu=motor.dmu_at(atp), force=forces).velocity
        ax.plot(forces, velocity, **style.line(style.shade("atp", k), label=f"{plain(atp)} µM ATP"))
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
        label = ", ".join(f"{span(given[name][rows])} {UNITS[name]}" for name in named)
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
    for ax, letter, title in zip(
        axes.flat, "abcd", ["data and fit", "residuals"] * 2, strict=False
    ):
        ax.set(title=f"({letter}) {title}", xscale="log" if logarithmic else "linear", xmargin=0.03)
        ax.axhline(0, **style.GUIDE)
    return figure


def _series(conditions: Array) -> list[np.ndarray]:
    """The rows of each set of conditions. Of more than six sets, neighbouring ones are pooled."""
    kinds, kind = np.unique(conditions, axis=0, return_inverse=True)
    group = kind * min(len(kinds), 6) // len(kinds)
    return [group == number for number in np.unique(group)]


def emp_and_gain(found: Findings, grid: Array) -> Figure:
    """The EMP against Δμ in mean field, and the gain against idling."""
    figure, (left, right) = plot.panels(1, 2, "dmu", ["emp", "gain"], 2.9)
    x, state = best_curve(found.motor, Free(), grid)
    plot.curve(left, x, state.efficiency, **style.line("alone", label="alone"))
    for idling, rule in ENDS.items():
        x, state = best_curve(found.motor, found.track_at(idling), grid)
        width = 1.1 + idling  # so that both show where they coincide
        look = style.line(rule, label=f"idling {idling:g}, mean field", linewidth=width)
        plot.curve(left, x, state.efficiency, **look)
    left.axvline(found.dmu, **style.GUIDE)
    ceiling = max(1, *(1.3 * peak.state.efficiency for peak in found.crowds.values()))
    left.set(title="(a) EMP against the fuel", xlim=grid[[0, -1]])
    left.set_ylim(0, min(left.get_ylim()[1], ceiling))  # a one-way motor's soars at small Δμ
    left.legend()

    idlings = np.linspace(0, 1, 41)
    mean_field = paper.gain(found.motor, found.track_at(idlings), found.dmu)
    right.plot(idlings, mean_field, **style.line("0.6", label="mean field"))
    for closure in dict.fromkeys(peak.closure for peak in found.crowds.values()):
        own = {s: peak.gain for s, peak in sorted(found.crowds.items()) if peak.closure == closure}
        look = style.line("black", closure, label=CLOSURES[closure])
        right.plot(list(own), list(own.values()), marker="." if len(own) > 1 else "x", **look)
    plot.mark_gain(right)
    for name, look in plot.gain_key(paper.THRESHOLD).items():
        right.plot([], [], label=name, **look)  # for the legend
    right.set(
        title=f"(b) gain at Δμ = {found.dmu:g}", xlabel=plot.LABELS["idling"], xlim=(-0.03, 1.03)
    )
    right.legend()
    return figure


def lattice(check: Check, rule: str) -> Figure:
    """The closures and the simulation, against force."""
    figure, axes = plot.panels(1, 2, "force", FIELDS)
    for ax, letter, field in zip(axes, "ab", FIELDS, strict=True):
        for closure, state in check.theories.items():
            under = int(closure == "mean-field")  # so that the other shows where they coincide
            look = style.line(rule, closure, under, label=CLOSURES[closure])
            ax.plot(state.force, getattr(state, field), **look)
        for kind, label in (("simulated",) * 2, ("unconverged", "simulated, not converged")):
            runs = [run for run in check.runs if run.converged == (kind == "simulated")]
            dots = [(r.force, getattr(r, field), getattr(r, f"{field}_error")) for r in runs]
            if dots:
                ax.errorbar(*np.transpose(dots), **style.points(rule, kind, label=label))
        ax.set_title(f"({letter}) {field}")
    plot.legend(figure)
    return figure
