"""A reader's points, laid over a figure's panels, and their distance from our curves."""

import re
import uuid
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from ..common.checks import Array
from ..common.files import user_path, write_csv
from ..common.progress import notice
from ..common.tables import Table, literal
from ..reading.points import read_points, which_curve
from . import style
from .plotted import named_curves, named_panels, plain_label

MARGIN = 0.02  # of a panel's size: a point that lies further out than this is reported
_FILE = re.compile(r"fig(?:ure)?[ _]?0*(\d+(?:\.\d+)?)(?:[ _](.*))?\.(?:csv|tsv|txt)", re.I)
_OUTSIDE = {"marker": "X", "markersize": 6}


class Deviation(NamedTuple):
    panel: str  # these two are as in the figure's CSV
    curve: str
    points: int
    rms: float | None  # these two are shares of the panel's size; None for points with no name
    largest: float | None
    outside: int


class Reference:
    """A folder with a file of points for each panel, such as fig18_b.csv."""

    def __init__(self, folder: object) -> None:
        self.folder = user_path(str(folder))
        if not self.folder.is_dir():
            raise ValueError(f"reference_dir must be a folder, and {self.folder} is not one")
        self._files = sorted(p for p in self.folder.iterdir() if not p.name.startswith("."))
        if not self._files:
            raise ValueError(f"reference_dir {self.folder} has no files, such as fig18_b.csv")
        self._used: set[Path] = set()
        self._display = uuid.uuid4().hex
        self._name_unused(update=False)

    def points(self, number: int | str, label: str, curves: Collection[str]) -> dict[str, Array]:
        """A panel's rows of (x, y), by which of `curves` they name; under "" if they name none."""
        found: dict[str, list[tuple[float, float]]] = {}
        for path in (path for path, panel in self._of(number) if panel == _label(label)):
            for name, points in read_points(path).items():
                try:
                    found.setdefault(name and which_curve(name, curves), []).extend(points)
                except ValueError as error:
                    raise ValueError(f"{path}: {error}") from None
            self._used.add(path)
            self._name_unused()
        return {name: np.array(points) for name, points in found.items()}

    def lay_over(self, figure: Figure, number: str) -> list[Deviation]:
        """Draw a figure's points, and measure them against the curves that they name."""
        panels = [(_label_of(ax), title, ax) for title, ax in named_panels(figure)]
        panels = [panel for panel in panels if any(named_curves(panel[2]))]
        files = {label: f"fig{number}_{label}".rstrip("_") + ".csv" for label, *_ in panels}
        for path, panel in self._of(number):
            if panels and panel not in map(_label, files):
                choices = ", ".join(files.values())
                raise ValueError(
                    f"{path}: figure {number} has no such panel; choose from {choices}"
                )

        rows, key = [], {}
        origin = f"reference points from {plain_label(self.folder.resolve().name[:24])}"
        for label, title, ax in panels:
            curves = [(name, line) for name, line, _ in named_curves(ax)]
            lines = {name for name, line in curves if line.get_linestyle() != "None"}
            names = dict.fromkeys(name for name, _ in curves)
            for name, points in self.points(number, label, names).items():
                if not name and len(lines or names) == 1:  # a star on a line is no second curve
                    (name,) = lines or names
                ours, spots = [line for n, line in curves if n == name], _shares(ax, points)
                rms = largest = None
                if ours:
                    away = np.min([distances(spots, _path(ax, line)) for line in ours], axis=0)
                    rms, largest = round(np.sqrt(np.mean(away**2)), 6), round(away.max(), 6)
                outside = (np.abs(spots - 0.5) > 0.5 + MARGIN).any(axis=1)
                name = name or "no name"
                rows.append(Deviation(title, name, len(points), rms, largest, outside.sum()))

                colour = ours[0].get_color() if ours else "white"
                _draw(ax, spots[~outside], markerfacecolor=colour)
                _draw(ax, spots[outside].clip(0, 1), markerfacecolor=colour, **_OUTSIDE)
                key[origin] = _look(markerfacecolor="0.6")
                if not ours:
                    key["with no name, not scored"] = _look(markerfacecolor="white")
                if outside.any():
                    key["outside, drawn at the edge"] = _look(markerfacecolor="0.6", **_OUTSIDE)
                    notice(
                        f"{files[label]}, {name}: {outside.sum()} of {len(points)} "
                        f"points lie outside the panel, which has {_range(ax.xaxis)} and "
                        f"{_range(ax.yaxis)}. Check their units and signs."
                    )
        if key:
            _add_to_key(figure, key)
        return rows

    def _of(self, number: int | str) -> Iterator[tuple[Path, str]]:
        """The files of a figure, each with the panel that its name gives."""
        for path in self._files:
            if (named := _FILE.fullmatch(path.name)) and named[1] == str(number):
                yield path, _label(named[2] or "")

    def _name_unused(self, update: bool = True) -> None:
        """Nothing marks a notebook's end, so one output is rewritten whenever a file is used."""
        from IPython.display import display

        unused = [path.name for path in self._files if path not in self._used]
        text = f"Every file in {self.folder.resolve().name} was used."
        if unused:
            text = f"No figure of this notebook used {', '.join(unused)}. A file is called after "
            text += "its figure and panel, as fig18_b.csv is."
        shown = {"text/markdown": f"> {literal(text)}", "text/plain": text}
        note = {"motorlib_unused": unused}
        display(shown, raw=True, metadata=note, display_id=self._display, update=update)


