"""The look of the figures, and saving each with the numbers that it shows."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.container import ErrorbarContainer
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from ..common.files import write_csv
from ..theory.sweeps import Curve

Style = dict[str, Any]

WIDTH = 7.0  # inches: two columns of a journal
#: From the palette of Okabe and Ito. Markers tell the series apart where colour cannot.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00")
MARKERS = ("o", "s", "^", "D", "v")
ALONE: Style = {"color": "black", "linestyle": ":", "linewidth": 1.3, "zorder": 3}
GUIDE: Style = {"color": "0.55", "linestyle": "--", "linewidth": 0.7, "zorder": 0.5}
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
    "dmp": "density ρ*",
    "alpha": "entry rate α (1/s)",
    "beta": "exit rate β (1/s)",
}
_SHADES = {"LD": "#FFFFFF", "HD": "#DCE3EA", "MC": "#F7F0DC"}


def series(index: int, linestyle: Any = "-", filled: bool = True, **more: Any) -> Style:
    """The style of the index-th series: a colour and a marker that go together."""
    colour = COLOURS[index % len(COLOURS)]
    return {
        "color": colour,
        "linestyle": linestyle,
        "marker": MARKERS[index % len(MARKERS)],
        "markerfacecolor": colour if filled else "white",
        "markevery": (0.04 + 0.045 * (index % 3) + 0.07 * (not filled), 0.19),
    } | more


def dots(index: int, filled: bool = True, **more: Any) -> Style:
    """The same series as separate points, for `errorbar`."""
    return series(index, "none", filled, markevery=None, zorder=4) | more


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


def inset(ax: Axes, bounds: tuple[float, float, float, float], x: str, y: str) -> Axes:
    small = ax.inset_axes(bounds)
    label(small, x, y)
    small.tick_params(labelsize=6.5, length=2, pad=1.5)
    small.spines[:].set_visible(True)
    for axis in (small.xaxis, small.yaxis):
        axis.label.set_fontsize(6.5)
        axis.labelpad = 1
    return small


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


def mark_phases(ax: Axes, curve: Curve) -> None:
    """Shade and name the phases along a curve, with a dashed line at each transition."""
    known = curve.state.phase != ""
    x, phase = curve.x[known], curve.state.phase[known]
    starts = np.flatnonzero(np.append(True, phase[1:] != phase[:-1]))
    edges = np.append(x[starts], x[-1])
    for name, left, right in zip(phase[starts], edges, edges[1:], strict=False):
        ax.axvspan(left, right, color=_SHADES.get(name, "white"), linewidth=0, zorder=0)
        narrow = right - left < 0.1 * np.ptp(x)
        if right - left > 0.035 * np.ptp(x):
            place: Style = {"transform": ax.get_xaxis_transform(), "ha": "center", "va": "top"}
            ax.text((left + right) / 2, 0.98, name, size=7, rotation=90 * narrow, **place)
    for edge in edges[1:-1]:
        ax.axvline(edge, **GUIDE)


def name_regimes(ax: Axes, curve: Curve, y: np.ndarray) -> None:
    """Point out, along a curve of maximum power, where that maximum lies."""
    leader = {"arrowstyle": "-", "linewidth": 0.5, "shrinkA": 0, "shrinkB": 1}
    for name, offset in (("MC", (4, 18)), ("HD-MC", (-22, 18)), ("HD-LD", (14, 20))):
        own = np.flatnonzero(curve.state.phase == name)
        if len(own):
            k = own[len(own) // 2]
            place: Style = {"textcoords": "offset points", "ha": "center", "arrowprops": leader}
            across, up = _rounded([curve.x[k], y[k]])
            ax.annotate(name, (across, up), offset, size=7, **place)


def star(ax: Axes, x: ArrayLike, y: ArrayLike, name: str = "maximum power", **more: Any) -> None:
    style: Style = {
        "marker": "*",
        "markersize": 9,
        "color": "black",
        "markeredgewidth": 0.6,
        "zorder": 5,
    }
    ax.plot(x, y, linestyle="none", label=name, **(style | more))


def band(ax: Axes, x: ArrayLike, curves: ArrayLike, name: str, colour: str) -> None:
    """Fill between the least and the greatest of several curves."""
    low, high = _rounded(np.min(curves, axis=0)), _rounded(np.max(curves, axis=0))
    ax.fill_between(x, low, high, color=colour, alpha=0.25, linewidth=0, label=name)
    for side, edge in (("lower", low), ("upper", high)):
        ax.plot(x, edge, color=colour, linewidth=0, gid=f"{name}, {side} edge")


class Figures:
    """Saves the figures of one notebook, and shows them in it."""

    def __init__(self, folder: str | os.PathLike[str], notebook: str) -> None:
        self.folder, self.notebook = Path(folder), notebook
        matplotlib.style.use(["default", Path(__file__).parent / "style.mplstyle"])

    def save(self, figure: Figure, name: str, sentence: str, reconstructed: bool = False) -> None:
        """Write PNG, PDF and CSV. The PNG carries its own entry for the gallery."""
        from IPython.display import Image, display

        self.folder.mkdir(parents=True, exist_ok=True)
        if reconstructed:
            stamp = "rests on reconstructed seven-state rates"
            figure.suptitle(stamp, x=0.99, ha="right", size=7, style="italic", color="0.3")
        _drop_noise(figure)
        for line in figure.findobj(Line2D):
            if not np.isfinite(line.get_xydata()).all(axis=1).any():
                line.set_markevery(None)  # matplotlib cannot space markers along no points
        figure.draw_without_rendering()
        figure.set_layout_engine("none")  # lay it out once, for both files
        note = {"Description": sentence, "Source": self.notebook, "Software": None}
        note |= {"Disclaimer": "reconstructed"} if reconstructed else {}
        png = self.folder / f"{name}.png"
        figure.savefig(png, metadata=note)
        figure.savefig(png.with_suffix(".pdf"), metadata={"CreationDate": None})
        header, rows = plotted_numbers(figure)
        if rows:
            write_csv(png.with_suffix(".csv"), header, rows)
        display(Image(png.read_bytes(), width=round(110 * figure.get_figwidth()), alt=sentence))


def _rounded(values: ArrayLike) -> list[float]:
    return [float(f"{value:.7g}") + 0.0 for value in np.asarray(values, dtype=float)]


def _drop_noise(figure: Figure) -> None:
    """Draw the digits that the CSV keeps: later ones, and so the files, vary with the processor."""
    for ax in figure.findobj(Axes):
        for line in ax.lines:
            line.set_data(_rounded(line.get_xdata()), _rounded(line.get_ydata()))
        ax.set(xlim=_rounded(ax.get_xlim()), ylim=_rounded(ax.get_ylim()))


def plain_label(text: str) -> str:
    """Users' text for a figure, where a pair of dollar signs would start mathematics."""
    return text.replace("$", r"\$")


