"""The numbers that a figure shows, read back from its axes."""

from collections.abc import Iterator
from math import isfinite
from typing import Any

import numpy as np
from matplotlib.container import ErrorbarContainer
from matplotlib.figure import Figure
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
    for ax in figure.axes:
        title = ax.get_gid() or ax.get_title("left")
        for part in (ax, *ax.child_axes):
            panel = title if part is ax else f"{title} inset".strip()
            x, y = _with_unit(part.get_xlabel()), _with_unit(part.get_ylabel())
            for name, xs, ys, errors in _curves(part):
                columns = {x: xs, y: ys} | ({f"error of {y}": errors} if errors else {})
                place = {"panel": panel, "curve": name.replace(r"\$", "$")}
                for point in zip(*map(seven_digits, columns.values()), strict=True):
                    cells = zip(columns, point, strict=True)
                    records.append(place | {key: value for key, value in cells if isfinite(value)})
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


def plain_label(text: str) -> str:
    """Users' text for a figure, where a pair of dollar signs would start mathematics."""
    return text.replace("$", r"\$")
