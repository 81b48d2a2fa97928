"""Measurements from a table as people keep it. Nothing is dropped in silence."""

import os
import re
import warnings
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..common import checks
from ..common.checks import Array
from ..common.files import read_text
from . import sheets
from .cells import Number, is_gap, numbers_in
from .columns import (
    QUANTITIES,
    Heading,
    choose_columns,
    guesses,
    heading,
    is_unit,
    may_matter,
    unit_key,
)
from .measurements import NEEDED, Measurements, first_few
from .sheets import Row, Sheet

if TYPE_CHECKING:
    from pandas import DataFrame


def read_measurements(
    path: "str | os.PathLike[str] | DataFrame",
    *,
    sheet: str | None = None,
    atp: float | None = None,
    force: float | None = None,
    adp: float | None = None,
    pi: float | None = None,
) -> Measurements:
    """Read velocities from a text file, an Excel workbook or a DataFrame.

    `atp`, `adp`, `pi` (µM) and `force` (pN, negative opposes) each stand for a column that the
    table lacks. The result names what was left unread, and a warning says if that may matter.
    """
    given = {
        name: checks.number(name, value, *QUANTITIES[name].limits, QUANTITIES[name].unit)
        for name, value in {"atp": atp, "force": force, "adp": adp, "pi": pi}.items()
        if value is not None
    }
    is_file = isinstance(path, str | os.PathLike)
    try:
        data = _measurements(_open(path, sheet), given)
    except ValueError as error:
        source = f"{Path(path).expanduser()}: " if is_file else ""
        raise ValueError(source + str(error).removeprefix(source)) from None
    for sentence in data.warnings:
        warnings.warn(sentence, stacklevel=2)
    return data


def _open(source: object, sheet: str | None) -> Sheet:
    start = b""
    if isinstance(source, str | os.PathLike):
        source = Path(source).expanduser()
        with suppress(OSError), source.open("rb") as file:  # `read_text` explains a failure
            start = file.read(4) if source.is_file() else b""
        if start == b"PK\x03\x04":
            return sheets.from_workbook(source, sheet)
    if start == b"\xd0\xcf\x11\xe0":
        raise ValueError("an old or encrypted Excel file; save it as .xlsx with no password")
    if sheet is not None:
        raise ValueError("sheet= chooses a sheet of an Excel workbook, and this is none")
    if isinstance(source, Path):
        return sheets.from_text(read_text(source, sheets.MAX_BYTES))
    if not hasattr(source, "itertuples"):
        raise ValueError(f"data must be the path of a table or a DataFrame, got {source!r:.80}")
    return sheets.from_frame(source)


def _measurements(sheet: Sheet, given: dict[str, float]) -> Measurements:
    if not sheet.rows:
        raise ValueError(f"no rows of data under the header in {sheet.header.place}")
    header, rows = _with_units(sheet)
    content = [
        [row.cells[i] for row in rows if not is_gap(row.cells[i])] for i in range(len(header))
    ]
    # A column with no digit in it counts as absent, whatever its heading.
    usable = [
        text if any(re.search(r"\d", str(cell)) for cell in cells) else ""
        for text, cells in zip(header, content, strict=True)
    ]
    try:
        columns = choose_columns(usable)
        _check_complete(columns, given, usable)
    except ValueError as error:
        raise ValueError(f"{sheet.header.place}: {error}") from None

    notes, unread = guesses(usable, columns), []
    for i, (text, cells) in enumerate(zip(header, content, strict=True)):
        if i not in columns and (text or cells):
            unread.append(text or f"number {i + 1}")
            if cells and may_matter(text, any(map(numbers_in, cells)), columns):
                notes.append(f"the column {unread[-1]!r} is not read, and may matter")
    rows, left_out = _without_gaps(rows, columns, notes)
    values = _values(rows, columns, sheet.decimal_mark, notes)
    if (values["velocity"] < 0).all():
        notes.append("all velocities are negative: they are taken as those of a motor pulled back")
    data = Measurements(
        **(given | values),  # type: ignore[arg-type]
        unread_columns=tuple(unread),
        unread_rows=(*left_out, *sheet.remarks),
        warnings=tuple(dict.fromkeys(notes)),
    )
    _check_direction(data)
    for head in columns.values():
        if head.quantity == "force":
            _check_sign(data, head)
    return data


def _check_complete(columns: dict[int, Heading], given: dict[str, float], texts: list[str]) -> None:
    found = {head.quantity: head.text for head in columns.values()}
    for name in sorted(found.keys() & given.keys()):
        raise ValueError(f"the column {found[name]!r} gives the {name}, so leave out {name}=")
    instead = {"atp": ", or give atp= in µM", "force": ", or give force= in pN (0: no load)"}
    for name in NEEDED:
        if name not in found and name not in given:
            raise ValueError(
                f"no column for the {name}; add one headed {QUANTITIES[name].example}"
                f"{instead.get(name, '')}. Numbers stand under {[t for t in texts if t]!r:.300}"
            )


def _without_gaps(
    rows: list[Row], columns: dict[int, Heading], notes: list[str]
) -> tuple[list[Row], list[str]]:
    """The rows that have all the columns, and the places of the others."""
    whole, gaps = [], {}
    for row in rows:
        if empty := [head.text for i, head in columns.items() if is_gap(row.cells[i])]:
            gaps[row.place] = f"{row.place} (no {empty[0]!r})"
        else:
            whole.append(row)
    if not whole:
        raise ValueError(f"every row has a gap: {first_few([*gaps.values()])}")
    if len(rows) > sheets.MAX_ROWS:
        raise ValueError(sheets.TOO_MANY_ROWS)
    if gaps:
        notes.append(f"rows with a gap are left out: {first_few([*gaps.values()])}")
    return whole, list(gaps)


