"""Measurements from a table as people keep it. Nothing is dropped in silence."""

import os
import warnings
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..common import checks
from ..common.checks import Array
from ..common.files import read_text
from . import sheets, unread
from .cells import Column, Number, is_gap, numbers_in
from .choices import Choices, Named, choose_columns, unit_remedy
from .columns import QUANTITIES, Heading, heading_as, spelled
from .measurements import NEEDED, Measurements, first_few
from .sheets import Row, Sheet
from .workbooks import UNCOMPUTED, from_workbook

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
    columns: Named = None,
) -> Measurements:
    """Read velocities from a text file, an Excel workbook or a DataFrame.

    `atp`, `adp`, `pi` (µM) and `force` (pN, negative opposes) each stand for a column that the
    table lacks. Print the result to see which column became what, and what was left unread.

    `columns` overrules the headings: `{"velocity": "MEAN_SPEED", "ignore": ["x", "y"]}`, a list
    such as `["velocity=MEAN_SPEED"]`, or one text, `"velocity=MEAN_SPEED; ignore=x"`. The left
    side may state a unit and a sign as a heading would: `"velocity (µm/s)=v; load (pN)=Fx"`.
    """
    given = {
        name: checks.number(name, value, *QUANTITIES[name].limits, QUANTITIES[name].unit)
        for name, value in {"atp": atp, "force": force, "adp": adp, "pi": pi}.items()
        if value is not None
    }
    choices = Choices.of(columns)
    is_file = isinstance(path, str | os.PathLike)
    try:
        data = _measurements(_open(path, sheet, choices.headings), given, choices)
    except ValueError as error:
        source = f"{Path(path).expanduser()}: " if is_file else ""
        raise ValueError(source + str(error).removeprefix(source)) from None
    for sentence in data.warnings:
        warnings.warn(sentence, stacklevel=2)
    return data


def _open(source: object, sheet: str | None, named: list[str]) -> Sheet:
    start = b""
    if isinstance(source, str | os.PathLike):
        source = Path(source).expanduser()
        with suppress(OSError), source.open("rb") as file:  # `read_text` explains a failure
            start = file.read(4) if source.is_file() else b""
        if start == b"PK\x03\x04":
            return from_workbook(source, sheet, named)
    if start == b"\xd0\xcf\x11\xe0":
        raise ValueError("an old or encrypted Excel file; save it as .xlsx with no password")
    if sheet is not None:
        raise ValueError("sheet= chooses a sheet of an Excel workbook, and this is none")
    if isinstance(source, Path):
        return sheets.from_text(read_text(source, sheets.MAX_BYTES), named)
    if not hasattr(source, "itertuples"):
        raise ValueError(f"data must be the path of a table or a DataFrame, got {source!r:.80}")
    return sheets.from_frame(source)


def _measurements(sheet: Sheet, given: dict[str, float], choices: Choices) -> Measurements:
    notes = [*sheet.notes]
    rows = unread.without_summaries([row for row in sheet.rows if row.is_data], notes)
    if not rows:
        raise ValueError(f"no rows of data under the header in {sheet.header.place}")
    try:
        table = _table(sheet, rows)
        columns, ignored = choose_columns(table, choices, notes)
        _check_complete(columns, given, table)
    except ValueError as error:
        raise ValueError(f"{sheet.header.place}: {error}") from None
    left = [i for i, c in enumerate(table) if i not in columns and (c.text or c.filled)]
    names = {i: table[i].text or f"number {i + 1}" for i in left}

    rows = _usable(rows, columns, notes)
    values, sources = _values(rows, columns, sheet.decimal_mark, notes)
    for name, (text, _) in sources.items():
        _check_size(values[name], name, text, choices, notes)
    if (values["velocity"] < 0).all():
        notes.append("all velocities are negative: they are taken as those of a motor pulled back")
    table = _table(sheet, rows)
    overlooked = {names[i]: table[i] for i in left if i not in ignored}
    if "force" in values:
        unread.check_directions(overlooked, values["force"], sources["force"][0])
    read = {head.quantity: table[i] for i, head in columns.items()}
    notes += unread.column_warnings([(names[i], table[i]) for i in left if i not in ignored], read)
    notes += unread.row_warnings(sheet, rows, values.get("atp", np.zeros(len(rows))))
    kept = {id(row) for row in rows}
    data = Measurements(
        **(given | values),  # type: ignore[arg-type]
        unread_columns=tuple(names.values()),
        unread_rows=tuple(row.place for row in sheet.rows if id(row) not in kept),
        warnings=tuple(dict.fromkeys(notes)),
        sources=sources,
    )
    _check_direction(data)
    if "force" in values:
        _check_sign(data, next(head for head in columns.values() if head.quantity == "force"))
    return data


def _table(sheet: Sheet, rows: list[Row]) -> list[Column]:
    header = enumerate(sheet.header.cells)
    return [Column(str(text), [row.cells[i] for row in rows]) for i, text in header]


def _check_complete(
    columns: dict[int, Heading], given: dict[str, float], table: list[Column]
) -> None:
    found = {head.quantity: head.text for head in columns.values()}
    if twice := found.keys() & given.keys():
        name = min(twice)
        raise ValueError(f"the column {found[name]!r} gives the {name}, so leave out {name}=")
    instead = {"atp": ", or give atp= in µM", "force": ", or give force= in pN (0: no load)"}
    for name in NEEDED:
        if name not in found and name not in given:
            texts = [text for text, cells in table if text and any(map(numbers_in, cells))]
            raise ValueError(
                f"no column for the {name}; add one headed {QUANTITIES[name].example}"
                f"{instead.get(name, '')}. If it is there under another heading, set columns to "
                f'"{name} = that heading". Numbers stand under {texts!r:.300}'
            )


