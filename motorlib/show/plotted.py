"""The numbers that a figure shows, read back from its axes."""

from collections.abc import Iterator
from math import isfinite
from typing import Any

import numpy as np
from matplotlib.container import ErrorbarContainer
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike


def seven_digits(values: ArrayLike) -> list[float]:
    return [float(f"{value:.7g}") + 0.0 for value in np.asarray(values, dtype=float).tolist()]


def all_axes(figure: Figure) -> list[Any]:
    """The panels and their insets."""
    return [panel for ax in figure.axes for panel in (ax, *ax.child_axes)]


def drop_noise(figure: Figure) -> None:
    """Draw the digits that the CSV keeps: later ones, and so the files, vary with the processor."""
    for ax in all_axes(figure):
        for line in ax.lines:
            line.set_data(seven_digits(line.get_xdata()), seven_digits(line.get_ydata()))
        ax.set(xlim=seven_digits(ax.get_xlim()), ylim=seven_digits(ax.get_ylim()))


def plotted_numbers(figure: Figure) -> tuple[list[str], list[list[object]]]:
    """A row for each point of each named curve. An empty row of numbers is a break in the line."""
    records = []
    for panel, ax in named_panels(figure):
        x, y = _with_unit(ax.get_xlabel()), _with_unit(ax.get_ylabel())
        for name, line, errors in named_curves(ax):
            xs, ys = np.asarray(line.get_xydata()).T
            columns = {x: xs, y: ys} | ({f"error of {y}": errors} if errors else {})
            for point in zip(*map(seven_digits, columns.values()), strict=True):
                cells = zip(columns, point, strict=True)
                numbers = {key: value for key, value in cells if isfinite(value)}
                records.append({"panel": panel, "curve": name} | numbers)
    header = list(dict.fromkeys(column for record in records for column in record))
    return header, [[record.get(column, "") for column in header] for record in records]


def _with_unit(text: str) -> str:
    return text if text.endswith(")") else f"{text} (dimensionless)"


def named_panels(figure: Figure) -> Iterator[tuple[str, Any]]:
    """Each panel and inset, with its name in the figure's CSV."""
    for ax in figure.axes:
        title = ax.get_gid() or ax.get_title("left")
        yield title, ax
        for inset in ax.child_axes:
            yield f"{title} inset".strip(), inset


def named_curves(ax: Any) -> Iterator[tuple[str, Line2D, list[float]]]:
    """Each curve of a panel that has a name, with its error bars if it has any."""
    for line in ax.lines:
        name = line.get_gid() or str(line.get_label())
        if not name.startswith("_"):
            yield name.replace(r"\$", "$"), line, []
    for bars in ax.containers:
        if isinstance(bars, ErrorbarContainer):
            ends = bars.lines[2][-1].get_segments()
            errors = [np.ptp(pair[:, 1]) / 2 if len(pair) else np.nan for pair in ends]
            yield str(bars.get_label()).replace(r"\$", "$"), bars.lines[0], errors


def plain_label(text: str) -> str:
    """Users' text for a figure, where a pair of dollar signs would start mathematics."""
    return text.replace("$", r"\$")
