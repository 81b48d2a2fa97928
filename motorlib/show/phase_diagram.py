"""The phase diagram of the open track, in the plane of its entry and exit rates."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..model.tracks import Open
from ..theory.phases import PhaseBoundaries
from .figures import inset, legend, note, panels, plain_label
from .style import SPOT, Style, line, shade


def _draw_boundaries(ax: Axes, edges: PhaseBoundaries, name: str, look: Style) -> None:
    """The three boundaries, out to the limits that `ax` already has."""
    right, top = ax.get_xlim()[1], ax.get_ylim()[1]
    ax.plot(edges.alpha, edges.beta, label=name, **look)
    ax.plot([edges.alpha_c] * 2, [edges.beta_c, top], gid=f"{name}, LD-MC", **look)
    ax.plot([edges.alpha_c, right], [edges.beta_c] * 2, gid=f"{name}, HD-MC", **look)


def phase_diagrams(
    edges: Mapping[str, PhaseBoundaries], title: str, tracks: Sequence[Open] = ()
) -> Figure:
    """Several loads in one diagram, the last in an inset. The phases are named for the first.

    With `tracks`, a second panel has all the loads on logarithmic axes, and those tracks' rates.
    """
    figure, _ = panels(1, 1 + bool(tracks), "alpha", "beta", height=3.3)
    ax = figure.axes[0]
    looks = {name: line(shade("load", k, len(edges))) for k, name in enumerate(edges)}
    *main, last = edges
    first = edges[(main or [last])[0]]
    ax.set(title=plain_label(title), xlim=(0, 2.4 * first.alpha_c), ylim=(0, 2.4 * first.beta_c))
    for name in main or [last]:
        _draw_boundaries(ax, edges[name], name, looks[name])
    for name, x, y in (("LD", 0.21, 0.66), ("HD", 0.72, 0.25), ("MC", 0.72, 0.45)):
        note(ax, x, y, name, size=11, color=shade("load", 0))
    if main:
        small = inset(ax, (0.62, 0.68, 0.35, 0.3), "α (1/s)", "β (1/s)")
        small.set(xlim=(0, 2 * edges[last].alpha_c), ylim=(0, 2 * edges[last].beta_c))
        _draw_boundaries(small, edges[last], last, looks[last])
    if tracks:
        _draw_logarithmic(figure.axes[1], edges, looks, tracks)
    legend(figure, keys=looks | ({"a track's α and β₀": SPOT} if tracks else {}))
    return figure


def _draw_logarithmic(
    ax: Axes, edges: Mapping[str, PhaseBoundaries], looks: dict[str, Style], tracks: Sequence[Open]
) -> None:
    spots = [(track.alpha, track.beta0) for track in tracks]
    corners = [(own.alpha_c, own.beta_c) for own in edges.values()] + spots
    low, high = np.min(corners, axis=0) / 5, np.max(corners, axis=0) * 5
    ax.set(title="(b) logarithmic axes", xscale="log", yscale="log")
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    for name, own in edges.items():
        _draw_boundaries(ax, own, name, looks[name])
    ax.plot(*np.transpose(spots), gid="tracks", **SPOT)
    for name, x, y in (("LD", 0.12, 0.88), ("HD", 0.88, 0.05), ("MC", 0.91, 0.88)):
        note(ax, x, y, name, size=11)
