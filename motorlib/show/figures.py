"""Labelled panels, and the marks that several figures share."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike
from scipy.optimize import isotonic_regression

from ..compat import paths
from ..model.conventions import CELL, THRESHOLD
from ..model.tracks import Langmuir, Open, Ring, Track
from .plotted import plain_label as plain_label
from .plotted import seven_digits
from .reference import distances as distances
from .saving import Figures as Figures
from .style import GUIDE, Style, line, points

if TYPE_CHECKING:
    from ..theory.sweeps import Curve

WIDTH = 7.0  # inches: two columns of a journal
ALONE = line("alone")
#: Axis labels by quantity. They also head the columns of a figure's CSV.
LABELS = {
    "dmu": "Δμ (kT)",
    "force": "force f (pN)",
    "density": "density ρ",
    "velocity": "velocity v (nm/s)",
    "current": "current J (1/s)",
    "power": "power P (pN nm/s)",
    "efficiency": "efficiency η",
    "emp": "EMP η*",
    "gain": "gain η*/η₀*",
    "vmp": "velocity v* (nm/s)",
    "relative vmp": "velocity v*/v₀*",
    "dmp": "density ρ*",
    "idling": "idling of a blocked motor",
    "alpha": "entry rate α (1/s)",
    "beta": "exit rate β (1/s)",
}
_STAR: Style = {"marker": "*", "markersize": 9, "color": "black", "linestyle": "none"}
_STAR |= {"markeredgewidth": 0.6, "zorder": 5}
STAR_KEY = {"maximum power": _STAR}
_THRESHOLD: Style = GUIDE | {"color": "0.3", "linewidth": 0.5, "linestyle": (0, (12, 6))}
_CELL_SHADE = "#EDF5E9"
CELL_KEY: dict[str, Style] = {"in a living cell": {"color": _CELL_SHADE, "linewidth": 8}}
_TRACKS: dict[type, str] = {Open: "open track", Langmuir: "Langmuir kinetics", Ring: "ring"}
PHASE_SHADES = {"LD": "#FFFFFF", "HD": "#DCE3EA", "MC": "#F7F0DC"}


def panels(
    rows: int, columns: int, x: str, y: str | Sequence[str], height: float = 2.5, **options: Any
) -> tuple[Figure, Any]:
    """A grid of labelled axes. `x` and `y` are keys of LABELS or labels; `y` may go by panel."""
    width = options.pop("width", WIDTH if columns > 1 else 4.8)
    figure = Figure(figsize=(width, height * rows + 0.35))
    axes = figure.subplots(rows, columns, **options)
    for k, ax in enumerate(figure.axes):
        label(ax, x, y if isinstance(y, str) else y[k])
        if options.get("sharex") and k < (rows - 1) * columns:
            ax.xaxis.label.set_visible(False)
        if options.get("sharey") and k % columns:
            ax.yaxis.label.set_visible(False)
    return figure, axes


def label(ax: Axes, x: str, y: str) -> None:
    ax.set(xlabel=LABELS.get(x, x), ylabel=LABELS.get(y, y))
    ax.yaxis.offsetText.set(x=-0.02, ha="right")  # a multiplier such as 1e-7, clear of the title


def zoom(ax: Axes, low: float, high: float, scale: str = "linear") -> None:
    """Keep only the part of each curve from `low` to `high`, and fit the vertical range to it."""
    for drawn in ax.lines:
        if drawn.get_transform() is ax.transData:  # guides that span the panel stay whole
            x, y = np.asarray(drawn.get_xydata()).T
            inside = (low - 0.5 <= x) & (x <= high + 0.5)
            drawn.set_data(x[inside], y[inside])
    ax.set(xlim=(low, high), yscale=scale)
    ax.relim()
    ax.autoscale(axis="y")


def nearly_full(ax: Axes) -> None:
    """Stretch an axis of density so that each tenfold drop of the vacancies has the same room."""
    ticks = [0.9, 0.99, 0.999, 0.9999]
    ax.set(xscale="logit", xlim=(ticks[0], ticks[-1]))
    ax.set_xticks(ticks, map(str, ticks))
    ax.minorticks_off()


def note(ax: Axes, across: float, up: float, text: str, **more: Any) -> None:
    """A few words at a place in the panel, given in shares of its width and height."""
    look: Style = {"transform": ax.transAxes, "size": 7, "ha": "center"} | more
    ax.text(across, up, text, **look)


def name_curve(
    ax: Axes, x: float, y: float, text: str, offset: tuple[int, int] = (0, 4), **more: Any
) -> None:
    """A few words beside a point of a curve; `offset` is in printer's points."""
    across, up = seven_digits([x, y])
    look: Style = {"textcoords": "offset points", "size": 7, "ha": "center"} | more
    ax.annotate(text, (across, up), offset, **look)


