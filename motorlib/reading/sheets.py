"""Cut a text file or a DataFrame into a header and the rows under it."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, takewhile
from typing import Any, NamedTuple

from .cells import Cell, as_cell, is_gap, mostly_numbers, numbers_in
from .columns import heading, is_unit, named_in, stem, unit_key, words_in

MAX_BYTES = 5_000_000  # of a file, and of a sheet if it were saved as text
MAX_ROWS = 20_000
MAX_PREAMBLE = 500  # lines above the header
SPACES = " "  # as a delimiter: any run of blanks
DELIMITERS = ("\t", ";", ",", "|", SPACES)
TWO_TABLES = (
    "If they are of one motor, bring them to the same columns and units under one header; "
    "if not, give each a file or a sheet of its own"
)


class Row(NamedTuple):
    place: str  # such as "line 3"
    cells: list[Cell]
    is_data: bool = True  # or else a remark, a title or a header

    @property
    def text(self) -> str:
        return " ".join(str(cell) for cell in self.cells if cell != "")


class Sheet(NamedTuple):
    header: Row
    rows: list[Row]  # those of data are as wide as the header
    decimal_mark: str  # the likely one, if the numbers do not tell
    notes: list[str]  # warnings


class Rank(NamedTuple):
    """How much a row looks like the header, which a title that names our columns also may."""

    chosen: int = 0  # how many of the headings that the user named it has
    followed: int = 0  # how many of its columns have a number below, counted up to 2
    is_bare: bool = False  # it is no remark
    with_unit: int = 0  # how many quantities have a unit
    quantities: int = 0
    meanings: tuple[object, ...] = ()  # which column gives which quantity, with which sign

    @property
    def score(self) -> tuple[int, ...]:
        """The signs of a header, the weightiest first."""
        return self.chosen, self.followed, self.is_bare, self.with_unit, self.quantities

    @property
    def evidence(self) -> tuple[int, int]:
        return self.chosen if self.followed else 0, self.followed

    def displaces(self, earlier: "Rank") -> bool:
        """Of two that rank alike the later is the header, unless it only says the same again."""
        if self.score != earlier.score:
            return self.score > earlier.score
        return self.meanings != earlier.meanings


class Split(NamedTuple):
    """One way to cut a line of text into headings, and the lines under it into cells."""

    rank: Rank
    fit: tuple[int, ...]  # how well the rows match the headings; it decides between equal scores
    headings: list[Cell]
    delimiter: str  # of the rows, which may differ from that of the headings


def rank(header: Sequence[Cell], below: Iterable[Sequence[Cell]], named: list[str]) -> Rank:
    heads = {i: head for i, cell in enumerate(header) if (head := heading(str(cell)))}
    chosen = {i for i, cell in enumerate(header) if named and stem(str(cell)) in map(stem, named)}
    quantities = {head.quantity for head in heads.values()} - {"error"}
    enough = min(2, len(quantities) + len(chosen - heads.keys()))
    if enough < 2 and "velocity" not in quantities and not chosen:
        return Rank()
    ours = chosen | heads.keys()
    below = takewhile(lambda row: not _heads_velocity(row), below)  # or else this is a title
    counts = (sum(bool(numbers_in(row[i])) for i in ours if i < len(row)) for row in below)
    followed = enough if any(count >= enough for count in counts) else 0
    with_unit = {head.quantity for head in heads.values() if head.has_unit}
    first_columns = {(head.quantity, head.sign): i for i, head in reversed(heads.items())}
    meanings = tuple(sorted(first_columns.items())) if len(quantities) > 1 else ()
    return Rank(len(chosen), followed, True, len(with_unit), len(quantities), meanings)


def _heads_velocity(cells: Sequence[Cell]) -> bool:
    # A cell that starts with a digit or a sign sorts before "9", and is no heading.
    heads = [heading(cell) for cell in cells if isinstance(cell, str) and cell[:1] > "9"]
    found = any(h and h.quantity == "velocity" and h.has_unit and not h.unknown for h in heads)
    return found and not any(map(numbers_in, cells))


def no_header(named: list[str]) -> str:
    having = f" that has {' or '.join(map(repr, named))}" if named else ""
    return (
        f"found no header{having}; start the table with a line like 'ATP (µM), load (pN), "
        "velocity (nm/s)', with one heading for each cell of a row and all velocities in one "
        'column. If your headings have other words, set columns to "velocity = its heading"'
    )


def _is_remark(cells: Sequence[Cell], header: Sequence[Cell]) -> bool:
    """A row that starts with #, unless that is a label such as #3 or an error such as #N/A."""
    first = str(cells[0]) if cells else ""
    if not first.startswith("#") or re.fullmatch(r"#(N/A|NV|[A-Z/0]+[!?]|#{3,})", first):
        return False
    is_label = re.match(r"#\S", first) and not heading(str(header[0]))
    return not (is_label and any(map(numbers_in, cells[1:])))


