"""Points on named curves, as WebPlotDigitizer exports them or as a table of curve, x and y."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from functools import lru_cache
from itertools import groupby
from pathlib import Path

from ..common.files import read_text
from .cells import Number, is_gap, numbers_in
from .sheets import DELIMITERS, split_line

MAX_BYTES = 1_000_000
_SKIPPED = re.compile(r'[\s,;"]*|[\s"]*#(?!N/?[AV]|[A-Z/0]+[!?]).*')  # a remark, but no #N/A
_LABELS = ("curve", "name", "dataset", "series")  # headings of the column of names
_FORMS = "give the columns curve, x and y, or WebPlotDigitizer's pairs of X and Y under their names"


def read_points(path: Path, curves: Collection[str]) -> dict[str, list[tuple[float, float]]]:
    """The points by which of `curves` they name; under "" if they name none."""
    lines = enumerate(read_text(path, MAX_BYTES).split("\n"), 1)
    kept = {k: line for k, line in lines if not _SKIPPED.fullmatch(line)}
    delimiter = max(DELIMITERS, key=lambda mark: _fit([*kept.values()][-50:], mark))
    rows = {k: [*map(str, split_line(line, delimiter))] for k, line in kept.items()}
    found: dict[str, list[tuple[float, float]]] = {}
    try:
        for name, x, y in _points(rows):
            is_named = name.casefold() not in ("", "default dataset")
            found.setdefault(which_curve(name, curves) if is_named else "", []).append((x, y))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    if not found:
        raise ValueError(f"{path}: found no points; {_FORMS}")
    return found


def which_curve(name: str, curves: Collection[str]) -> str:
    """The one curve that has just these words, or else the one that has all of them."""
    fitting = [curve for curve in curves if _words(name) <= _words(curve)]
    fitting = [curve for curve in fitting if _words(name) == _words(curve)] or fitting
    if len(fitting) != 1:
        problem = f"{name[:80]!r} fits {len(fitting) or 'none'} of the panel's curves"
        raise ValueError(f"{problem}; choose from {', '.join(map(repr, curves))}")
    return fitting[0]


@lru_cache(maxsize=256)
def _words(name: str) -> set[str | float]:
    """Its words in lower case, with Greek letters spelled out, and its numbers by their value."""
    text = unicodedata.normalize("NFKC", name).casefold().replace("−", "-").replace("f_s", "fs")
    text = re.sub("[α-ω]", lambda greek: f" {unicodedata.name(greek[0]).split()[-1]} ", text)
    found = re.findall(r"((?:(?<!\w)-)?\d*\.?\d+)|([^\W\d_]+)", text.lower())
    return {word or float(number) for number, word in found}


def _number(cell: str) -> Number | None:
    found = numbers_in(cell)
    is_bare = len(found) == 1 and not found[0].unit and abs(found[0].value) < 1e100
    return found[0] if is_bare else None


def _fit(lines: list[str], delimiter: str) -> tuple[int, int]:
    """The best delimiter gives the most numbers, and then the fewest other cells."""
    cells = [str(cell) for line in lines for cell in split_line(line, delimiter) if cell]
    return sum(bool(_number(cell)) for cell in cells), -len(cells)


def _points(lines: dict[int, list[str]]) -> Iterator[tuple[str, float, float]]:
    rows, marks = list(lines.values()), set()
    start, label, pairs = _layout(rows)
    width = max(len(rows[start - 1]), pairs[-1][2] + 1)
    for line, row in list(lines.items())[start:]:
        if any(row[width:]):
            raise ValueError(f"line {line} has too many cells; put one with a comma in quotes")
        row = row + [""] * width
        for name, i, j in pairs:
            if is_gap(row[i]) and is_gap(row[j]):
                continue
            x, y = _number(row[i]), _number(row[j])
            if not x or not y:
                raise ValueError(f"line {line}: {row[j if x else i][:40]!r} is no plain number")
            marks |= {x.mark, y.mark}
            if marks >= {".", ","}:
                raise ValueError(f"line {line}: some numbers have a point and some a comma")
            yield name if label is None else row[label], float(x.value), float(y.value)


def _layout(rows: list[list[str]]) -> tuple[int, int | None, list[tuple[str, int, int]]]:
    """The first row of points; the column of names, if any; and each name with its two columns."""
    heads = [[re.split(r"\s*[(\[]", cell)[0].casefold() for cell in row] for row in rows]
    start = next((k + 1 for k, head in enumerate(heads) if {"x", "y"} <= set(head)), 0)
    if start:
        head, above = heads[start - 1], rows[start - 2] if start > 1 else []
        xs, ys = ([k for k, cell in enumerate(head) if cell == axis] for axis in "xy")
        label = next((k for k, cell in enumerate(head) if cell in _LABELS), None)
    else:  # without those headings, the columns go by their order
        start = next((k for k, row in enumerate(rows) if any(map(_number, row))), len(rows))
        above = rows[start - 1] if start else []
        width = max((k + 1 for row in rows[start:] for k, c in enumerate(row) if c), default=0)
        label = 0 if width == 3 and not _number(rows[start][0]) else None
        first = 0 if label is None else 1
        xs, ys = list(range(first, width, 2)), list(range(first + 1, width, 2))
        if width == 2 and all(above[:2]) and len(above) > 1:
            above = []  # these are headings of the axes, and no name
    if not xs or len(xs) != len(ys):
        raise ValueError(f"found no pairs of x and y; {_FORMS}")
    names = _names(above[min(xs + ys) :] if label is None else [], len(xs))
    return start, label, list(zip(names, xs, ys, strict=True))


def _names(cells: list[str], count: int) -> list[str]:
    """WebPlotDigitizer quotes nothing, so a name runs on, over its commas, to an empty cell."""
    padded = cells + [""] * 2 * count
    if all(cell in ("", padded[k - k % 2]) for k, cell in enumerate(cells)):
        names = padded[: 2 * count : 2]
    else:
        names = [", ".join(run) for filled, run in groupby(cells, bool) if filled]
    if len(names) != count:
        raise ValueError(f"{len(names)} names stand over {count} pairs of columns; {_FORMS}")
    return names