def report(deviations: list[Deviation], path: Path) -> None:
    """Show a figure's deviations, and save them. A figure that has none keeps no earlier ones."""
    from IPython.display import display

    if not deviations:
        path.unlink(missing_ok=True)
        return
    write_csv(path, Deviation._fields[:5], [row[:5] for row in deviations], mark=True)
    rows = []
    for panel, curve, points, *scores, outside in deviations:
        shown = ["not scored" if score is None else f"{score:.1%}" for score in scores]
        rows.append([" ".join(panel.split()), curve, points, *shown, outside])
    caption = "Distance of the reference points from our curves, as a share of the panel's size"
    display(Table([*Deviation._fields[:5], "points outside the panel"], rows, caption))


def distances(points: ArrayLike, line: ArrayLike) -> Array:
    """From each point to the nearest place on a line. Both are (x, y) in shares of a panel.

    A row with NaN breaks the line, unless it stands at a jump, which the figures draw too.
    """
    path = np.asarray(line, dtype=float)
    known = np.isfinite(path).all(axis=1)
    path, rows = path[known], np.flatnonzero(known)
    steps = np.diff(path, axis=0, append=path[-1:])
    joined = (np.diff(rows) == 1) | (np.diff(rows) == 2) & (np.abs(steps[:-1, 0]) < 0.005)
    steps[:-1][~joined] = 0
    lengths = (steps**2).sum(axis=1).clip(1e-300)

    def away(point: Array) -> float:
        along = (((point - path) * steps).sum(axis=1) / lengths).clip(0, 1)
        return np.hypot(*(path + along[:, None] * steps - point).T).min(initial=np.inf)

    return np.array([away(point) for point in np.asarray(points, dtype=float)])


def _label_of(ax: Any) -> str:
    """A panel's label in brackets, as a file spells it: (c, ours) is c, (b, inset) is b_inset."""
    for parent in ax.figure.axes:
        if ax in parent.child_axes:
            return f"{_label_of(parent)}_inset".lstrip("_")
    texts = [*(text.get_text() for text in ax.texts), ax.get_title("left")]
    found = (match[1] for text in texts if (match := re.match(r"\(([\w, -]+)\)", text)))
    return next(found, "").removesuffix(", ours").replace(", ", "_")


def _label(text: str) -> str:
    return "_".join(word for word in re.findall(r"[^\W_]+", text.casefold()) if word != "ours")


def _shares(ax: Any, points: Array) -> Array:
    """Places as shares of the panel. What a logarithmic axis cannot show lies far outside."""
    corners = ax.transScale.transform(ax.viewLim.get_points())
    scaled = np.nan_to_num(ax.transScale.transform(points), nan=-1e3, posinf=1e3, neginf=-1e3)
    shares = (scaled - corners[0]) / (corners[1] - corners[0])
    return np.where(np.isfinite(points), shares, np.nan)


def _path(ax: Any, line: Line2D) -> Array:
    """Our curve in shares of the panel. Two rows of NaN keep bare markers apart."""
    path = _shares(ax, np.asarray(line.get_xydata()))
    if line.get_linestyle() == "None":
        return np.insert(path, np.arange(len(path)).repeat(2), np.nan, axis=0)
    return path


def _look(**more: Any) -> style.Style:
    edged = {"markeredgecolor": "black", "markeredgewidth": 0.5, "markersize": 3.5, "zorder": 6}
    return style.points("black", "measured", **(edged | more))


def _draw(ax: Any, spots: Array, **more: Any) -> None:
    """The panel keeps its limits, and the figure's CSV keeps to our curves."""
    place = {"transform": ax.transAxes, "clip_on": False, "in_layout": False}
    ax.add_artist(Line2D(*spots.T, label="_reference", **_look(**place, **more)))


def _range(axis: Any) -> str:
    return "{} from {:.3g} to {:.3g}".format(axis.get_label_text(), *axis.get_view_interval())


def _add_to_key(figure: Figure, key: dict[str, style.Style]) -> None:
    entries: dict[str, Any] = {}
    for old in list(figure.legends):
        texts = (text.get_text() for text in old.get_texts())
        entries |= zip(texts, old.legend_handles, strict=True)
        old.remove()
    entries |= {text: Line2D([], [], **look) for text, look in key.items()}
    columns = int(figure.get_figwidth() / 2.3)
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns)
    figure.set_figheight(figure.get_figheight() + 0.2)