def sheet_of(above: list[Row], header: Row, below: Iterable[Row], mark: str) -> Sheet:
    ours = [i for i, cell in enumerate(header.cells) if heading(str(cell))]
    for earlier, row in pairwise([Row("", []), *above]):
        fits = all(i < len(row.cells) and numbers_in(row.cells[i]) for i in ours)
        is_headed = _heads_velocity(earlier.cells) and any(map(numbers_in, row.cells))
        if (fits and len(ours) > 1) or ((fits or is_headed) and mostly_numbers(row.cells)):
            raise ValueError(
                f"{row.place} holds data above the header in {header.place}, as if there were two "
                f"tables. {TWO_TABLES}"
            )
    rows, count = [], 0
    for row in below:
        if row.text:
            has_number = any(map(numbers_in, row.cells)) or all(map(is_gap, row.cells))
            has_number = has_number or any(str(cell).startswith("=") for cell in row.cells)
            is_data = row.is_data and not _is_remark(row.cells, header.cells)
            is_data = is_data and row.cells != header.cells
            rows.append(row._replace(is_data=is_data and (has_number or mostly_numbers(row.cells))))
            count += rows[-1].is_data
        if count > MAX_ROWS or len(rows) - count > MAX_ROWS:
            raise ValueError(f"more than the limit of {MAX_ROWS:,} rows; average them in bins")
    width = max(len(row.cells) for row in (header, *rows) if row.is_data)
    if width * len(rows) > MAX_BYTES:
        raise ValueError(f"more than the limit of {MAX_BYTES:,} cells; remove some columns")
    header, *rows = (
        row._replace(cells=row.cells + [""] * (width - len(row.cells))) for row in (header, *rows)
    )
    whole, rows = _whole_header(above, header, rows)
    return Sheet(whole, rows, mark, [])


def _whole_header(above: list[Row], header: Row, rows: list[Row]) -> tuple[Row, list[Row]]:
    """The header joined with its other rows, such as one of units; and the rows that are left."""
    texts, header_rows = [str(cell) for cell in header.cells], [header]
    present = {head.quantity for head in map(heading, texts) if head}
    if above and "velocity" not in present:  # it may stand over 'mean' and 'SEM'
        for i, cell in enumerate(above[-1].cells[: len(texts)]):
            if (head := heading(str(cell))) and head.quantity == "velocity":
                texts[i] = texts[i] if heading(texts[i]) else f"{cell} {texts[i]}".strip()
    for row in rows:
        heads = [head for cell in row.cells if (head := heading(str(cell)))]
        if row.is_data or row.text.startswith("#") or len(row.cells) > len(texts):
            break
        # It has 'SEM', or what the row above lacks, or units.
        new = [h.quantity == "error" or not (h.quantity in present or h.unknown) for h in heads]
        if (new and all(new)) or any(map(is_unit, row.cells)):
            texts = [_joined(*pair, row) for pair in zip(texts, map(str, row.cells), strict=True)]
        elif len(heads) < 2 or any(head.has_unit for head in heads):
            break  # but a row that only words the headings anew is passed over
        header_rows.append(row)

    rows = rows[len(header_rows) - 1 :]
    data = [k for k, row in enumerate(rows) if row.is_data] or [0]
    units = {(head.quantity, head.unit) for head in map(heading, texts) if head}
    repeats = [words_in(row.text) for row in header_rows]
    for k, row in enumerate(rows[: data[-1]]):
        if row.is_data:
            continue
        if words_in(row.text) in repeats:
            rows[k] = row._replace(cells=header.cells)
        elif (k > data[0] or not row.text.startswith("#")) and _is_header(row, units):
            raise ValueError(
                f"{row.place} is a second header, {row.text[:80]!r}, which differs from that in "
                f"{header.place}, so there are two tables. {TWO_TABLES}"
            )
    whole = Row(header.place, list(texts))
    return whole, [r._replace(cells=whole.cells) if r.cells == header.cells else r for r in rows]


