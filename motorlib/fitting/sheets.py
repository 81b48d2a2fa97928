"""Cut a text file, a workbook or a DataFrame into a header and the rows under it."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from ..common import checks
from .cells import Cell, numbers_in
from .columns import heading, is_unit

MAX_BYTES = 5_000_000  # of a file, and of a sheet if it were saved as text
MAX_UNPACKED = 25_000_000  # bytes of XML in a workbook
MAX_ROWS = 20_000
MAX_PREAMBLE = 500  # lines above the header
SPACES = " "  # as a delimiter: any run of blanks
_DELIMITERS = ("\t", ";", ",", "|", SPACES)
TOO_MANY_ROWS = f"more than the limit of {MAX_ROWS:,} rows; average them in bins"
_NO_HEADER = (
    "found no header; start the table with a line like 'ATP (µM), load (pN), velocity (nm/s)'"
)


class Row(NamedTuple):
    place: str  # such as "line 3"
    cells: list[Cell]


class Sheet(NamedTuple):
    header: Row
    rows: list[Row]  # each as wide as the header
    remarks: list[str]  # the places of rows under the header that are not data
    decimal_mark: str  # the likely one, if the numbers do not tell


def _rank(header: Sequence[Cell], below: Iterable[Sequence[Cell]]) -> tuple[bool, int, int]:
    """How much a row looks like the header, which a title that names our columns also may.

    Whether numbers follow under it; how many quantities have a unit; how many it names.
    """
    heads = {i: head for i, cell in enumerate(header) if (head := heading(str(cell)))}
    named = {head.quantity for head in heads.values()} - {"error"}
    if len(named) < 2:
        return False, 0, 0
    counts = (sum(bool(numbers_in(row[i])) for i in heads if i < len(row)) for row in below)
    with_unit = {head.quantity for head in heads.values() if head.has_unit}
    return any(count >= 2 for count in counts), len(with_unit), len(named)


def _is_remark(cells: Sequence[Cell], header: Sequence[Cell]) -> bool:
    """A row that starts with #, unless that is a label such as #3 or an error such as #N/A."""
    first = str(cells[0]) if cells else ""
    if not first.startswith("#") or re.fullmatch(r"#(N/A|NV|[A-Z/0]+[!?]|#{3,})", first):
        return False
    is_label = re.match(r"#\S", first) and not heading(str(header[0]))
    return not (is_label and any(map(numbers_in, cells[1:])))


def _sheet(above: Iterable[Row], header: Row, below: Iterable[Row], mark: str) -> Sheet:
    ours = [i for i, cell in enumerate(header.cells) if heading(str(cell))]
    for row in above:
        if all(i < len(row.cells) and numbers_in(row.cells[i]) for i in ours):
            raise ValueError(f"{row.place} holds data above the header; move it below")
    rows, remarks = [], []
    for row in below:
        if row.cells == header.cells or _is_remark(row.cells, header.cells):
            remarks.append(row.place)
        elif any(cell != "" for cell in row.cells):
            rows.append(row)
        if len(rows) > MAX_ROWS + 1:  # one may be a row of units
            raise ValueError(TOO_MANY_ROWS)
    width = max(len(row.cells) for row in (header, *rows))
    if width * len(rows) > MAX_BYTES:
        raise ValueError(f"more than the limit of {MAX_BYTES:,} cells; remove some columns")
    header, *rows = (Row(p, cells + [""] * (width - len(cells))) for p, cells in (header, *rows))
    return Sheet(header, rows, remarks, mark)


# Text


def from_text(text: str) -> Sheet:
    text = re.sub(r"(?m)^%(?= )", "#", text)  # MATLAB's remarks
    text = re.sub(r"(?m)^([-+±\d \t.,;eE]*\d)[ \t]+# .*", r"\1", text)  # a remark after numbers
    lines = text.split("\n")
    start, names, delimiter = _find_header(lines[: MAX_PREAMBLE + 20])
    above = [Row(f"line {k}", _split(line, delimiter)) for k, line in enumerate(lines[:start], 1)]
    below = _text_rows(lines[start + 1 :], start + 2, delimiter, names)
    return _sheet(above, Row(f"line {start + 1}", names), below, "," if delimiter == ";" else ".")


