"""Read velocities measured against force and ATP, from a table as people save it."""

import csv
import io
import os
import re
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..common import checks
from ..common.checks import Array
from ..common.files import read_text
from ..common.tables import ShownAsTable, Table
from ..model.state import ROWS
from .columns import EXAMPLES, UNITS, Heading, Spelling, heading, spelling, unit_key

MAX_BYTES = 5_000_000
MAX_ROWS = 20_000
MAX_PREAMBLE = 500  # lines above the header
NEEDED = ("atp", "force", "velocity")
_RANGES = {
    "atp": (1e-12, 1e7, "µM"),
    "force": (-checks.MAX_FORCE, checks.MAX_FORCE, "pN"),
    "velocity": (-1e9, 1e9, "nm/s"),
    "error": (1e-12, 1e9, "nm/s"),
}


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Measurements(ShownAsTable):
    """Velocities of a single motor, one entry for each row of the table."""

    atp: Array  # µM
    force: Array  # pN; negative opposes the motor
    velocity: Array  # nm/s
    error: Array | None = None  # nm/s, one standard error

    def __post_init__(self) -> None:
        for name, (low, high, unit) in _RANGES.items():
            if name in NEEDED or self.error is not None:
                values = checks.numbers(name, getattr(self, name), low, high, unit)
                if values.ndim != 1 or values.shape != np.shape(self.atp):
                    raise ValueError(f"{name} must be a list with one value for each measurement")
                object.__setattr__(self, name, checks.frozen(values))

    def __len__(self) -> int:
        return len(self.atp)

    def _table(self) -> Table:
        names = [name for name in _RANGES if getattr(self, name) is not None]
        rows = zip(*(getattr(self, name)[:ROWS].tolist() for name in names), strict=True)
        caption = f"the first {ROWS} of {len(self):,} measurements" if len(self) > ROWS else ""
        return Table([f"{name} ({_RANGES[name][2]})" for name in names], rows, caption)


class Row(NamedTuple):
    line: int
    cells: list[str]


def read_measurements(path: str | os.PathLike[str]) -> Measurements:
    """Read a table with columns for ATP, force or load, velocity and, optionally, its error."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must be the path of a table, got {path!r}")
    lines = read_text(Path(path).expanduser(), MAX_BYTES).split("\n")
    try:
        start, delimiter, header = _find_header(lines)
        columns = _choose_columns(header, start + 1)
        for number, line in enumerate(lines[:start], 1):
            cells = _cells(line, delimiter)
            if all(index < len(cells) and spelling(cells[index]) for index in columns):
                raise ValueError(f"line {number} holds data above the header; move it below")
        rows = _body(lines, start, delimiter, len(header), columns)
        data = Measurements(**_values(rows, columns, delimiter))
        _check_sign(data, next(head for head in columns.values() if head.quantity == "force"))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return data


def _cells(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True), [])


def _find_header(lines: list[str]) -> tuple[int, str, list[str]]:
    """The line that names the most of our columns: a title may well mention some of them."""
    best, best_score = (0, ",", [""]), (0, 0, False)
    for index, line in enumerate(lines[:MAX_PREAMBLE]):
        for delimiter in "\t;,":
            cells = _cells(line.lstrip("# "), delimiter)
            heads = [head for cell in cells if (head := heading(cell)) and head.quantity in NEEDED]
            named, clear = {h.quantity for h in heads}, {h.quantity for h in heads if h.clear}
            score = len(named), len(clear), not line.lstrip().startswith("#")
            repeats = cells == best[2] or index == best[0]
            if score > best_score or (score == best_score and not repeats and not best_score[2]):
                best, best_score = (index, delimiter, cells), score
    if best_score[0] < 2:
        raise ValueError(
            "found no header; start the table with a line like "
            "'ATP (µM), load (pN), velocity (nm/s)', split by commas, semicolons or tabs"
        )
    return best


def _choose_columns(header: list[str], line: int) -> dict[int, Heading]:
    heads = {index: head for index, cell in enumerate(header) if (head := heading(cell))}
    columns: dict[int, Heading] = {}
    for quantity, example in EXAMPLES.items():
        own = [index for index, head in heads.items() if head.quantity == quantity]
        clear = [index for index in own if heads[index].clear]
        names = " and ".join(repr(heads[index].text) for index in clear or own)
        if len(clear) > 1:
            raise ValueError(f"line {line}: {names} both give the {quantity}; rename or remove one")
        if own and not clear:
            raise ValueError(f"line {line}: unknown unit in {names}; write {example}")
        if quantity in NEEDED and not own:
            raise ValueError(f"line {line}: no column for the {quantity}; add one headed {example}")
        columns |= {index: heads[index] for index in clear}
    return columns


def _body(
    lines: list[str], start: int, delimiter: str, width: int, columns: dict[int, Heading]
) -> list[Row]:
    """The rows of data. A row of units right under the header goes into `columns`."""
    first = start + 1
    # A remark may hold a stray quote, which would swallow the rows after it.
    text = "\n".join("" if _is_remark(line, delimiter, columns) else line for line in lines[first:])
    text = re.sub(f'" +(?={delimiter}|$)', '"', text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[Row] = []
    while True:
        line = first + reader.line_num + 1
        try:
            cells = [cell.strip() for cell in next(reader)]
        except StopIteration:
            break
        except csv.Error as error:
            raise ValueError(f"line {line}: {error}; check its quotation marks") from None
        if any(cells[width:]):
            raise ValueError(
                f"line {line} has {len(cells)} cells and the header has {width}; with decimal "
                "commas, split the columns by semicolons or tabs"
            )
        cells += [""] * (width - len(cells))
        units = {i: unit_key(cells[i]) for i in columns if unit_key(cells[i])}
        if (
            not rows
            and units
            and all(unit in UNITS[columns[i].quantity] for i, unit in units.items())
        ):
            for index, unit in units.items():
                head = columns[index]
                if head.unit not in ("", unit):
                    raise ValueError(f"line {line}: {cells[index]!r} contradicts {head.text!r}")
                columns[index] = head._replace(unit=unit)
        elif any(cells):
            rows.append(Row(line, cells))
        if len(rows) > MAX_ROWS:
            raise ValueError(f"more than the limit of {MAX_ROWS:,} rows; average them in bins")
    if not rows:
        raise ValueError(f"no rows of data under the header in line {first}")
    return rows


def _is_remark(line: str, delimiter: str, columns: dict[int, Heading]) -> bool:
    """A line that starts with #, unless that is a label such as #3 or an error such as #N/A."""
    if not line.lstrip().startswith("#") or re.match(
        r"\s*#(N/A|NV|[A-Z/0]+[!?]|#{3,}[,;\t])", line
    ):
        return False
    cells = _cells(line, delimiter)
    return 0 in columns or not any(i < len(cells) and spelling(cells[i]) for i in columns)