def _joined(text: str, below: str, row: Row) -> str:
    head = heading(text)
    if not text and not is_gap(below):
        return below
    if is_gap(below) or (head and head.unit and head.unit == unit_key(below)):
        return text
    if head and head.has_unit and is_unit(below):
        raise ValueError(f"{row.place}: {below!r} contradicts {head.text!r}")
    return f"{text} {below}" if below[0] in "([" else f"{text} ({below})"


def _is_header(row: Row, units: set[tuple[str, str]]) -> bool:
    """Whether a row of text gives a column another unit, or consists of headings and units."""
    cells = [text for cell in row.cells if (text := str(cell).lstrip("# "))]
    heads = [head for head in map(heading, cells) if head and not head.unknown]
    for head in (*heads, heading(row.text)):
        if head and head.has_unit and not head.unknown and (head.quantity, head.unit) not in units:
            return True
    with_unit = sum(head.has_unit for head in heads) + sum(map(is_unit, cells))
    is_plain = 2 * (len(heads) + sum(map(is_unit, cells))) > len(cells)
    return with_unit > 1 or (is_plain and not row.text.startswith("#"))


# Text


def from_text(text: str, named: list[str]) -> Sheet:
    lines = re.sub(r"(?m)^%(?= )", "#", text).split("\n")  # MATLAB's remarks
    remarks = {}  # those that follow a row of numbers
    for k, line in enumerate(lines):
        if match := re.fullmatch(r"([-+±\d \t.,;eE]*\d)[ \t]+# (.*)", line):
            lines[k], remarks[f"line {k + 1}"] = match.groups()
    start, names, delimiter = _find_header(lines[: MAX_PREAMBLE + 20], named)
    notes = []
    data = _first_rows(lines, start)
    if _has_row_names(data, delimiter, names):
        names = ["row", *names]
        if not data[0].startswith('"'):
            notes.append("the header is one cell short: the first column is taken to name the rows")
    above = [
        Row(f"line {k}", split_line(line, delimiter)) for k, line in enumerate(lines[:start], 1)
    ]
    below = _text_rows(lines[start + 1 :], start + 2, delimiter, names)
    decimal_mark = "," if delimiter == ";" else "."
    sheet = sheet_of(above, Row(f"line {start + 1}", names), below, decimal_mark)
    if len({remarks.get(row.place) for row in sheet.rows if row.is_data}) > 1:
        place, remark = next(iter(remarks.items()))
        notes.append(f"remarks after the numbers are not read, such as {remark[:40]!r} in {place}")
    return sheet._replace(notes=notes)


def split_line(line: str, delimiter: str) -> list[Cell]:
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


def _first_rows(lines: list[str], header: int) -> list[str]:
    below = lines[header + 1 : MAX_PREAMBLE + 20]
    return [text for text in below if text.strip() and text[0] != "#"][:6]


def _has_row_names(data: list[str], delimiter: str, header: list[Cell]) -> bool:
    """Whether each row starts with a name that has no heading, as R's write.table has it."""
    rows = [split_line(line, delimiter) for line in data]
    if not rows or any(len(row) != len(header) + 1 or row[-1] == "" for row in rows):
        return False
    names = [str(row[0]) for row in rows]
    if all(re.match(r'"[^"]*"[^"]', line) and not line.endswith('"') for line in data):
        return len(set(names)) == len(names)
    # Without quotes, 1, 2, 3 could also be loads, in rows with a decimal comma or one cell more.
    counted = names == [str(k + 1) for k in range(len(names))] and delimiter != ","
    return (counted and "force" not in named_in(str(header[0]))) or not any(map(numbers_in, names))


def _find_header(lines: list[str], named: list[str]) -> tuple[int, list[Cell], str]:
    """The header's index and its cells, and the delimiter of the rows, which may be another."""
    best, best_rank = None, Rank()
    for index, line in enumerate(lines[:MAX_PREAMBLE]):
        if not named and not re.search(r"(?i)vel|speed|atp|(?<![a-z])v", line):
            continue
        ways = _ways_to_split(line, _first_rows(lines, index), named)
        split = max(ways, key=lambda way: (way.rank.score, way.fit), default=None)
        if split and split.rank.displaces(best_rank):
            best, best_rank = (index, split.headings, split.delimiter), split.rank
    if best is None:
        raise ValueError(no_header(named))
    return best