def _with_units(sheet: Sheet) -> tuple[list[str], list[Row]]:
    """The headings and the rows of data. A first row of units, or with 'SEM', joins the former."""
    header, (first, *rest) = [str(cell) for cell in sheet.header.cells], sheet.rows
    named = {head.quantity for cell in first.cells if (head := heading(str(cell)))}
    continues = named == {"error"} or any(map(is_unit, first.cells))
    if any(map(numbers_in, first.cells)) or not continues:
        return header, sheet.rows
    for i, cell in enumerate(first.cells):
        head = heading(header[i])
        if is_gap(cell) or (head and head.unit == unit_key(str(cell))):
            continue
        if head and head.has_unit and is_unit(cell):
            raise ValueError(f"{first.place}: {cell!r} contradicts {head.text!r}")
        header[i] += f" ({cell})"
    return header, rest


def _values(
    rows: list[Row], columns: dict[int, Heading], likely_mark: str, notes: list[str]
) -> dict[str, Array]:
    """Each quantity in our units. The velocity's column comes before that of its error."""
    parsed = [
        {i: numbers_in(row.cells[i], head.quantity == "error") for i, head in columns.items()}
        for row in rows
    ]
    numbers = [number for row in parsed for cell in row.values() for number in cell]
    marks = {n.mark for n in numbers if n.mark and not n.doubtful} or {likely_mark}
    has_errors = any(head.quantity == "error" for head in columns.values())
    values: dict[str, list[float]] = {}
    for row, found in zip(rows, parsed, strict=True):
        unit = ""
        for i, head in columns.items():
            name = head.quantity
            try:
                if not found[i]:
                    raise ValueError("is not a number; correct it, or put # in front of the row")
                # An error with no unit of its own has that of the velocity.
                unit = found[i][0].unit or head.unit or (unit if name == "error" else "")
                value = head.sign * _converted(found[i][0], unit, name, marks) + 0.0
                values.setdefault(name, []).append(value)
                if name == "velocity" and len(found[i]) != len(parsed[0][i]):
                    raise ValueError("differs from the first row: give all an error, or none")
                for error in found[i][1:]:
                    if name != "velocity":
                        notes.append(f"the errors after ± under {head.text!r} are not used")
                    elif has_errors:
                        raise ValueError("has an error, and so has another column; remove one")
                    else:
                        size = _converted(error, error.unit or unit, "error", marks)
                        values.setdefault("error", []).append(size)
            except ValueError as problem:
                place = f"{row.place}, column {i + 1} ({head.text})"
                raise ValueError(f"{place}: {str(row.cells[i])[:40]!r} {problem}") from None
    return {name: np.array(own) for name, own in values.items()}


def _converted(number: Number, unit: str, name: str, marks: set[str]) -> float:
    quantity, (low, high) = QUANTITIES[name], QUANTITIES[name].limits
    if number.doubtful and marks != {number.mark}:
        raise ValueError(
            f"has a {number.mark!r} that could mark thousands or decimals; "
            "use one decimal mark throughout, and none for thousands"
        )
    if unit not in quantity.units:
        problem = "has an unknown unit" if unit else "has no unit"
        raise ValueError(f"{problem}; head the column {quantity.example}")
    value = number.value * quantity.units[unit]
    if not Fraction(low) <= value <= Fraction(high):
        raise ValueError(f"is outside the allowed {low:g} to {high:g} {quantity.unit}")
    return float(value)


def _check_direction(data: Measurements) -> None:
    """Refuse data in which the motor goes backwards of its own accord."""
    load = np.abs(data.force)
    freest = data.velocity[load <= load.min() + 0.1 * np.ptp(load)].mean()
    slowed_by_load = freest < 1.2 * data.velocity.mean() and np.ptp(load) > 0
    if freest < 0 and (load.min() < 1 or slowed_by_load):
        which = "all velocities" if (data.velocity <= 0).all() else "the velocities at least load"
        raise ValueError(
            f"{which} are negative, as for a motor that walks to the minus end. Count velocities "
            "along the motor's own direction: change their signs, and head the forces 'load (pN)' "
            "if positive ones oppose that motion"
        )


def _check_sign(data: Measurements, head: Heading) -> None:
    """Refuse data in which the motor is plainly slowest where the force helps it most."""
    # Group the rows by ATP; if it hardly repeats, by decade.
    _, level, sizes = np.unique(data.atp, return_inverse=True, return_counts=True)
    if np.median(sizes) < 3:
        level = np.unique(np.round(np.log10(data.atp)), return_inverse=True)[1]

    def level_mean(values: Array) -> Array:
        return (np.bincount(level, values) / np.bincount(level))[level]

    # Regress the speed, as a share of the group's typical one, on the force within the groups.
    speed = data.velocity / np.maximum(np.sqrt(level_mean(data.velocity**2)), 1e-300)
    x, y = data.force - level_mean(data.force), speed - level_mean(speed)
    freedom = len(data) - level.max() - 2
    if freedom < 1 or x @ x < 1e-12 or y @ y < 1e-12:
        return
    correlation = x @ y / np.sqrt((x @ x) * (y @ y))
    significant = correlation**2 * freedom > 9 * (1 - correlation**2)  # Student's t is above 3
    loss = -(x @ y) / (x @ x) * np.ptp(x)  # of speed, across the range of forces
    if correlation < -0.6 and significant and loss > 0.4:
        meant, other = ("opposes", "force") if head.sign < 0 else ("helps", "load")
        raise ValueError(
            f"a positive value under {head.text!r} {meant} the motor, but the velocities say the "
            f"opposite; if its signs are as you meant them, head the column '{other} (pN)' "
            "(with the unit that it is in)"
        )