def _split(line: str, delimiter: str) -> list[Cell]:
    line = line[:100_000]
    if delimiter != SPACES:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        return [cell.strip() for cell in cells]
    pieces: list[str] = []
    for piece in re.findall(r'"[^"]*"|\S+', re.sub(r" ?(±|\+/?-) ?", "±", " ".join(line.split()))):
        if pieces and len(piece) > 1 and is_unit(piece) and not is_unit(pieces[-1]):
            pieces[-1] += f" {piece}"  # '10 uM' and 'load (pN)' are one cell each
        else:
            pieces.append(piece.strip('"'))
    return list(pieces)


def _find_header(lines: list[str]) -> tuple[int, list[Cell], str]:
    """The header's index and its cells, and the delimiter of the rows, which may be another."""
    best: tuple[int, list[Cell], str] = (0, [], ",")
    best_rank: tuple[int, ...] = ()
    for index, line in enumerate(lines[:MAX_PREAMBLE]):
        if not re.search(r"(?i)vel|speed|atp|(?<![a-z])v", line):
            continue
        bare = line.lstrip("#% ")
        splits = {delimiter: _split(bare, delimiter) for delimiter in _DELIMITERS}
        # Headings of several words stand apart by wider gaps, or end in their units.
        for gap in (r"\s{2,}", r"(?<=[)\]])\s+(?!\()"):
            splits[gap] = list(re.split(gap, bare.strip()))
        data = [text for text in lines[index + 1 :] if text.strip() and text[0] != "#"][:5]
        for own, names in splits.items():
            for delimiter in _DELIMITERS:
                rows = (_split(text, delimiter) for text in data)
                alike = delimiter == own != SPACES
                followed, *counts = _rank(names, (r for r in rows if alike or len(r) == len(names)))
                rank = (followed, bare == line.lstrip(), *counts, index, alike)
                repeated = names == best[1] and index > best[0]
                if any(counts) and (followed or alike) and rank > best_rank and not repeated:
                    best, best_rank = (index, names, delimiter), rank
    if not best_rank:
        raise ValueError(f"{_NO_HEADER}, and one heading for each cell of a row")
    return best


def _text_rows(lines: list[str], first: int, delimiter: str, header: list[Cell]) -> Iterator[Row]:
    for k, line in enumerate(lines):
        if line.lstrip().startswith("#"):
            if k == 0 and all(map(is_unit, _split(line.lstrip("# "), delimiter))):
                lines[k] = line.lstrip("# ")
            elif _is_remark(_split(line, delimiter), header):
                lines[k] = "#"  # a stray quote in a remark would swallow the rows after it
    rows: Iterable[Row]
    if delimiter == SPACES:
        rows = (Row(f"line {k}", _split(line, SPACES)) for k, line in enumerate(lines, first))
    else:
        rows = _csv_rows(lines, first, delimiter)
    for place, cells in rows:
        count = f"{place} has {len(cells)} cells and the header has {len(header)}"
        if any(cells[len(header) :]):
            raise ValueError(f"{count}; with decimal commas, split columns by semicolons or tabs")
        if delimiter == SPACES and 1 < len(cells) < len(header):
            raise ValueError(f"{count}; spaces cannot show which is missing, so write NaN for it")
        yield Row(place, cells[: len(header)])