def _ways_to_split(line: str, data: list[str], named: list[str]) -> Iterator[Split]:
    """Each way in which this line could head the data."""
    bare = line.lstrip("#% ")
    splits = {delimiter: split_line(bare, delimiter) for delimiter in DELIMITERS}
    # Headings of several words stand apart by wider gaps, or end in their units.
    for gap in (r"\s{2,}", r"(?<=[)\]])\s+(?!\()"):
        splits[gap] = list(re.split(gap, bare.strip()))
    cut = {delimiter: [split_line(text, delimiter) for text in data] for delimiter in DELIMITERS}
    for between_names, names in splits.items():
        head = heading(bare) if len(names) == 1 and re.search("[,;]", bare) else None
        if rank(names, [], named) == Rank() or (head and head.unknown):
            continue  # 'track,velocity' is two headings, whereas 'velocity, nm/s' is one
        for delimiter, rows in cut.items():
            shifted = between_names == delimiter and _has_row_names(data, delimiter, names)
            rows = [row[1:] for row in rows] if shifted else rows
            alike = between_names == delimiter and delimiter != SPACES
            found = rank(names, (row for row in rows if alike or len(row) == len(names)), named)
            # With one quantity alone, the row '1,760' could pass for one number: prefer two.
            width = len(names) if found.followed == 1 else 0
            needed = 2 if len(names) == 1 else 1  # recognised headings, if no numbers follow
            if found.followed or (alike and found.quantities + found.chosen >= needed):
                fit = width, alike, not shifted
                yield Split(found._replace(is_bare=bare == line.lstrip()), fit, names, delimiter)


def _text_rows(lines: list[str], first: int, delimiter: str, header: list[Cell]) -> Iterator[Row]:
    for k, line in enumerate(lines):
        if line.lstrip().startswith("#"):
            if k == 0 and all(map(is_unit, split_line(line.lstrip("# "), delimiter))):
                lines[k] = line.lstrip("# ")
            elif _is_remark(split_line(line, delimiter), header):
                lines[k] = line.replace('"', "")  # a stray one would swallow the rows after it
    rows: Iterable[Row]
    if delimiter == SPACES:
        rows = (Row(f"line {k}", split_line(line, SPACES)) for k, line in enumerate(lines, first))
    else:
        rows = _csv_rows(lines, first, delimiter)
    ours = [i for i, cell in enumerate(header) if heading(str(cell))]
    for place, cells, _ in rows:
        too_many = any(cells[len(header) :])
        too_few = delimiter == SPACES and 1 < len(cells) < len(header)
        count = f"{place} has {len(cells)} cells and the header has {len(header)}"
        in_doubt = too_many or too_few or (delimiter == SPACES and len(ours) > 2)
        if in_doubt and (_is_remark(cells, header) or _is_prose(cells, ours)):
            yield Row(place, cells, is_data=False)
        elif not too_many and not too_few:
            yield Row(place, cells[: len(header)])
        elif too_few:
            raise ValueError(f"{count}; spaces cannot show which is missing, so write NaN for it")
        else:
            remedy = "give every column a heading, also one that names the rows"
            if delimiter == ",":
                remedy += "; with decimal commas, split columns by semicolons or tabs"
            raise ValueError(f"{count}; {remedy}")


def _is_prose(cells: list[Cell], ours: list[int]) -> bool:
    count = sum(bool(numbers_in(cells[i]) or is_gap(cells[i])) for i in ours if i < len(cells))
    return not mostly_numbers(cells) and count < 2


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


# DataFrames


def _holds_text(index: Any, level: int) -> bool:
    return any(isinstance(label, str) for label in index.get_level_values(level))


def from_frame(frame: Any) -> Sheet:
    """Levels of the index with a name or with text count as columns."""
    frame = frame.iloc[: MAX_ROWS + 2]
    titles = [
        f"index {k}" if name is None and _holds_text(frame.index, k) else name
        for k, name in enumerate(frame.index.names)
    ]
    frame = frame.rename_axis(titles)
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    places = [f"row {label}" for label in (range(len(frame)) if levels else frame.index)]
    frame = frame.reset_index(levels) if levels else frame
    names: list[Cell] = [
        " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name in frame
    ]
    cells = (list(map(as_cell, row)) for row in frame.itertuples(index=False, name=None))
    return sheet_of([], Row("the header", names), map(Row, places, cells), mark=".")
