"""Sketches: a motor's network, and motors on a track."""

import textwrap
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
RADIUS = 0.2  # of a state's disc
MOTOR, BLOCKED = "#55606B", "#D0102E"
FORWARD: Style = {"arrowstyle": "-|>", "color": "0.15", "linewidth": 1, "mutation_scale": 9}
BACKWARD: Style = {"color": "0.55", "linewidth": 0.7, "mutation_scale": 7}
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
    circle = max(1, count / 6) * np.column_stack([np.cos(angles), np.sin(angles)])
    at = {s: np.array(places[s]) if places else circle[k] for k, s in enumerate(motor.states)}
    centre = np.mean(list(at.values()), axis=0)
    for state, point in at.items():
        fill = "#DCE3EA" if state in motor.exits and len(motor.exits) < count else "white"
        ax.add_patch(
            Circle(tuple(point), RADIUS, facecolor=fill, edgecolor=MOTOR, lw=1.2, zorder=3)
        )
        text = plain_label(state) + (f"\n{notes[state]}" if notes else "")
        size = 7 if notes or len(state) > 3 else 8
        if len(state) > 6:  # too long for its disc
            point = point + np.array([0, 0.3 if point[1] >= centre[1] else -0.3])
        ax.text(point[0], point[1], text, size=size, linespacing=0.95, zorder=4, **CENTRED)

    paths = _paths(motor, at, centre)
    extent = list(at.values())
    for k, (t, length) in enumerate(zip(motor.transitions, _substeps(motor), strict=True)):
        path, others = paths[k], paths[:k] + paths[k + 1 :]
        middle, side = _label_place(path, others)
        style = {"linewidth": 2.2} if t.step else {}
        if t.source == t.target:
            side = _unit(middle - at[t.source])
            _loop(ax, at[t.source], side, style, both=not t.one_way)
        else:
            _link(ax, path, side, style, both=not t.one_way)
        extent.append(middle)
        if blocked == "strong" or (blocked and t.step):
            cross(ax, *middle)
        elif labels and (words := [*t.action.split(), *filter(None, [length])]):
            _write_beside(ax, middle + 0.09 * side, side, "\n".join(words))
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
    applies = {
        "Dark arrow: forwards, with what is bound (+) or released (−).": True,
        "Grey arrow: the way back.": not all(one_way),
        "A lone arrow is one-way.": any(one_way),
        "Thick: the motor changes site.": True,
        "A length is a substep.": any(_substeps(motor)),
        "Shaded: it can leave the track.": len(motor.exits) < len(motor.states),
    }
    sentences = [sentence for sentence in applies if applies[sentence]]
    text = textwrap.fill(" ".join([*sentences, more]), round(17 * figure.get_figwidth()))
    figure.supxlabel(text, size=7, color="0.3")


def _write_beside(ax: Axes, point: np.ndarray, side: np.ndarray, text: str) -> None:
    """Text that starts at a point and extends to one side of it."""
    across, up = np.digitize(side, [-0.3, 0.3])
    ha, va = ("right", "center", "left")[across], ("top", "center", "bottom")[up]
    ax.text(point[0], point[1], text, size=7, ha=ha, va=va, zorder=4)


def _unit(vector: np.ndarray) -> np.ndarray:
    return vector / np.hypot(*vector)


def _right_of(vector: np.ndarray) -> np.ndarray:
    return np.array([vector[1], -vector[0]])


def _paths(motor: Motor, at: Mapping[str, np.ndarray], centre: np.ndarray) -> list[np.ndarray]:
    """Eleven points along each transition. Those that join the same states bend apart.

    A loop is a single place, turned away from the centre.
    """
    pairs = [sorted((t.source, t.target)) for t in motor.transitions]
    share = np.linspace(0, 1, 11)[:, None]
    paths = []
    for k, (t, pair) in enumerate(zip(motor.transitions, pairs, strict=True)):
        start, end, earlier = at[t.source], at[t.target], pairs[:k].count(pair)
        if t.source == t.target:
            turn = np.arctan2(*(start - centre + (0, 1e-9))[::-1]) + 1.7 * earlier
            paths.append(np.tile(start + 0.55 * np.array([np.cos(turn), np.sin(turn)]), (11, 1)))
        else:
            bend = 0.55 * (earlier - (pairs.count(pair) - 1) / 2)
            aside = bend * _right_of(at[pair[1]] - at[pair[0]])
            paths.append(start + share * (end - start) + 2 * share * (1 - share) * aside)
    return paths


def _label_place(path: np.ndarray, others: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """A point of a path with room for words, as near its middle as may be; and on which side."""

    def room(point: np.ndarray) -> float:
        return round(min((np.hypot(*(other - point).T).min() for other in others), default=1), 6)

    right = _unit(_right_of(path[-1] - path[0] + (1e-9, 0)))
    places = [
        (point, max(right, -right, key=lambda side: room(point + 0.4 * side)))
        for point in path[[5, 4, 6, 3, 7]]
    ]
    return max(places, key=lambda at: min(room(at[0]), room(at[0] + 0.3 * at[1]), 0.2))


def _link(ax: Axes, path: np.ndarray, side: np.ndarray, style: Style, both: bool) -> None:
    """An arrow between two discs. If `both`, it lies to that `side` of one that goes back."""
    start, end = path[0], path[-1]
    control = 2 * path[5] - (start + end) / 2
    a, b = (point + RADIUS * _unit(control - point) for point in (start, end))
    bend = 2 * (path[5] - (a + b) / 2) @ _right_of(b - a) / np.sum((b - a) ** 2)
    gap = 0.045 * side if both else 0
    arrow(ax, a + gap, b + gap, round(bend, 6), shrinkA=1, shrinkB=1, **style)
    if both:
        arrow(ax, b - gap, a - gap, round(-bend, 6), shrinkA=1, shrinkB=1, **BACKWARD)


def _loop(ax: Axes, point: np.ndarray, side: np.ndarray, style: Style, both: bool) -> None:
    """The same from a disc to itself, on one side of it."""

    def rim(turn: float) -> np.ndarray:
        return point + RADIUS * (np.cos(turn) * side - np.sin(turn) * _right_of(side))

    arrow(ax, rim(-0.7), rim(0.7), 3.2, shrinkA=0, shrinkB=0, **style)
    if both:
        arrow(ax, rim(0.35), rim(-0.35), -4, shrinkA=0, shrinkB=0, **BACKWARD)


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