def _values(rows: list[Row], columns: dict[int, Heading], delimiter: str) -> dict[str, Array]:
    parts = {index: [spelling(row.cells[index]) for row in rows] for index in columns}
    marks = {s.mark for own in parts.values() for s in own if s and s.mark and not s.doubtful}
    marks = marks or {"," if delimiter == ";" else "."}
    values: dict[str, list[float]] = {head.quantity: [] for head in columns.values()}
    for k, row in enumerate(rows):
        unit = ""
        for index, head in columns.items():
            part = parts[index][k]
            # An error with no unit of its own has that of the velocity, which is read just before.
            unit = (part.unit if part else "") or head.unit or (unit * (head.quantity == "error"))
            try:
                values[head.quantity].append(_number(row.cells[index], part, unit, head, marks))
            except ValueError as error:
                place = f"line {row.line}, column {index + 1} ({head.text})"
                raise ValueError(f"{place}: {error}") from None
    return {quantity: np.array(own) for quantity, own in values.items()}


def _number(cell: str, part: Spelling | None, unit: str, head: Heading, marks: set[str]) -> float:
    if part is None:
        what = f"{cell[:40]!r} is not a number" if cell else "the cell is empty"
        raise ValueError(f"{what}; correct it, or put # in front of the line to leave it out")
    if part.doubtful and marks != {part.mark}:
        raise ValueError(
            f"in {cell!r} the {part.mark!r} could mark thousands or decimals; "
            "use one decimal mark throughout, and none for thousands"
        )
    if unit not in UNITS[head.quantity]:
        problem = f"{cell!r} has an unknown unit" if unit else f"{cell!r} has no unit"
        raise ValueError(f"{problem}; head the column {EXAMPLES[head.quantity]}")
    value = part.value() * UNITS[head.quantity][unit]
    low, high, standard = _RANGES[head.quantity]
    if not Fraction(low) <= value <= Fraction(high):
        raise ValueError(f"{cell!r} is outside the allowed {low:g} to {high:g} {standard}")
    return float(-value if head.is_load else value)


def _check_sign(data: Measurements, head: Heading) -> None:
    """Refuse data in which the motor is plainly slowest where the force helps it most."""
    _, level, sizes = np.unique(data.atp, return_inverse=True, return_counts=True)
    if np.median(sizes) < 3:  # no series at one concentration: pool them by decade
        level = np.unique(np.round(np.log10(data.atp)), return_inverse=True)[1]
    counts = np.bincount(level)
    scale = np.sqrt(np.bincount(level, data.velocity**2) / counts)[level]
    speed = data.velocity / np.maximum(scale, 1e-300)
    x, y = (v - (np.bincount(level, v) / counts)[level] for v in (data.force, speed))
    freedom = len(data) - len(counts) - 1
    if freedom < 1 or x @ x < 1e-12 or y @ y < 1e-12:
        return
    correlation = x @ y / np.sqrt((x @ x) * (y @ y))
    significant = correlation**2 * freedom > 9 * (1 - correlation**2)
    loss = -(x @ y) / (x @ x) * np.ptp(x)  # across the forces, as a share of the typical speed
    if correlation < -0.6 and significant and loss > 0.4:
        meant, other = ("opposes", "force") if head.is_load else ("helps", "load")
        raise ValueError(
            f"a positive value under {head.text!r} {meant} the motor, but the velocities say the "
            f"opposite; if its signs are as you meant them, head the column '{other} (pN)' "
            "(with the unit that it is in)"
        )
