"""How to know the files that version 0.1 built. It kept no record of them in its output folders."""

import hashlib
import json
import re
from contextlib import suppress
from pathlib import Path

#: The record that it would have kept with its default parameters, and the cells of its notebooks.
RECORD = Path(__file__).with_name("folders.txt")
#: How its files look. Its gallery must match to the end, since people add notes to a README.
_MARKS = {
    ".png": rb"(?s)\x89PNG.{0,4000}tEXtSource\0",
    ".pdf": rb"(?s)%PDF.*/Creator \(Matplotlib",
    ".csv": rb"(\xef\xbb\xbf)?(panel,curve|id,section),",
    ".toml": rb'format = \d+\nname = .*\ndescription = "Fitted to ',
    ".md": rb"# Figures\n\nWritten by .*\nEach CSV .*\n(\n## .*\n\n!\[.*\n\n.*\n\n\[\d.*\n)*\Z",
    ".html": rb'(?s).{0,400}<meta name="generator" content="motorlib',
}


def looks_built(suffix: str, old: bytes, new: bytes, released: set[str]) -> bool:
    """Whether a build may have written `old`, with any parameters.

    A notebook must have the cells of the `new` one, or one of the `released` fingerprints.
    """
    if suffix == ".ipynb":
        return _cells(old) in (released | {_cells(new)}) - {""}
    return suffix in _MARKS and bool(re.match(_MARKS[suffix], old))


def _cells(notebook: bytes) -> str:
    """A fingerprint of the text and code alone, whatever the parameters; empty if unreadable."""
    with suppress(ValueError, LookupError, TypeError, AttributeError):
        cells = [c for c in json.loads(notebook)["cells"] if c.get("id") != "parameters-given"]
        sources = json.dumps(["".join(cell["source"]) for cell in cells])
        return hashlib.sha256(sources.encode()).hexdigest()[:16]
    return ""
