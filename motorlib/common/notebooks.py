"""Where the notebooks and their data are, and how they read what papermill passes in."""

import hashlib
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .files import read_text

_PACKAGE = Path(__file__).resolve().parent.parent
#: Inside the package when it came from a wheel, and next to it in a clone.
NOTEBOOKS = (
    _PACKAGE / "notebooks" if (_PACKAGE / "notebooks").is_dir() else _PACKAGE.parent / "notebooks"
)
DATA = NOTEBOOKS / "data"
#: Parameters that say where results are kept, or whether they are computed again, and change none.
_BOOKKEEPING = re.compile(r".*_dir|.*_stored|run_file|recheck")


def changed_parameters(notebook: str, parameters: Mapping[str, Any]) -> list[str]:
    """The inputs that differ from those for which a packaged notebook's findings were written.

    These are its parameters, and the presets and tables that it reads. What they were has files
    of its own, since a reader may edit the notebook's cell and save it.
    """
    defaults = json.loads((DATA / "defaults.json").read_text(encoding="utf-8")).get(notebook, {})
    files = json.loads((DATA / "inputs.json").read_text(encoding="utf-8"))
    changed = [
        name
        for name, default in defaults.items()
        if not _BOOKKEEPING.fullmatch(name)
        and not np.array_equal(listed(parameters.get(name, default)), listed(default))
    ]
    read = [name for name, file in files.items() if defaults and notebook[:2] in file["read by"]]
    return changed + [name for name in read if fingerprint(name) != files[name]["fingerprint"]]


def fingerprint(name: str) -> str:
    """Of the words and numbers in a preset or data file, however a spreadsheet spells them."""
    for path in (_PACKAGE / "model" / "presets" / name, DATA / name):
        if path.is_file():
            text = re.sub("#.*", "", read_text(path, 5_000_000).lower())
            text = re.sub(r"\b\d+\.\d+(e[+-]?\d+)?", lambda real: f"{float(real[0]):.15g}", text)
            return hashlib.sha256(" ".join(re.findall(r"[\w-]+", text)).encode()).hexdigest()[:12]
    return "missing"


def listed(value: Any) -> list[Any]:
    """A list parameter as a list: papermill's -p passes "[5, 50]" as text, and 5 as a number."""
    if not isinstance(value, str):
        return list(value) if isinstance(value, list | tuple) else [value]
    items = [item.strip("'\"") for item in re.split(r"[\s,]+", value.strip("[]() ")) if item]
    return [
        float(item) if re.fullmatch(r"[-+]?[\d.]+([eE][-+]?\d+)?", item) else item for item in items
    ]


def switch(name: str, value: Any) -> bool:
    """A yes-or-no parameter: papermill's own -p passes false as text."""
    words = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
    if str(value).lower() not in words:
        raise ValueError(f"{name} must be true or false, got {value!r}")
    return words[str(value).lower()]