def _usable(rows: list[Row], columns: dict[int, Heading], notes: list[str]) -> list[Row]:
    """The rows that have all the columns, and some ATP."""
    usable, gaps, controls = [], [], []
    atp = [i for i, head in columns.items() if head.quantity == "atp"]
    for row in rows:
        if empty := [head.text for i, head in columns.items() if is_gap(row.cells[i])]:
            gaps.append(f"{row.place} (no {empty[0]!r})")
        elif any(number.value == 0 for i in atp for number in numbers_in(row.cells[i])[:1]):
            controls.append(row.place)
        else:
            usable.append(row)
    if not usable:
        raise ValueError(f"every row has a gap, or no ATP: {first_few(gaps + controls)}")
    if gaps:
        notes.append(f"rows with a gap are left out: {first_few(gaps)}")
    if controls:
        notes.append(f"rows at zero ATP are left out, as controls: {first_few(controls)}")
    return usable


def _values(
    rows: list[Row], columns: dict[int, Heading], likely_mark: str, notes: list[str]
) -> tuple[dict[str, Array], dict[str, tuple[str, str]]]:
    """Each quantity in our units, and its source. The velocity comes before its error."""
    parsed = [
        {i: numbers_in(row.cells[i], head.quantity == "error") for i, head in columns.items()}
        for row in rows
    ]
    numbers = [number for row in parsed for cell in row.values() for number in cell]
    marks = {n.mark for n in numbers if n.mark and not n.doubtful} or {likely_mark}
    heads = {head.quantity: head for head in columns.values()}
    values: dict[str, list[float]] = {}
    units: dict[str, list[str]] = {}

    def add(head: Heading, number: Number, unit: str) -> None:
        if head.quantity == "error" and unit == "%":  # of the velocity in the same row
            number = number._replace(value=number.value * Fraction(abs(values["velocity"][-1])))
        value = _converted(number, unit, head, marks)
        values.setdefault(head.quantity, []).append(head.sign * value + 0.0)
        units.setdefault(head.quantity, []).append(unit)

    for row, found in zip(rows, parsed, strict=True):
        unit = ""
        for i, head in columns.items():
            name = head.quantity
            try:
                if str(row.cells[i]).endswith(UNCOMPUTED):
                    raise ValueError("is a formula with no result; recalculate the sheet, and save")
                if not found[i]:
                    raise ValueError("is not a number; correct it, or put # in front of the row")
                # An error with no unit of its own has that of the velocity.
                unit = found[i][0].unit or head.unit or (unit if name == "error" else "")
                add(head, found[i][0], unit)
                if name == "velocity" and len(found[i]) != len(parsed[0][i]):
                    raise ValueError("differs from the first row: give all an error, or none")
                for error in found[i][1:]:
                    if name != "velocity":
                        notes.append(f"the errors after ± under {head.text!r} are not used")
                    elif "error" in heads:
                        raise ValueError("has an error, and so has another column; remove one")
                    else:
                        add(head._replace(quantity="error"), error, error.unit or unit)
            except ValueError as problem:
                place = f"{row.place}, column {i + 1} ({head.text})"
                raise ValueError(f"{place}: {str(row.cells[i])[:60]!r} {problem}") from None

    sources = {}
    for name, seen in units.items():
        head = heads.get(name, heads["velocity"])
        how = ", ".join(spelled(unit) for unit in dict.fromkeys(seen))
        if name == "force":
            how += "; a load, so its sign is changed" if head.sign < 0 else "; with its own sign"
        elif name == "error":
            how += "; as a standard error" if name in heads else "; after ±, as a standard error"
        sources[name] = head.text, how
    return {name: np.array(column) for name, column in values.items()}, sources


def _converted(number: Number, unit: str, head: Heading, marks: set[str]) -> float:
    quantity = QUANTITIES[head.quantity]
    low, high = quantity.limits
    if number.doubtful and marks != {number.mark}:
        raise ValueError(
            f"has a {number.mark!r} that could mark thousands or decimals; "
            "use one decimal mark throughout, and none for thousands"
        )
    if number.unit and unit not in quantity.units:
        raise ValueError(f"has an unknown unit; convert it to one such as {quantity.unit}")
    if unit not in quantity.units:
        raise ValueError(f"has no unit; {unit_remedy(head)}")
    value = number.value * quantity.units[unit]
    if not Fraction(low) <= value <= Fraction(high):
        raise ValueError(
            f"is outside the allowed {low:g} to {high:g} {quantity.unit}; "
            f"check it, and that its unit is {spelled(unit)}"
        )
    return float(value)


def _check_size(values: Array, name: str, text: str, choices: Choices, notes: list[str]) -> None:
    """Refuse a size that no motor has, or only warn of it if the user has stated the unit."""
    quantity, largest = QUANTITIES[name], np.abs(values).max()
    low, high = quantity.usual
    if largest == 0 or low <= largest <= high:
        return
    problem = (
        f"the largest {name} under {text!r} is {largest:g} {quantity.unit}, which is too "
        f"{'small' if largest < low else 'large'} for a motor: the unit is probably wrong"
    )
    if not any(head.quantity == name and head.unit for head, _ in choices.read):
        raise ValueError(f"{problem}; {unit_remedy(heading_as(name, text))}")
    notes.append(problem)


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
        key = "assisting force" if head.sign < 0 else "load"
        raise ValueError(
            f"a positive value under {head.text!r} {meant} the motor, but the velocities say the "
            f"opposite; if its signs are as you meant them, head the column '{other} (pN)' "
            f'(with the unit that it is in), or set columns to "{key} = {head.text}"'
        )
