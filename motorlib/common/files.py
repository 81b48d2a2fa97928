"""Text in and out: users' files in whatever encoding, and our own files written whole."""

import codecs
import csv
import io
import os
import uuid
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any


def read_text(path: Path, max_bytes: int) -> str:
    """Decode UTF-8 (with or without a mark), UTF-16 or Windows-1252; lines end in \\n."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise ValueError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > max_bytes:
        raise ValueError(f"{path}: the file is larger than the limit of {max_bytes:,} bytes")
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif data.count(0) > len(data) / 4:
        encodings = ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    else:
        encodings = ["utf-8", "cp1252"]
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    raise ValueError(f"{path}: not a text file in UTF-8, UTF-16 or Windows-1252; save it as one")


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` in one move, so that a failure leaves the old file whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex}")
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def write_csv(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[object]], mark: bool = False
) -> None:
    """Write a table. Text that a spreadsheet would run as a formula gets a leading apostrophe.

    `mark` starts it with a byte-order mark, without which Excel garbles Greek letters.
    """
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerows([_inert(cell) for cell in row] for row in (header, *rows))
    write_atomically(path, "\ufeff" * mark + buffer.getvalue())


def read_rows(
    path: Path, what: str, columns: Mapping[str, type], defaults: Mapping[str, str] | None = None
) -> list[list[Any]]:
    """A CSV of our own, with the type of each column; no rows if there is no such file.

    The columns in `defaults` may be absent, all together.
    """
    if not path.exists():
        return []
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        header, *lines = list(csv.reader(file)) or [[]]
    absent = dict(defaults or {})
    if header not in (list(columns), [column for column in columns if column not in absent]):
        raise ValueError(f"{path}: not a file of {what}; move it away, or choose another")
    rows = []
    for number, cells in enumerate(lines, 2):
        try:
            line = absent | dict(zip(header, cells, strict=True))
            rows.append([kind(line[column]) for column, kind in columns.items()])
        except ValueError:
            raise ValueError(f"{path}, line {number}: damaged; delete it to redo it") from None
    return rows


def _inert(cell: object) -> object:
    formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if formula else cell
