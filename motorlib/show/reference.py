"""A reader's points, laid over a figure's panels, and their distance from our curves."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from ..common.checks import Array
from ..common.files import user_path, write_csv
from ..common.progress import notice
from ..common.tables import Table
from ..reading.points import read_points
from .plotted import named_curves, named_panels, plain_label
from .style import Style, points

_POINT = points("0.6", "measured", markeredgecolor="black", markeredgewidth=0.5, zorder=6)
_OUTSIDE: Style = _POINT | {"marker": "X", "markersize": 6}


class Reference:
    """A folder with a file of points for each panel, such as fig18_b.csv."""

    def __init__(self, folder: object) -> None:
        self.folder = user_path(str(folder))
        self._files = {path: _spelling(path.name) for path in sorted(self.folder.glob("[!.]*"))}
        if not self._files:
            raise ValueError(f"reference_dir {folder} is no folder with files such as fig18_b.csv")
        self._unused = [path.name for path in self._files]
        self._name_unused(update=False)

    def points(self, file: str, curves: Collection[str]) -> dict[str, Array]:
        """A file's rows of (x, y), by which of `curves` they name; under "" if they name none."""
        paths = [path for path, spelling in self._files.items() if spelling == _spelling(file)]
        if len(paths) > 1:
            raise ValueError(f"{paths[0]} and {paths[1].name} are for the same panel; keep one")
        if not paths:
            return {}
        self._unused = [name for name in self._unused if name != paths[0].name]
        self._name_unused(update=True)
        return {name: np.array(xy) for name, xy in read_points(paths[0], curves).items()}

    def lay_over(self, figure: Figure, number: str) -> list[tuple[Any, ...]]:
        """Draw a figure's points. Returns a row of `report` for each of the reader's curves."""
        panels = [(title, ax) for title, ax in named_panels(figure) if any(named_curves(ax))]
        files = [f"fig{number}_{_label(*panel)}".rstrip("_") + ".csv" for panel in panels]
        for path, spelling in self._files.items():
            is_ours = files and spelling[:2] == ["fig", number] and spelling[-1] == "csv"
            if is_ours and spelling not in map(_spelling, files):
                raise ValueError(f"{path}: there is no such panel; choose from {', '.join(files)}")

        rows, key = [], {}
        for file, (title, ax) in zip(files, panels, strict=True):
            curves = [(name, line) for name, line, _ in named_curves(ax)]
            lines = {name for name, line in curves if line.get_linestyle() != "None"}
            for name, xy in self.points(file, dict(curves)).items():
                name = name or (min(lines) if len(lines) == 1 else "no name")  # a star is no curve
                ours, spots = [line for text, line in curves if text == name], _shares(ax, xy)
                outside = (np.abs(spots - 0.5) > 0.52).any(axis=1)  # by more than a bad click
                rows.append((title, name, len(xy), *_scores(ax, ours, spots), outside.sum()))

                colour = ours[0].get_color() if ours else "white"
                place: Style = {"transform": ax.transAxes, "clip_on": False, "in_layout": False}
                place |= {"markerfacecolor": colour, "label": "_kept out of the CSV"}
                ax.add_artist(Line2D(*spots[~outside].T, **(_POINT | place)))
                ax.add_artist(Line2D(*spots[outside].clip(0, 1).T, **(_OUTSIDE | place)))
                key[f"reference points in {self.folder.resolve().name[:20]}/"] = _POINT
                if not ours:
                    key["with no name, not scored"] = _POINT | {"markerfacecolor": colour}
                if outside.any():
                    key["outside, drawn at the edge"] = _OUTSIDE
                    where = f"the panel of {ax.get_ylabel()} against {ax.get_xlabel()}"
                    count = f"{file}, {name}: {outside.sum()} of {len(xy)} points"
                    notice(f"{count} lie outside {where}. Check their units and signs.")
        if key:
            _add_to_key(figure, key)
        return rows

    def _name_unused(self, update: bool) -> None:
        """Nothing marks a notebook's end, so one output is rewritten whenever a file is used."""
        from IPython.display import display

        text = f"Files of points that no figure here has used: {', '.join(self._unused) or 'none'}"
        note, place = {"motorlib_unused": self._unused}, f"unused-{id(self)}"
        display({"text/plain": text}, raw=True, metadata=note, display_id=place, update=update)


