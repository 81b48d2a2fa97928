"""What a cell of a table holds: a number, perhaps with an error and a unit; or a gap."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from numbers import Real
from typing import NamedTuple

from .columns import plain, unit_key

#: Text, or a number that a workbook or a DataFrame holds as one.
Cell = str | float

_NUMBER = re.compile(
    r"([+-]?) ?(\d{1,3}(?:,\d{3})+\.\d+|\d{1,3}(?:\.\d{3})+,\d+|\d+[.,]?\d*|[.,]\d+)"
    r"(e[+-]?\d{1,3})? ?([a-z][a-z /·*^.]*(?:-1)?|%)?"
)
_GAP = re.compile(r"|[-—:]+|[.?]|[+-]?nan|#?n[./]?[ad]\.?|<na>|null|none|missing|#nv|#[a-z/0]+[!?]")


class Number(NamedTuple):
    value: Fraction  # exact, so that a change of unit adds no rounding
    unit: str = ""
    mark: str = ""  # the point or comma that was taken for the decimal mark
    doubtful: bool = False  # whether that mark could stand for thousands as well


class Column(NamedTuple):
    text: str  # its heading
    cells: list[Cell]

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if not is_gap(cell)]

    @property
    def is_constant(self) -> bool:
        """One row cannot show that."""
        return len(self.cells) > 1 and len(set(self.cells)) == 1


def as_cell(value: object) -> Cell:
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(str(value))  # a float32 keeps its digits, and a huge integer cannot overflow
    return "" if value is None else str(value).strip()


@lru_cache(maxsize=4096)
def is_gap(cell: Cell) -> bool:
    """Whether it is empty, or says so: NaN, n/a, a dash, or a spreadsheet's #DIV/0!."""
    parts = plain(str(cell)[:100]).split("±")
    return bool(_GAP.fullmatch(parts[-1].strip()))  # '750 ± NaN' is one too


def numbers_in(cell: Cell, is_error: bool = False) -> list[Number]:
    """One number for '750 nm/s', two for '750 ± 6', and none for anything else."""
    if not isinstance(cell, str):
        return [Number(Fraction(repr(cell)))] if math.isfinite(cell) else []
    if len(cell) > 100 or re.search(r"\d[₀-₉]", cell):
        return []
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", plain(cell))  # 1 000
    text = re.sub(r" ?\(n ?= ?\d+\)$", "", text)  # 750 ± 6 (n = 12)
    text = re.sub(r"^\((.*±.*)\)", r"\1", text)  # (750 ± 6) nm/s
    text = text.removeprefix("±") if is_error else text
    matches = [_NUMBER.fullmatch(part.strip()) for part in text.split("±", 1)]
    found = [_number(*match.groups("")) for match in matches if match]
    if len(found) < len(matches):
        return []
    # A unit that follows only one of the two is that of both, unless it is the % of an error.
    shared = found[-1].unit.strip("%") or found[0].unit
    return [number._replace(unit=number.unit or shared) for number in found]


def mostly_numbers(cells: Sequence[Cell]) -> bool:
    """Whether more than half of a row's words are numbers, as in data and not in prose."""
    words = re.findall(r"[^\s,;|#]+", " ".join(map(str, cells)))
    return 2 * sum(bool(re.match(r"\W*\d", word)) for word in words) > len(words)


def _number(sign: str, digits: str, exponent: str, unit: str) -> Number:
    mark = re.sub(r"\d", "", digits)[-1:]
    whole, _, decimals = digits.rpartition(mark) if mark else (digits, "", "")
    value = Fraction(f"{sign}0{re.sub('[.,]', '', whole)}.{decimals}0{exponent}")
    doubtful = bool(re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits)) and not exponent
    return Number(value, unit and unit_key(unit), mark, doubtful)