def name_ends(ax: Axes, names: Mapping[str, str] | None = None) -> None:
    """Name the labelled curves to the right of the panel, once its limits are set.

    With `names`, only the curves whose labels are its keys are named, by its values.
    Curves that end together share one leader, to a bracket beside their names.
    """
    ends, right = [], ax.get_xlim()[1]
    for drawn in ax.lines:
        x, y = np.asarray(drawn.get_xydata()).T
        known, text = np.isfinite(x + y), str(drawn.get_label())
        if names is not None:
            text = names.get(text, "_")
        if known.any() and not text.startswith("_"):
            end = right, np.interp(right, x[known], y[known])
            _, up = (ax.transScale + ax.transLimits).transform(end)
            ends.append((round(float(np.clip(up, 0, 1)), 3), text))
    if not ends:
        return
    ups, texts = map(np.array, zip(*sorted(ends), strict=True))
    # The heights nearest to the ends that leave a line of text between one name and the next.
    spacing = 0.14 / (ax.bbox.height / ax.figure.dpi)
    room = spacing * np.arange(len(ups))
    heights = room + isotonic_regression(ups - room).x.clip(0.03, 0.97 - room[-1])
    for text, height in zip(texts, heights, strict=True):
        note(ax, 1.055, height, text, ha="left", va="center")
    for group in np.split(np.arange(len(ups)), 1 + np.flatnonzero(np.diff(ups) > 0.03)):
        middle, half = heights[group].mean(), 0.6 * np.ptp(heights[group])
        across = [1.005, 1.04, 1.04, 1.04]
        up = [ups[group].mean(), middle, middle - half, middle + half]
        look: Style = GUIDE | {"transform": ax.transAxes, "clip_on": False, "label": "_leader"}
        ax.add_artist(Line2D(across, up, **look))


def legend(figure: Figure, columns: int = 4, keys: dict[str, Style] | None = None) -> None:
    """One legend under the panels: each labelled curve once, or else `keys`, a style by label."""
    found: dict[str, Any] = {}
    if keys is not None:
        for text, style in keys.items():
            found[text] = Line2D([], [], **style)
            found[text].set_markevery(None)
    else:
        for ax in figure.axes:
            for handle, text in zip(*ax.get_legend_handles_labels(), strict=True):
                found.setdefault(text, handle)
    figure.legend(found.values(), found, loc="outside lower center", ncols=columns)


def conditions(track: Track, *varied: str) -> str:
    """A track in words, without those of "alpha", "phi" and "exclusion" that the figure varies."""
    forms = {"density": "ρ = {:g}", "alpha": "α = {:g}/s", "beta0": "β₀ = {:g}/s"}
    forms["phi"] = "φ = {:g}"
    shown = [key for key in forms if key in track.numbers() and key not in varied]
    parts = [forms[key].format(getattr(track, key)) for key in shown]
    if "exclusion" not in varied:
        given = track.idling is not None
        parts.append(f"idling {track.idling:g}" if given else f"{track.exclusion} exclusion")
    return ", ".join([_TRACKS[type(track)], *parts])


def curve(ax: Axes, x: np.ndarray, y: np.ndarray, **look: Any) -> None:
    """Plot a curve from `sweeps`, with a hairline across each jump."""
    ax.plot(x, y, **look)
    gaps = 1 + np.flatnonzero(np.isnan(y[1:-1]))
    across = np.column_stack([gaps - 1, gaps + 1, gaps]).ravel()
    ax.plot(x[across], y[across], color=look["color"], linewidth=0.5, zorder=1)


