"""Text in and out: users' files in whatever encoding, and our own files written whole."""

import codecs
import csv
import io
import os
import shutil
import uuid
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

AnyPath = str | os.PathLike[str]


def user_path(path: AnyPath) -> Path:
    """A path as a shell reads it: `~` is the home folder, and `~draft.csv` is just a name."""
    return Path(os.path.expanduser(path))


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


def write_atomically(path: AnyPath, content: str | bytes) -> None:
    """Replace a file in one move, so that a failure leaves the old one whole.

    As with a plain write, a link is followed and the file keeps its permissions.
    """
    data, named = content.encode() if isinstance(content, str) else content, user_path(path)
    if named.exists() and not named.is_file():  # a pipe or a device must not be replaced
        named.write_bytes(data)
        return
    target = Path(os.path.realpath(named))
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".motorlib-{uuid.uuid4().hex}")
    try:
        with draft.open("wb") as file:
            with suppress(OSError):  # a new file, or a disk that has no permissions
                shutil.copymode(target, draft)
            file.write(data)
        os.replace(draft, target)
    except OSError as error:  # the user has never heard of the draft
        raise type(error)(error.errno, error.strerror or str(error), str(named)) from None
    finally:
        draft.unlink(missing_ok=True)


def write_csv(
    path: AnyPath, header: Sequence[str], rows: Iterable[Sequence[object]], mark: bool = False
) -> None:
    """`mark` starts the table with a byte-order mark, without which Excel garbles Greek letters."""
    text = csv_text([header, *rows])
    write_atomically(path, f"\ufeff{text}" if mark else text)


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(
        [_inert(cell) for cell in row] for row in rows
    )
    return buffer.getvalue()


def _inert(cell: object) -> object:
    formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if formula else cell
