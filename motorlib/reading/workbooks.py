"""The sheet of an Excel workbook that holds the table, with its cells as Excel shows them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from ..common import checks
from .cells import Cell, as_cell, numbers_in
from .sheets import MAX_BYTES, MAX_PREAMBLE, Rank, Row, Sheet, no_header, rank, sheet_of

MAX_UNPACKED = 25_000_000  # bytes of XML
UNCOMPUTED = "uncomputed until saved by Excel"
_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
#: Strict Open XML differs from the usual kind, for our purpose, in these names alone.
_STRICT = {
    "http://purl.oclc.org/ooxml/spreadsheetml/main": _MAIN,
    "http://purl.oclc.org/ooxml/officeDocument/relationships": (
        "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}
_SYMBOL_FONT = str.maketrans("abcdefghijklmnopqrstuvwxyzDS", "αβχδεφγηιϕκλµνοπθρστυϖωξψζΔΣ")
_SUBSCRIPT = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def from_workbook(path: Path, name: str | None, named: list[str]) -> Sheet:
    """The sheet of that name, or else the only one that holds a table of velocities."""
    with warnings.catch_warnings(action="ignore"):  # openpyxl's are about styles
        pages = {page.title: page for page in _load(path).worksheets}
        if name is not None and name not in list(pages):
            raise ValueError(checks.unknown("sheet", name, pages))
        headers = {t: _header_row(page, named) for t, page in pages.items() if name in (None, t)}
        best = max((found.evidence for found, _ in headers.values()), default=(0, 0))
        if not best[-1]:
            raise ValueError(f"in {', '.join(map(repr, headers))}: {no_header(named)}")
        title, *others = (t for t, (found, _) in headers.items() if found.evidence == best)
        if others:
            titles = ", ".join(map(repr, [title, *others]))
            raise ValueError(f"the sheets {titles} each hold a table; choose one with sheet=")
        rows = _page_rows(pages[title])
        above = list(islice(rows, headers[title][1]))
        return sheet_of(above, next(rows), rows, mark="")  # nothing hints what the text 2.000 is


def _load(path: Path) -> Any:
    """Open a copy in which what openpyxl would overlook is spelled out."""
    import openpyxl

    if path.stat().st_size > MAX_BYTES:
        raise ValueError(f"the file is larger than the limit of {MAX_BYTES:,} bytes")
    copy = io.BytesIO()
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(part.file_size for part in archive.infolist()) <= MAX_UNPACKED:
                parts = {name: archive.read(name) for name in archive.namelist()}
                flag = rb"fullCalcOnLoad=.(1|true)"
                never_computed = bool(re.search(flag, parts.get("xl/workbook.xml", b"")))
                with zipfile.ZipFile(copy, "w") as changed:
                    for name, content in parts.items():
                        changed.writestr(name, _spelled_out(name, content, never_computed))
                return openpyxl.load_workbook(copy, read_only=True, data_only=True)
    except Exception as error:  # a damaged file can raise almost anything in there
        raise ValueError(_damaged(error)) from None
    raise ValueError(f"it unpacks to more than the limit of {MAX_UNPACKED:,} bytes")


def _damaged(error: Exception) -> str:
    return f"not a readable Excel workbook ({str(error)[:80]}); save it again as .xlsx or as CSV"


def _spelled_out(name: str, xml: bytes, never_computed: bool) -> bytes:
    """A part of the file, with text for what a font means and for a formula with no result."""
    from defusedxml.ElementTree import fromstring

    for strict, usual in _STRICT.items():
        xml = xml.replace(strict.encode(), usual.encode())
    holds_cells = re.search(r"(?i)(worksheets/[^/]*|sharedStrings)\.xml$", name)
    if not holds_cells or not re.search(rb"[<:](f|rPr)[ >/]", xml):
        return xml
    root = fromstring(xml)
    for run in root.iterfind(".//{*}r[{*}t]"):
        text = run.find("{*}t")
        style = " ".join(item.get("val", "") for item in run.iterfind("{*}rPr/*"))
        if _is_symbol(style):
            text.text = (text.text or "").translate(_SYMBOL_FONT)
        if "superscript" in style:
            text.text = f"^{text.text or ''}"
        if "subscript" in style:
            text.text = (text.text or "").translate(_SUBSCRIPT)

    formulas: dict[str, list[Element]] = {}  # by column
    for cell in root.iterfind(".//{*}c[{*}f]"):
        formulas.setdefault(cell.get("r", "").rstrip("0123456789"), []).append(cell)
    for cells in formulas.values():
        # A program that writes formulas and cannot compute them stores no result, or 0 for all.
        all_zero = never_computed and all(cell.findtext("{*}v") in ("0", "") for cell in cells)
        for cell in cells:
            if all_zero or (not cell.findtext("{*}v") and cell.get("t") != "str"):
                cell.set("t", "inlineStr")
                text = SubElement(SubElement(cell, f"{{{_MAIN}}}is"), f"{{{_MAIN}}}t")
                text.text = f"={cell.get('r')}, {UNCOMPUTED}"
    return tostring(root)


def _is_symbol(font: str) -> bool:
    return bool(re.search(r"(?<!UI )\bSymbol", font))  # Segoe UI Symbol has Latin letters


def _header_row(page: Any, named: list[str]) -> tuple[Rank, int]:
    rows = [row.cells for row in islice(_page_rows(page), MAX_PREAMBLE)]
    best = Rank(), 0
    for k, cells in enumerate(rows):
        found = rank(cells, rows[k + 1 : k + 7], named)
        if found.displaces(best[0]):
            best = found, k
    return best


def _page_rows(page: Any) -> Iterator[Row]:
    page.reset_dimensions()  # what a file says of its own size may be wrong
    size = 0
    try:
        for number, cells in enumerate(_page_cells(page), 1):
            size += 1 + len(cells) + sum(len(cell) for cell in cells if isinstance(cell, str))
            if size > MAX_BYTES:
                break
            if any(cell != "" for cell in cells):
                yield Row(f"row {number} of {page.title!r}", cells)
    except Exception as error:
        raise ValueError(_damaged(error)) from None
    if size > MAX_BYTES:
        raise ValueError(f"as text, {page.title!r} is over the limit of {MAX_BYTES:,} bytes")


def _page_cells(page: Any) -> Iterator[list[Cell]]:
    """Each row as a spreadsheet shows it: a number in a merged cell stands in all of its rows."""
    from openpyxl.utils.cell import coordinate_to_tuple

    # openpyxl's fast reader does not tell of merged cells.
    with page._get_source() as source:  # noqa: SLF001
        xml = source.read().decode(errors="replace")
    merged = re.findall(r'mergeCell ref="([A-Z]+\d+):[A-Z]+(\d+)"', xml)
    last_rows = {coordinate_to_tuple(corner): int(last) for corner, last in merged}
    held: dict[int, tuple[Cell, int]] = {}  # by column: a merged value, and its last row
    for row, stored in enumerate(page.iter_rows(), 1):
        held = {column: pair for column, pair in held.items() if pair[1] >= row}
        cells = [*map(_shown, stored), *[""] * (max(held, default=0) - len(stored))]
        is_filled = any(cell != "" for cell in cells)
        for column, cell in enumerate(cells, 1):
            if column in held and is_filled:
                cells[column - 1] = held[column][0]
            elif (row, column) in last_rows and numbers_in(cell):
                held[column] = cell, last_rows[row, column]
        yield cells


def _shown(stored: Any) -> Cell:
    """A cell with all that its font and its format add to its meaning."""
    cell = as_cell(stored.value)
    if cell == "" or not stored.has_style:
        return cell
    if stored.font.strike and numbers_in(cell):
        return f"{cell}, struck out"
    if isinstance(cell, str):
        is_bare = [number.unit for number in numbers_in(cell)] == [""]
        if is_bare and re.search(r"[A-Za-z]", str(_formatted(1.0, stored.number_format))):
            return f"{cell}, as text in the format {stored.number_format}"  # its unit is hidden
        return cell.replace("m", "µ", 1) if _is_symbol(stored.font.name or "") else cell
    return _formatted(cell, stored.number_format)


def _formatted(value: float, code: str) -> Cell:
    """The number with all its digits, and with the unit, % or other text of its format."""
    # Cut the format's first section into pieces, and drop those of colour, locale and padding.
    digits = r"(?i:general)|@|[#0?.][#0?.,/ ]*(?:[eE][+-]0+)?"
    pieces = re.findall(rf'"[^"]*"|\[[^]]*\]|[\\_*].|{digits}|.', code)
    pieces = pieces[: pieces.index(";")] if ";" in pieces else pieces
    pieces = [piece for piece in pieces if not re.match(r"[_*]|\[(\$-|[A-Za-z])", piece)]
    if re.search(r"\[[<>=]", code) and re.search(r'["%\\]', code):
        return f"{value:g} in the format {code}"  # what it shows depends on a condition
    places = [piece for piece in pieces if re.fullmatch(digits, piece)]
    commas = len(places[-1].rstrip()) - len(places[-1].rstrip(", ")) if places else 0
    number = Decimal(repr(value)).scaleb(2 * pieces.count("%") - 3 * commas)
    split = pieces.index(places[0]) if places else len(pieces)
    texts = ["" if p in places else re.sub(r'^\[\$|-\w+\]$|["\\\]]', "", p) for p in pieces]
    before, after = "".join(texts[:split]).strip(" +"), "".join(texts[split:]).strip(" +")
    if not before and not after:
        return float(number)
    written = re.sub(r"(\.\d{3})$", r"\g<1>0", f"{number.normalize():f}")  # 1.125 may be 1125
    return f"{before}{written} {after}".strip()