def mark_cell(ax: Axes) -> None:
    """Shade the range of Δμ in a living cell."""
    ax.axvspan(*CELL, color=_CELL_SHADE, linewidth=0, zorder=0, label="in a living cell")


def mark_claim(ax: Axes, low: float, high: float, text: str = "paper: a gain") -> None:
    """A bracket along the foot of a panel, over a range for which the paper claims something."""
    place: Style = {"transform": ax.get_xaxis_transform(), "color": "0.3", "clip_on": True}
    ax.plot([low, low, high, high], [0.06, 0.03, 0.03, 0.06], lw=0.7, scalex=False, **place)
    left, right = np.clip([low, high], *ax.get_xlim())
    # On a white backing that lies over the guides and under the curves.
    place |= {"bbox": {"facecolor": "white", "edgecolor": "none", "pad": 0.8}, "zorder": 1}
    ax.text((left + right) / 2, 0.075, text, size=6.5, ha="center", va="bottom", **place)


def mark_gain(ax: Axes, threshold: float = THRESHOLD) -> None:
    """On an axis of gain: the motor alone, and the level above which a crowd gains."""
    ax.axhline(1, **ALONE)
    ax.axhline(threshold, **_THRESHOLD)


def gain_key(threshold: float) -> dict[str, Style]:
    """The legend's entries for the two lines of `mark_gain`."""
    return {"alone": ALONE, f"a gain: above {threshold:g}": _THRESHOLD}


def mark_phases(ax: Axes, curve: "Curve", names: Mapping[str, str] | None = None) -> None:
    """Shade the phases along a curve and name them, in other words if `names` has some."""
    known = curve.state.phase != ""
    x, phase = curve.x[known], curve.state.phase[known]
    starts = np.flatnonzero(np.append(True, phase[1:] != phase[:-1]))
    edges = np.append(x[starts], x[-1])
    if not ax.get_autoscalex_on():
        edges = np.clip(edges, *ax.get_xlim())
    for name, left, right in zip(phase[starts], edges, edges[1:], strict=False):
        ax.axvspan(left, right, color=PHASE_SHADES.get(name, "white"), linewidth=0, zorder=0)
        text, share = (names or {}).get(name, name), (right - left) / np.ptp(edges)
        if share > 0.035:
            place: Style = {"transform": ax.get_xaxis_transform(), "ha": "center", "va": "top"}
            narrow = share < 0.04 + 0.025 * len(text)
            ax.text((left + right) / 2, 0.98, text, size=7, rotation=90 if narrow else 0, **place)
    for edge in edges[1:-1]:
        ax.axvline(edge, **GUIDE)


def star(ax: Axes, x: ArrayLike, y: ArrayLike, name: str = "maximum power", **more: Any) -> None:
    ax.plot(x, y, label=name, **(_STAR | more))


def simulated(
    ax: Axes,
    x: ArrayLike,
    y: ArrayLike,
    error: ArrayLike,
    converged: ArrayLike,
    of: str,
    name: str = "simulated",
    **more: Any,
) -> None:
    """Points with error bars, hollow where they did not converge. `of` is a rule or a colour."""
    values, good = np.array([x, y, error], dtype=float), np.asarray(converged, dtype=bool)
    for kind, text, chosen in [
        ("simulated", name, good),
        ("unconverged", f"{name}, not converged", ~good & np.isfinite(values[1])),
    ]:
        if chosen.any():
            ax.errorbar(*values[:, chosen], label=text, **points(of, kind, **more))


def band(ax: Axes, x: ArrayLike, curves: ArrayLike, name: str, colour: str) -> None:
    """Fill between the least and the greatest of several curves."""
    stack = np.asarray(curves)
    low, high = seven_digits(stack.min(axis=0)), seven_digits(stack.max(axis=0))
    ax.fill_between(x, low, high, color=colour, alpha=0.25, linewidth=0, label=name)
    for side, edge in (("lower", low), ("upper", high)):
        ax.plot(x, edge, color=colour, linewidth=0, gid=f"{name}, {side} edge")


__getattr__ = paths.old_names(__name__)
