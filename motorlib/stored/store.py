"""Slow results kept in a CSV file, one to a row, so that each is computed once.

A new row is appended, whatever the size of the file. The file is written whole only to create it,
to give it a column that it lacks, and to drop a last row whose writing was cut off.
"""

import codecs
import csv
import io
import os
import re
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

from ..common.files import AnyPath, csv_text, user_path, write_csv
from ..common.progress import notice
from .locks import locked

Key = tuple[Any, ...]  # the inputs that decide a result
Row = dict[str, float]  # the result
Line = dict[str, Any]  # a row of the file, by column


class Store:
    """It reads results from `stored` and `new`, and adds to `new` after each one that it computes.

    A row has the motor's name, then a key, then the result. The name is for the reader: two motors
    that differ only in name share their results. A subclass gives the columns.
    """

    WHAT: ClassVar[str]  # what the file holds, for messages
    INPUTS: ClassVar[Mapping[str, type]]  # the columns of the key
    OUTPUTS: ClassVar[Mapping[str, str]]  # the column for each number of the result
    OPTIONAL: ClassVar[Mapping[str, str]] = {}  # left out as long as every row has this value
    WHOLE_END: ClassVar[str]  # matches the last cell of a row only if none of it can be missing

    def __init__(self, new: AnyPath, stored: AnyPath | None = None) -> None:
        self.path = user_path(new)
        self.known: dict[Key, Row] = {}
        self.include(self.path)
        if stored:
            self.include(user_path(stored))

    def include(self, *paths: Path) -> None:
        """Know the results in these files too."""
        for path in paths:
            for line in self._read(path):
                key = tuple(line[column] for column in self.INPUTS)
                self.known[key] = {name: line[column] for name, column in self.OUTPUTS.items()}

    def _check_writable(self) -> None:
        """To be called before computing, so that a refusal costs nothing."""
        try:
            with locked(self.path):
                if self.path.exists():
                    self.path.open("ab").close()
                else:
                    tempfile.TemporaryFile(dir=self.path.resolve().parent).close()
        except OSError as error:
            raise type(error)(
                f"{self.WHAT} cannot be saved in {self.path} ({error}); get permission to write "
                "there, or choose another file, as with run_file or --out"
            ) from None

    def _add(self, motor: str, key: Key, result: Row) -> None:
        self.known[key] = result
        line: Line = {"motor": " ".join(motor.split())}
        line |= zip(self.INPUTS, key, strict=True)
        line |= {column: result[name] for name, column in self.OUTPUTS.items()}
        try:
            self._write(line)
        except OSError as error:  # such as a disk that has filled up meanwhile
            failed, folder = self.path, tempfile.mkdtemp(prefix="motorlib-results-")
            self.path = Path(folder, failed.name)
            self._write(line)
            notice(f"{failed} cannot be added to ({error}), so new results go to {self.path}.")

    def _write(self, line: Line) -> None:
        with locked(self.path):
            header = self._header_to_append_under()
            if header in (self._header_for([line]), list(self._columns())):
                with self.path.open("ab") as file:
                    file.write(csv_text([self._cells(line, header)]).encode())
            else:
                lines = [*self._read(self.path), line]
                header = self._header_for(lines)
                rows = [self._cells(each, header) for each in lines]
                try:
                    write_csv(self.path, header, rows)
                except PermissionError:  # in a sticky folder, only its owner may replace a file
                    self.path.write_bytes(csv_text([header, *rows]).encode())

    def _stale(self, result: str) -> ValueError:
        return ValueError(
            f"the stored {result} does not recompute; switch use_stored off, and delete "
            f"{self.path} if it is there"
        )

    def _columns(self) -> dict[str, type]:
        return {"motor": str, **self.INPUTS, **dict.fromkeys(self.OUTPUTS.values(), float)}

    def _header_for(self, lines: Sequence[Line]) -> list[str]:
        needed = any(line[name] != usual for line in lines for name, usual in self.OPTIONAL.items())
        return [column for column in self._columns() if needed or column not in self.OPTIONAL]

    def _cells(self, line: Line, header: Sequence[str]) -> list[Any]:
        """A whole number in the result, such as a count, is written without a decimal point."""
        whole = {c: int(line[c]) for c in self.OUTPUTS.values() if line[c].is_integer()}
        return [whole.get(column, line[column]) for column in header]

    def _header_to_append_under(self) -> list[str]:
        """The file's header; none if there is no file, or if its last line is not ended."""
        if not (self.path.is_file() and self.path.stat().st_size):
            return []
        with self.path.open("rb") as file:
            first = file.readline().removeprefix(codecs.BOM_UTF8).decode(errors="replace")
            file.seek(-1, os.SEEK_END)
            return first.rstrip().split(",") if file.read() == b"\n" else []

    def _read(self, path: Path) -> list[Line]:
        text = path.read_text(encoding="utf-8-sig", errors="replace") if path.exists() else ""
        foreign = ValueError(
            f"{path}: not a file of {self.WHAT} as motorlib writes one (UTF-8, with commas and "
            "its own header); move it away, or choose another"
        )
        reader = csv.reader(io.StringIO(text))
        try:
            rows = [(reader.line_num, cells) for cells in reader if "".join(cells).strip()]
        except csv.Error:
            raise foreign from None
        if not rows:
            return []
        (_, header), *rows = rows
        columns = self._columns()
        if header not in (list(columns), self._header_for([])):
            raise foreign
        if rows and rows[-1][0] > text.count("\n"):  # not ended: by an editor, or cut off
            last = rows[-1][1]
            if len(last) < len(header) or not re.fullmatch(self.WHOLE_END, last[-1]):
                rows.pop()
        lines, faults = [], []
        for number, cells in rows:
            try:
                lines.append(_parsed(cells, header, columns, self.OPTIONAL))
            except ValueError as fault:
                faults.append(f"{path}, line {number}: {fault}")
        if faults:
            raise ValueError(
                f"{faults[0]}. That leaves {len(faults):,} of {len(rows):,} rows damaged. Restore "
                "the file from a copy if you have one. If not, keep it under another name, and put "
                "back only its header and its sound rows; the others are then computed again"
            )
        return lines


def _parsed(
    cells: list[str], header: list[str], columns: Mapping[str, type], usual: Mapping[str, str]
) -> Line:
    if len(cells) != len(header):
        raise ValueError(f"it has {len(cells)} cells, and the header has {len(header)}")
    line: Line = dict(usual)
    for column, cell in zip(header, cells, strict=True):
        try:
            line[column] = columns[column](cell)
        except ValueError:
            is_rounded = re.fullmatch(r"[\d.,]+E\+\d+", cell, re.IGNORECASE)
            cause = "; a spreadsheet has probably rounded it" if is_rounded else ""
            raise ValueError(f"the column {column!r} cannot hold {cell[:40]!r}{cause}") from None
    return line
