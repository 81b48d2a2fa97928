"""Sketches: a motor's network, and motors on a track."""

import textwrap
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch, Rectangle

from ..model.motor import Motor
from .figures import WIDTH, plain_label
from .phase_diagram import phase_diagrams as phase_diagrams
from .style import Style

Point = tuple[float, float]
MOTOR, BLOCKED = "#55606B", "#D0102E"
FORWARD: Style = {"arrowstyle": "-|>", "color": "0.15", "linewidth": 1, "mutation_scale": 9}
BACKWARD: Style = {"color": "0.55", "linewidth": 0.7, "mutation_scale": 7}
_TOUCHING: Style = {"shrinkA": 0, "shrinkB": 0}
CENTRED: Style = {"ha": "center", "va": "center"}


def sketch(layout: str, titles: Sequence[str], height: float, **options: Any) -> tuple[Figure, Any]:
    """Blank panels, arranged as in `Figure.subplot_mosaic`."""
    figure = Figure(figsize=(options.pop("width", WIDTH), height))
    axes = list(figure.subplot_mosaic(layout, **options).values())
    for ax, title in zip(axes, titles, strict=True):
        ax.set_title(title)
        ax.set_aspect("equal", adjustable="box", anchor="N")
        ax.set_axis_off()
    return figure, axes


def arrow(ax: Axes, start: Any, end: Any, bend: float = 0, **style: Any) -> None:
    look: Style = FORWARD | {"connectionstyle": f"arc3,rad={bend}"} | style
    ax.add_patch(FancyArrowPatch(tuple(start), tuple(end), **look))


def cross(ax: Axes, x: float, y: float) -> None:
    ax.plot(x, y, marker="x", markersize=8, markeredgewidth=2, color=BLOCKED, zorder=6)


def draw_network(
    ax: Axes,
    motor: Motor,
    places: Mapping[str, Point] | None = None,
    notes: Mapping[str, str] | None = None,
    blocked: str = "",
    labels: bool = True,
    key: str = "",
) -> None:
    """States as discs, on a circle unless placed; with `labels`, a key stands underneath.

    `blocked` is an exclusion rule: the transitions that a neighbour stops are crossed out.
    `key` is a sentence to add to the key.
    """
    count = len(motor.states)
    angles = np.pi / 2 - 2 * np.pi * np.arange(count) / count
    circle = max(1, count / 6) * np.column_stack([np.cos(angles), np.sin(angles)]) * (count > 1)
    at = {s: np.array(places[s]) if places else circle[k] for k, s in enumerate(motor.states)}
    centre, radius = np.mean(list(at.values()), axis=0), 0.2
    for state, point in at.items():
        fill = "#DCE3EA" if state in motor.exits and len(motor.exits) < count else "white"
        ax.add_patch(
            Circle(tuple(point), radius, facecolor=fill, edgecolor=MOTOR, lw=1.2, zorder=3)
        )
        text = plain_label(state) + (f"\n{notes[state]}" if notes else "")
        size = 7 if notes or len(state) > 3 else 8
        if len(state) <= 6:
            _write(ax, point, text, size=size, linespacing=0.95)
        else:
            outward = point + np.array([0, 0.3 if point[1] >= centre[1] else -0.3])
            _write(ax, outward, text, size=size)

    parallel = defaultdict(list)
    for t, length in zip(motor.transitions, _substeps(motor), strict=True):
        parallel[tuple(sorted((t.source, t.target)))].append((t, length))
    extent = list(at.values())
    for (first, second), group in parallel.items():
        for k, (t, length) in enumerate(group):
            style = {"linewidth": 2.2} if t.step else {}
            both = not t.one_way
            if first == second:
                middle = _loop(ax, at[first], centre, k, radius, style, both)
            else:
                bend = 0.55 * (k - (len(group) - 1) / 2) * (1 if t.source == first else -1)
                middle = _link(ax, at[t.source], at[t.target], bend, radius, style, both)
                if sum(np.allclose(middle, (at[i] + at[j]) / 2) for i, j in parallel) > 1:
                    middle = middle + 0.2 * (at[t.source] - at[t.target])  # chords cross here
            extent.append(middle)
            if blocked == "strong" or (blocked and t.step):
                cross(ax, *middle)
            elif labels and (words := [*t.action.split(), *filter(None, [length])]):
                box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
                _write(ax, middle, "\n".join(words), size=7, bbox=box)
    low, high = np.min(extent, axis=0) - 0.42, np.max(extent, axis=0) + 0.42
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    if labels:
        _write_key(ax, motor, key)


