"""Styles that released notebooks take from `figures`. `show.style` has today's."""

from typing import Any

from ..model.conventions import THRESHOLD
from ..show.figures import gain_key
from ..show.style import Style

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