def report(rows: list[tuple[Any, ...]], path: Path) -> None:
    """Show a figure's deviations, and save them. A figure that has none keeps no earlier ones."""
    from IPython.display import display

    if not rows:
        return path.unlink(missing_ok=True)
    header = ["panel", "curve", "points", "rms", "largest"]
    write_csv(path, header, [row[:5] for row in rows], mark=True)
    shown = [[f"{cell:.1%}" if isinstance(cell, float) else cell for cell in row] for row in rows]
    caption = "Distance of the reference points from our curves, as a share of the panel's size"
    display(Table([*header, "points outside the panel"], shown, caption))


def distances(spots: ArrayLike, line: ArrayLike) -> Array:
    """From each spot to the nearest place on a line. Both are (x, y) in shares of a panel.

    A row with NaN breaks the line, unless it stands at a jump, which the figures draw too.
    """
    rows = np.flatnonzero(np.isfinite(line).all(axis=1))
    path = np.asarray(line)[rows]
    steps = np.diff(path, axis=0, append=path[-1:])
    is_jump = (np.diff(rows) == 2) & (np.abs(steps[:-1, 0]) < 0.005)
    steps[:-1][(np.diff(rows) > 1) & ~is_jump] = 0
    squares, found = (steps**2).sum(axis=1).clip(1e-300), []
    for spot in np.asarray(spots):
        along = (((spot - path) * steps).sum(axis=1) / squares).clip(0, 1)
        found.append(np.hypot(*(path + along[:, None] * steps - spot).T).min(initial=np.inf))
    return np.array(found)


def _scores(ax: Any, ours: list[Line2D], spots: Array) -> tuple[float | str, float | str]:
    """The rms and the largest distance from a curve, which may be in parts or be bare markers."""
    paths = []
    for line in ours:
        path = _shares(ax, np.asarray(line.get_xydata()))
        paths += list(path[:, None]) if line.get_linestyle() == "None" else [path]
    if not paths:
        return "", ""
    away = np.min([distances(spots, path) for path in paths], axis=0)
    return round(float(np.sqrt(np.mean(away**2))), 6), round(float(away.max()), 6)


def _shares(ax: Any, xy: Array) -> Array:
    """Places as shares of the panel. What a logarithmic axis cannot show lies far outside."""
    low, high = ax.transScale.transform(ax.viewLim.get_points())
    scaled = np.nan_to_num(ax.transScale.transform(xy), nan=-1e3, posinf=1e3, neginf=-1e3)
    return np.where(np.isfinite(xy), (scaled - low) / (high - low), np.nan)


def _label(title: str, ax: Any) -> str:
    """A panel's label in brackets, as a file spells it: (c, ours) is c, (b, inset) is b_inset."""
    texts = [*(text.get_text() for text in ax.texts), title]
    label = next((found[1] for text in texts if (found := re.match(r"\(([\w-]+)[,)]", text))), "")
    return f"{label}_inset" if re.search(r"inset(\)|$)", title) else label


def _spelling(file: str) -> list[str]:
    """The words and numbers of a file's name, whatever their case, separators and leading zeros."""
    parts = re.findall(r"[1-9]\d*(?:\.\d+)?|[^\W\d_]+", file.casefold())
    return [part for part in parts if part != "ours"]


def _add_to_key(figure: Figure, key: dict[str, Style]) -> None:
    entries: dict[str, Any] = {}
    for old in list(figure.legends):
        entries |= zip([text.get_text() for text in old.texts], old.legend_handles, strict=True)
        old.remove()
    entries |= {plain_label(text): Line2D([], [], **look) for text, look in key.items()}
    columns = int(figure.get_figwidth() / 2.3)
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns)
    figure.set_figheight(figure.get_figheight() + 0.2)