def plotted_numbers(figure: Figure) -> tuple[list[str], list[list[object]]]:
    """A row for each point of each named curve. An empty row of numbers is a break in the line."""
    records = []
    for ax in figure.axes:
        title = ax.get_title("left")
        for panel, own in [(title, ax), *((f"{title} inset".strip(), a) for a in ax.child_axes)]:
            x, y = _with_unit(own.get_xlabel()), _with_unit(own.get_ylabel())
            for name, xs, ys, errors in _curves(own):
                for k in range(len(xs)):
                    point = {x: xs[k], y: ys[k]} | ({f"error of {y}": errors[k]} if errors else {})
                    cells = zip(point, _rounded(list(point.values())), strict=True)
                    numbers = {column: value for column, value in cells if np.isfinite(value)}
                    records.append({"panel": panel, "curve": name.replace(r"\$", "$")} | numbers)
    header = list(dict.fromkeys(column for record in records for column in record))
    return header, [[record.get(column, "") for column in header] for record in records]


def _with_unit(text: str) -> str:
    return text if text.endswith(")") else f"{text} (dimensionless)"


def _curves(ax: Any) -> Iterator[tuple[str, Any, Any, list[float]]]:
    for line in ax.lines:
        name = line.get_gid() or str(line.get_label())
        if not name.startswith("_"):
            x, y = np.asarray(line.get_xydata()).T
            yield name, x, y, []
    for bars in ax.containers:
        if isinstance(bars, ErrorbarContainer):
            ends = bars.lines[2][-1].get_segments()
            errors = [np.ptp(pair[:, 1]) / 2 if len(pair) else np.nan for pair in ends]
            x, y = np.asarray(bars.lines[0].get_xydata()).T
            yield str(bars.get_label()), x, y, errors