def _csv_rows(lines: list[str], first: int, delimiter: str) -> Iterator[Row]:
    text = re.sub(f'" +(?=[{delimiter}]|$)', '"', "\n".join(lines), flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    place = f"line {first}"
    try:
        for cells in reader:
            if any(cells):
                yield Row(place, [cell.strip() for cell in cells])
            place = f"line {first + reader.line_num}"
    except csv.Error as error:
        raise ValueError(f"{place}: {error}; check its quotation marks") from None


# Workbooks and DataFrames


def _cell(value: object) -> Cell:
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(str(value))  # a float32 keeps its digits, and a huge integer cannot overflow
    return "" if value is None else str(value).strip()


def from_frame(frame: Any) -> Sheet:
    """Named levels of the index count as columns, and a heading of several levels as one."""
    frame = frame.iloc[: MAX_ROWS + 2]
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    places = [f"row {label}" for label in (range(len(frame)) if levels else frame.index)]
    frame = frame.reset_index(levels) if levels else frame
    names: list[Cell] = [
        " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name in frame
    ]
    cells = (list(map(_cell, row)) for row in frame.itertuples(index=False, name=None))
    return _sheet([], Row("the header", names), map(Row, places, cells), mark=".")


def from_workbook(path: Path, name: str | None) -> Sheet:
    """The sheet of that name, or else the only one that holds a table of velocities."""
    import openpyxl

    if path.stat().st_size > MAX_BYTES:
        raise ValueError(f"the file is larger than the limit of {MAX_BYTES:,} bytes")
    content = io.BytesIO(path.read_bytes())
    with warnings.catch_warnings(action="ignore"):  # openpyxl's are about styles
        try:
            unpacked = sum(part.file_size for part in zipfile.ZipFile(content).infolist())
            if unpacked <= MAX_UNPACKED:
                book = openpyxl.load_workbook(content, read_only=True, data_only=True)
        except Exception as error:  # a damaged file can raise almost anything in there
            raise ValueError(_damaged(error)) from None
        if unpacked > MAX_UNPACKED:
            raise ValueError(f"it unpacks to more than the limit of {MAX_UNPACKED:,} bytes")
        pages = {page.title: page for page in book.worksheets}
        if name is not None and name not in list(pages):
            raise ValueError(checks.unknown("sheet", name, pages))
        starts = {title: _header_row(pages[title]) for title in pages if name in (None, title)}
        found = {title: start for title, start in starts.items() if start is not None}
        if len(found) > 1:
            titles = ", ".join(map(repr, found))
            raise ValueError(f"the sheets {titles} each hold a table; choose one with sheet=")
        if not found:
            raise ValueError(f"in {', '.join(map(repr, starts))}: {_NO_HEADER}")
        title, start = found.popitem()
        rows = _page_rows(pages[title])
        above = list(islice(rows, start))
        return _sheet(above, next(rows), rows, mark="")  # nothing hints what the text 2.000 is


def _damaged(error: Exception) -> str:
    return f"not a readable Excel workbook ({str(error)[:80]}); save it again as .xlsx or as CSV"


def _header_row(page: Any) -> int | None:
    rows = [row.cells for row in islice(_page_rows(page), MAX_PREAMBLE)]
    ranks = {k: _rank(cells, rows[k + 1 : k + 6]) for k, cells in enumerate(rows)}
    best = max(ranks, key=lambda k: (ranks[k], k), default=0)
    return rows.index(rows[best]) if rows and ranks[best][0] else None


def _page_rows(page: Any) -> Iterator[Row]:
    page.reset_dimensions()  # what a file says of its own size may be wrong
    size = 0
    try:
        for number, values in enumerate(_page_values(page), 1):
            size += 1 + len(values) + sum(len(v) for v in values if isinstance(v, str))
            if size > MAX_BYTES:
                break
            if any(value is not None for value in values):
                yield Row(f"row {number} of {page.title!r}", list(map(_cell, values)))
    except Exception as error:
        raise ValueError(_damaged(error)) from None
    if size > MAX_BYTES:
        raise ValueError(f"as text, {page.title!r} is over the limit of {MAX_BYTES:,} bytes")


def _page_values(page: Any) -> Iterator[list[object]]:
    """Each row as a spreadsheet shows it: a number in a merged cell stands in all of its rows."""
    from openpyxl.utils.cell import coordinate_to_tuple

    # openpyxl's fast reader tells neither of merged cells nor of formulas that have no result.
    with page._get_source() as source:  # noqa: SLF001
        xml = source.read().decode(errors="replace")
    merged = re.findall(r'<mergeCell ref="([A-Z]+\d+):[A-Z]+(\d+)"', xml)
    last_rows = {coordinate_to_tuple(corner): int(last) for corner, last in merged}
    formulas = re.findall(r'<c r="(\w+)"(?: s="\d+")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>', xml)
    uncomputed = {coordinate_to_tuple(name): name for name in formulas}
    held: dict[int, tuple[object, int]] = {}  # by column: a merged value, and its last row
    for row, stored in enumerate(page.iter_rows(values_only=True), 1):
        held = {column: pair for column, pair in held.items() if pair[1] >= row}
        values = [*stored, *[None] * (max(held, default=0) - len(stored))]
        for column, value in enumerate(values, 1):
            if name := uncomputed.get((row, column)):
                values[column - 1] = f"={name}, uncomputed until saved by Excel"
            elif column in held and any(own is not None for own in stored):
                values[column - 1] = held[column][0]
            elif (row, column) in last_rows and numbers_in(_cell(value)):
                held[column] = value, last_rows[row, column]
        yield values