def _substeps(motor: Motor) -> list[str]:
    """How far each transition moves the load, where that is not its whole step or nothing."""
    return [
        "" if t.one_way or np.isclose(share, t.step) else f"{share * motor.step_size:.3g} nm"
        for t, share in zip(motor.transitions, motor.load_factors.sum(axis=1), strict=True)
    ]


def _write_key(ax: Axes, motor: Motor, more: str) -> None:
    figure = ax.get_figure(root=True)
    assert figure
    one_way = [t.one_way for t in motor.transitions]
    sentences = [
        "Dark arrow: forwards, with what is bound (+) or released (−).",
        "Grey arrow: the way back." * (not all(one_way)),
        "A lone arrow is one-way." * any(one_way),
        "Thick: the motor changes site.",
        "A length is a substep." * any(_substeps(motor)),
        "Shaded: it can leave the track." * (len(motor.exits) < len(motor.states)),
        more,
    ]
    text = textwrap.fill(" ".join(filter(None, sentences)), round(17 * figure.get_figwidth()))
    figure.supxlabel(text, size=7, color="0.3")


def _write(ax: Axes, point: np.ndarray, text: str, **style: Any) -> None:
    ax.text(point[0], point[1], text, zorder=4, **CENTRED, **style)


def _link(
    ax: Axes, start: Any, end: Any, bend: float, radius: float, style: Style, both: bool
) -> np.ndarray:
    """An arrow between two discs, with one back beside it if `both`. Returns its middle."""
    along = end - start
    aside = np.array([along[1], -along[0]])
    control = (start + end) / 2 + bend * aside
    a, b = (p + radius * (control - p) / np.hypot(*(control - p)) for p in (start, end))
    gap = 0.045 * both * aside / np.hypot(*aside)
    arrow(ax, a - gap, b - gap, bend, shrinkA=1, shrinkB=1, **style)
    if both:
        arrow(ax, b + gap, a + gap, -bend, shrinkA=1, shrinkB=1, **BACKWARD)
    return (a + b) / 2 + bend / 2 * np.array([(b - a)[1], -(b - a)[0]])


def _loop(
    ax: Axes, point: Any, centre: Any, k: int, radius: float, style: Style, both: bool
) -> np.ndarray:
    """The same from a disc to itself: the k-th loop, turned away from the centre."""
    outward = np.arctan2(*(point - centre + (0, 1e-9))[::-1]) + 1.7 * k

    def rim(turn: float) -> np.ndarray:
        return np.array([np.cos(outward + turn), np.sin(outward + turn)])

    arrow(ax, point + radius * rim(-0.7), point + radius * rim(0.7), 3.2, **style, **_TOUCHING)
    if both:
        start, end = point + radius * rim(0.35), point + radius * rim(-0.35)
        arrow(ax, start, end, -4, **BACKWARD, **_TOUCHING)
    return point + 0.66 * rim(0)


def draw_track(ax: Axes, sites: str, ring: bool = False) -> None:
    """A row of sites one unit apart, with a motor at each 'o'; a ring closes underneath."""
    for k, site in enumerate(sites):
        ax.add_patch(Rectangle((k - 0.5, -0.62), 1, 0.24, facecolor="0.9", edgecolor="0.4", lw=0.7))
        if site == "o":
            ax.add_patch(Circle((k, -0.06), 0.3, facecolor=MOTOR, edgecolor="none"))
    last = len(sites) - 0.5
    if ring:
        x = [last, last + 0.3, last + 0.3, -0.8, -0.8, -0.5]
        y = [-0.5, -0.5, -0.95, -0.95, -0.5, -0.5]
        ax.plot(x, y, color="0.4", linewidth=0.9, linestyle="--")
    ax.set(xlim=(-1.7, last + 1.2), ylim=(-1.1, 1.25))


def draw_hop(ax: Axes, start: int, end: int, text: str = "", blocked: bool = False) -> None:
    way = np.sign(end - start)
    arrow(ax, (start + 0.1 * way, 0.27), (end - 0.1 * way, 0.27), -0.6 * way)
    ax.text((start + end) / 2, 0.85, text, style="italic", **CENTRED)
    if blocked:
        cross(ax, (start + end) / 2, 0.51)
