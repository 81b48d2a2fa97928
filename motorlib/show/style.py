"""What each colour, line and marker means. Colours, dashes and markers keep one meaning.

| colour | dark blue: mechanical exclusion; light orange: strong; black: the motor alone;
|        | blends of the first two: idling; purples: load; greens: φ;
|        | browns: ATP, or a set of constants
| line   | solid: mean field; dashed: pairs; dash-dot: triplets; dotted: the motor alone
| width  | a wide, pale band is a curve that another may hide; each legend says which it is
| marker | disc: simulated (hollow: not converged); diamond: exact; square: measured;
|        | star: maximum power; +: a place that the caption names. No computed curve has markers

Colours that share a panel differ in lightness, which grey print and colour-blind eyes keep. That
leaves room for three shades: for more curves, use more panels or name each curve where it runs.
"""

from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, to_hex, to_rgb

Style = dict[str, Any]

COLOURS = {"mechanical": "#0B4F9E", "strong": "#EE8710", "partial": "#7C6B57", "alone": "black"}
DASHES = {"mean-field": "-", "pair": (0, (4, 1.5)), "triplet": (0, (5, 1.2, 1, 1.2))}
MARKERS = {"simulated": "o", "unconverged": "o", "exact": "D", "measured": "s"}
RAMPS = {
    "load": ("#2E1A78", "#A845B0", "#F794B4"),
    "phi": ("#0B3D1A", "#1B8A80", "#B9BF35"),
    "atp": ("#4A2A0C", "#A0662C", "#E3B04B"),
}
GUIDE: Style = {"color": "0.55", "linestyle": "-", "linewidth": 0.6, "zorder": 0.5}
SPOT: Style = {"color": "black", "marker": "+", "markersize": 9, "linestyle": "none", "zorder": 4}


def shade(setting: str, index: int, count: int = 3) -> str:
    """The colour of the index-th of `count` values of "load", "phi" or "atp": dark to light."""
    ramp = LinearSegmentedColormap.from_list(setting, RAMPS[setting])
    return to_hex(ramp(index / max(count - 1, 1)))


def between_rules(idling: float) -> str:
    """The colour of an idling, from that of strong exclusion to that of mechanical."""
    return _blend(COLOURS["strong"], COLOURS["mechanical"], idling)


def _blend(start: str, end: str, share: float) -> str:
    first, last = np.array([to_rgb(start), to_rgb(end)])
    return to_hex(tuple(first + share * (last - first)))


def line(of: str = "mechanical", closure: str = "mean-field", under: int = 0, **more: Any) -> Style:
    """A computed curve. `of` is an exclusion rule, "alone" or a `shade`.

    `under` = 1, 2, ... makes it a wider and paler band that lies under the curves before it.
    """
    colour, dashes = COLOURS.get(of, of), ":" if of == "alone" else DASHES[closure]
    look: Style = {"color": colour, "linestyle": dashes, "linewidth": 1.3}
    if under:
        pale = _blend("white", colour, 0.38 / under)
        look |= {"color": pale, "linewidth": 1.3 + 2.3 * under, "solid_capstyle": "butt"}
    return look | {"zorder": 2 - under / 10 + (of == "alone") / 20} | more


def points(of: str = "mechanical", kind: str = "simulated", **more: Any) -> Style:
    """Points for `errorbar` or `plot`: "simulated", "unconverged", "exact" or "measured"."""
    colour = COLOURS.get(of, of)
    face = "white" if kind == "unconverged" else colour
    look = {"color": colour, "marker": MARKERS[kind], "markerfacecolor": face}
    return look | {"linestyle": "none", "zorder": 4} | more
