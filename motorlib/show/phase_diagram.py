"""The phase diagram of the open track, in the plane of its entry and exit rates."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..model.tracks import Open
from .figures import PHASE_SHADES, WIDTH, legend, note, panels, plain_label
from .plotted import seven_digits
from .style import SPOT, line

if TYPE_CHECKING:
    from ..theory.phases import PhaseBoundaries


def phase_diagrams(
    edges: Mapping[str, "PhaseBoundaries"],
    title: str,
    tracks: Sequence[Open] = (),
    second_title: str = "(b) logarithmic axes, the same for every load",
) -> Figure:
    """A panel for each load, on linear axes of its own, under one `title`.

    With `tracks`, a second row has the same on shared logarithmic axes, and those tracks' rates.
    """
    titles = [title, second_title] if tracks else [title]
    width = max(WIDTH, 1.8 * len(edges)) if len(edges) > 1 else 4
    figure, rows = panels(
        len(titles), len(edges), "alpha", "beta", 2.25, squeeze=False, width=width
    )
    corners = [(edge.alpha_c, edge.beta_c) for edge in edges.values()]
    for ax, (alpha_c, beta_c) in zip(rows[0], corners, strict=True):
        ax.set(xlim=(0, 2 * alpha_c), ylim=(0, 2 * beta_c))
    if tracks:
        spots = [(track.alpha, track.beta0) for track in tracks]
        low, high = np.min(corners + spots, axis=0) / 6, np.max(corners + spots, axis=0) * 8
        for ax in rows[1]:
            ax.set(xscale="log", yscale="log", xlim=(low[0], high[0]), ylim=(low[1], high[1]))
            ax.minorticks_off()
            ax.xaxis.set_major_formatter("{x:g}")
            ax.yaxis.set_major_formatter("{x:g}")
            ax.plot(*np.transpose(spots), gid="tracks", **SPOT)
        legend(figure, keys={"a track's α and β₀": SPOT})
    for row, letter, heading in zip(rows, "ab", titles, strict=False):
        row[0].set_title(plain_label(heading), pad=16)
        for column, (ax, name) in enumerate(zip(row, edges, strict=True), start=1):
            ax.set_gid(f"{heading}, {name}")
            ax.yaxis.label.set_visible(column == 1)
            note(ax, 0.5, 1.03, f"({letter}{column}) {name}", size=8.5)
            _draw_phases(ax, edges[name], name)
    return figure


def _draw_phases(ax: Axes, edges: "PhaseBoundaries", name: str) -> None:
    """The three regions, shaded and named, out to the limits that `ax` already has."""
    right, top, look = ax.get_xlim()[1], ax.get_ylim()[1], line("0.15", linewidth=1)
    ax.plot(edges.alpha, edges.beta, label=name, **look)
    ax.plot([edges.alpha_c] * 2, [edges.beta_c, top], gid=f"{name}, LD-MC", **look)
    ax.plot([edges.alpha_c, right], [edges.beta_c] * 2, gid=f"{name}, HD-MC", **look)
    outlines = {
        "HD": ([*edges.alpha, right, right], [*edges.beta, edges.beta_c, 0]),
        "MC": ([edges.alpha_c, right, right, edges.alpha_c], [edges.beta_c] * 2 + [top] * 2),
    }
    for phase, outline in outlines.items():
        ax.fill(*map(seven_digits, outline), color=PHASE_SHADES[phase], linewidth=0, zorder=0)
    # The corner where the phases meet, in shares of the panel.
    across, up = (ax.transScale + ax.transLimits).transform((edges.alpha_c, edges.beta_c)).round(3)
    note(ax, across / 2, (1 + up) / 2, "LD", size=9, va="center")
    note(ax, (1 + across) / 2, up / 2.5, "HD", size=9, va="center")
    note(ax, (1 + across) / 2, (1 + 0.5 * up) / 1.5, "MC", size=9, va="center")
