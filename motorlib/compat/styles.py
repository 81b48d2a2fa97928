"""Styles and marks that only released notebooks take from `figures`."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..model.conventions import THRESHOLD
from ..show.figures import gain_key, label, name_curve
from ..show.style import Style
from ..theory.sweeps import Curve

GAIN_KEY = gain_key(THRESHOLD)
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00")
MARKERS = ("o", "s", "^", "D", "v")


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


def name_regimes(ax: Axes, curve: Curve, y: np.ndarray) -> None:
    """Point out, along a curve of maximum power, where that maximum lies."""
    leader = {"arrowstyle": "-", "linewidth": 0.5, "shrinkA": 0, "shrinkB": 1}
    for name, offset in (("MC", (4, 18)), ("HD-MC", (-22, 18)), ("HD-LD", (14, 20))):
        within = np.flatnonzero(curve.state.phase == name)
        if len(within):
            k = within[len(within) // 2]
            name_curve(ax, curve.x[k], y[k], name, offset, arrowprops=leader)


def inset(ax: Axes, bounds: tuple[float, float, float, float], x: str, y: str) -> Axes:
    small = ax.inset_axes(bounds)
    label(small, x, y)
    small.tick_params(labelsize=6.5, length=2, pad=1.5)
    small.spines[:].set_visible(True)
    for axis in (small.xaxis, small.yaxis):
        axis.label.set_fontsize(6.5)
        axis.labelpad = 1
    return small
