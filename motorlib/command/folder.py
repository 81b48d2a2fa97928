"""A folder that a build shares with its user, in which nothing of the user's is lost.

A record in the folder lists each file that a build wrote: its fingerprint, its source (such as a
figure's notebook) and its name. A file that the build would replace or remove is of three kinds:

- ours, if it has the recorded fingerprint. It may go.
- an earlier build's, if the record lacks it but it bears our marks: version 0.1 kept no record.
  Nobody can tell whether it was edited, so it is moved to a subfolder.
- the user's. It stays, and the new file gets another name.

A file that the build read stays as the user's does, and so does one that is open elsewhere.
"""

import hashlib
import itertools
import os
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

from ..common.files import write_atomically
from ..compat import folders as unrecorded

RECORD = ".motorlib-record"
_HEADING = (
    "# What `motorlib build` wrote here. It replaces no other file, and none that was changed."
)
CLOSE = "close it in any program that has it open, and build again"
_USERS = "-" * 16  # in place of a fingerprint: no build wrote the file of this name


class Entry(NamedTuple):
    fingerprint: str
    source: str
    name: str


class Folder:
    """Each method that changes the folder adds to `remarks` what the user should hear of."""

    def __init__(self, path: Path, inputs: Collection[Path] = ()) -> None:
        self.path = path
        self._inputs = inputs
        self.remarks: list[str] = []
        self._record = _read(path / RECORD)
        self._released = _read(unrecorded.RECORD)
        self._written: set[str] = set()
        self._earlier = next(p for p in _numbered(path / "earlier") if not os.path.lexists(p))

    def write(self, name: str, content: bytes, source: str) -> Path:
        """Save a file under this name or, if the user's file has it, beside that. Returns where."""
        wanted = self.path / name
        beside = _numbered(wanted.with_suffix(".new"))
        choices = itertools.chain([wanted], (Path(f"{p}{wanted.suffix}") for p in beside))
        free = (path for path in choices if self._release(path, source, content))
        place = next(free)
        try:
            self._put(place, content, source)
        except PermissionError as refusal:
            held, place = place, next(free)
            try:
                self._put(place, content, source)
            except PermissionError:
                raise refusal from None  # which names the file to close
            self.remarks.append(f"could not replace {held}; {CLOSE}. The new one is {place.name}")
        else:
            if place != wanted:
                why = ", which this build read" if self._is_input(wanted) else ""
                self.remarks.append(f"kept your {wanted}{why}; the new one is {place.name}")
        self._written |= {name, self.name(place)}
        return place

    def tidy(self, sources: Collection[str]) -> None:
        """Remove what these sources wrote before and not this time."""
        recorded = {entry.name for entry in self._record}
        released = {entry for entry in self._released if entry.name not in recorded}
        stale = {e.name: e.source for e in self._record | released if e.source in sources}
        for name in sorted(stale.keys() - self._written):
            path = self.path / name
            if self._is_input(path):
                continue
            if not self._release(path, stale[name]):
                self.remarks.append(f"kept your {path}; this build made no such file")
                continue
            try:
                path.unlink(missing_ok=True)
            except PermissionError:
                self.remarks.append(f"could not remove the outdated {path}; {CLOSE}")
            else:
                self._save({entry for entry in self._record if entry.name != name})

    def built(self, *suffixes: str) -> dict[Path, str]:
        """The files of these kinds that are as some build left them, each with its source."""
        entries = {e.name: e.source for e in [*self._released, *sorted(self._record)]}
        paths = {self.path / name: source for name, source in sorted(entries.items())}
        return {
            path: source
            for path, source in paths.items()
            if path.suffix in suffixes and self._kind(path) in ("ours", "earlier")
        }

    def _put(self, path: Path, content: bytes, source: str) -> None:
        entry = Entry(fingerprint(path.name, content), source, self.name(path))
        self._save(self._record | {entry})  # first, and with the old one: we may be cut off here
        write_atomically(path, content)
        self._save({old for old in self._record if old.name != entry.name} | {entry})

    def _is_input(self, path: Path) -> bool:
        return path.is_file() and any(p.exists() and path.samefile(p) for p in self._inputs)

    def _release(self, path: Path, source: str, new: bytes = b"") -> bool:
        """Make a name free to use, unless an input or the user's file has it."""
        if self._is_input(path):
            return False
        kind = self._kind(path, new)
        if kind == "earlier":
            if not self._earlier.exists():
                self._earlier.mkdir()
                why = "an earlier build's files, which may have been edited,"
                self.remarks.append(f"kept {why} in {self._earlier}")
            os.renames(path, self._earlier / self.name(path))
        elif kind == "user's" and not _known(self._record, self.name(path)):
            self._save(self._record | {Entry(_USERS, source, self.name(path))})
        return kind != "user's"

    def _kind(self, path: Path, new: bytes = b"") -> str:
        if not os.path.lexists(path):
            return "absent"
        if path.is_symlink() or not path.is_file() or not os.access(path, os.R_OK):
            return "user's"
        name, old = self.name(path), path.read_bytes()
        recorded, released = _known(self._record, name), _known(self._released, name)
        if (new and old == new) or fingerprint(name, old) in (recorded or released):
            return "ours"
        if not recorded and unrecorded.looks_built(path.suffix, old, new, released):
            return "earlier"
        return "user's"

    def name(self, path: Path) -> str:
        return path.relative_to(self.path).as_posix()

    def _save(self, record: set[Entry]) -> None:
        if record != self._record:
            lines = ["\t".join(entry) for entry in sorted(record, key=lambda e: (e.name, e))]
            write_atomically(self.path / RECORD, "\n".join([_HEADING, *lines, ""]))
        self._record = record


def fingerprint(name: str, content: bytes) -> str:
    """Blind to the line ends of a text, which git changes on Windows."""
    if not name.endswith((".png", ".pdf")):
        content = content.replace(b"\r\n", b"\n")
    return hashlib.sha256(content).hexdigest()[:16]


def _known(record: set[Entry], name: str) -> set[str]:
    return {entry.fingerprint for entry in record if entry.name == name}


def _read(path: Path) -> set[Entry]:
    """The entries of a record, without damaged lines and names that lead out of the folder."""
    text = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""
    lines = re.findall(r"(?m)^([-0-9a-f]{16})\t(.+?)\t([^/\0\n][^:\\\0\n]*)$", text)
    return {Entry(*line) for line in lines if ".." not in line[2].split("/")}


def _numbered(path: Path) -> Iterator[Path]:
    yield path
    yield from (Path(f"{path}{count}") for count in itertools.count(2))
