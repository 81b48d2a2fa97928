"""The one reader of `paper_verdicts.csv`, our reading of the paper, which a reader may edit."""

import csv
import io
import re
from itertools import product
from typing import Any

from ..common import checks
from ..common.files import read_text
from ..common.notebooks import DATA

RULES = ("mechanical", "strong")
#: What tells the curves apart, and the file's rows in their order.
CASE = ("figure", "chi", "phi", "alpha", "exclusion")
CASES = [
    *product([15], ["first", "second"], [0.0, 0.1], [5, 50], RULES),
    *product([18], ["second"], [0.0, 0.1], [5, 50], RULES),
    (22, "second", 0.1, 5, "mechanical"),
]
#: The columns, each with its choices, or its range of numbers, or None for any text.
COLUMNS: dict[str, Any] = {
    "figure": range(15, 23),
    "panel": None,
    "chi": ("first", "second"),
    "phi": range(2),
    "alpha": range(5, 51),
    "exclusion": RULES,
    "paper": ("gain", "none"),
    "dmu_from": range(5, 41),
    "dmu_to": range(5, 41),
    "range_is_stated": ("yes", "no"),
    "where": None,
}


def read_verdicts() -> list[dict[str, Any]]:
    """A row for each of CASES, in that order, however a spreadsheet has saved the file."""
    path = DATA / "paper_verdicts.csv"
    lines = io.StringIO(read_text(path, 100_000)).readlines() or [""]
    headed = (k for k, line in enumerate(lines) if re.search(r"(?i)exclusion\W*[,;\t]", line))
    start = next(headed, 0)
    delimiter = max("\t;,", key=lines[start].count)
    reader = csv.reader(lines[start:], delimiter=delimiter, skipinitialspace=True)
    header = [name.strip().lower() for name in next(reader)]
    if wrong := [name for name in COLUMNS if header.count(name) != 1]:
        raise ValueError(f"{path}, line {start + 1}: the header needs one column {wrong[0]!r}")

    rows = {}
    for cells in reader:
        if not "".join(cells).strip():
            continue
        try:
            row = _row(header, cells)
            case = tuple(row[name] for name in CASE)
            if case not in CASES:
                raise ValueError(f"the paper has no curve with {_in_words(case)}")
            if case in rows:
                raise ValueError(f"this is a second row for {_in_words(case)}")
        except ValueError as fault:
            raise ValueError(f"{path}, line {start + reader.line_num}: {fault}") from None
        rows[case] = row
    if missing := [case for case in CASES if case not in rows]:
        raise ValueError(f"{path}: the row for {_in_words(missing[0])} is missing; put it back")
    return [rows[case] for case in CASES]


def _row(header: list[str], cells: list[str]) -> dict[str, Any]:
    if "".join(cells[len(header) :]).strip():
        raise ValueError(f"it has {len(cells)} cells, and the header has {len(header)}")
    given = dict(zip(header, cells, strict=False))  # a spreadsheet may drop empty cells at the end
    row = {name: _value(name, given.get(name, "").strip()) for name in COLUMNS}
    if row["dmu_from"] > row["dmu_to"]:
        raise ValueError("dmu_from must not be above dmu_to")
    return row


def _value(column: str, text: str) -> Any:
    allowed = COLUMNS[column]
    if allowed is None:
        return text
    if not isinstance(allowed, range):
        if text.lower() not in allowed:
            raise ValueError(f"the column {column!r} holds {' or '.join(allowed)}, not {text!r}")
        return text.lower()
    if not re.fullmatch(r"\d+([.,]\d*)?([eE][+-]?\d+)?", text):
        raise ValueError(f"the column {column!r} holds a number, not {text!r}")
    number = checks.number(column, float(text.replace(",", ".")), allowed[0], allowed[-1])
    return int(number) if number.is_integer() and column != "phi" else number


def _in_words(case: tuple[Any, ...]) -> str:
    return ", ".join(f"{name} {value}" for name, value in zip(CASE, case, strict=True))
