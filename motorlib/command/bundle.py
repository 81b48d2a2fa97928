"""The notebooks to build, packaged or a reader's own, and the parameters that they take."""

import json
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ..common import checks
from ..common.files import user_path
from ..common.notebooks import DATA, NOTEBOOKS, listed, switch
from .parameters import COMPUTED, Parameter, declared

__all__ = ["DATA", "NOTEBOOKS", "listed", "switch"]  # where released notebooks find them
INJECTED = "injected-parameters"  # papermill's tag for the values that a run was given
_SLOWEST = ("14", "10", "08", "12", "13", "00", "09", "07", "05", "04", "03", "06")


def choose(names: Sequence[str]) -> list[Path]:
    """The notebooks with these names, numbers or paths; all packaged ones if there are none."""
    packaged = dict(sorted((path.stem, path) for path in NOTEBOOKS.glob("[0-9]*.ipynb")))
    chosen = {} if names else packaged
    for name in names:
        path = _find(name, packaged)
        other = chosen.setdefault(path.stem, path)
        if not other.samefile(path):
            raise ValueError(
                f"{other} and {path} would be saved under one name; build them one at a time, "
                "each with its own --out"
            )
    return [path for _, path in sorted(chosen.items())]


def _find(name: str, packaged: dict[str, Path]) -> Path:
    stem = name.removesuffix(".ipynb")
    file, in_a_folder = user_path(f"{stem}.ipynb"), bool(os.path.dirname(name))
    if file.is_file() and (in_a_folder or stem != name):
        return next((path for path in packaged.values() if path.samefile(file)), file)
    if in_a_folder:
        raise ValueError(f"there is no notebook {file}")
    for full, path in packaged.items():
        if stem in (full, full[:2], full[3:]) or f"0{stem}" == full[:2]:
            return path
    raise ValueError(f"{checks.unknown('notebook', name, packaged)}, or give a notebook's path")


def is_packaged(notebook: Path) -> bool:
    return notebook.parent == NOTEBOOKS


def page(source: Path) -> str:
    """The name of the web page of a notebook, or of a Markdown file."""
    if source.suffix == ".md":
        return "references.html" if source.stem == "references" else f"manual-{source.stem}.html"
    taken = re.fullmatch("index|gallery|references|manual-.*", source.stem)
    return f"{source.name if taken else source.stem}.html"


def slowest_first(notebooks: Iterable[Path]) -> list[Path]:
    """The order to start them in, so that no core is left to finish a long one alone."""
    rank = {number: k for k, number in enumerate(_SLOWEST)}
    return sorted(notebooks, key=lambda path: rank.get(path.stem[:2], len(rank)))


def cells(notebook: Path) -> list[tuple[str, list[str]]]:
    """The code of each cell, which is empty for text, and its tags."""
    try:
        found = []
        for cell in json.loads(notebook.read_text(encoding="utf-8"))["cells"]:
            code = "".join(cell["source"]) if cell["cell_type"] == "code" else ""
            found.append((code, cell["metadata"].get("tags", [])))
        return found
    except (ValueError, LookupError, TypeError, AttributeError):
        raise ValueError(f"{notebook}: not a notebook as Jupyter saves one") from None


def parameters(notebook: Path) -> dict[str, Parameter]:
    """Those of the first cell tagged `parameters`, and of the cell that an earlier run added."""
    tagged = cells(notebook)
    first = [code for code, tags in tagged if "parameters" in tags][:1]
    try:
        return declared("\n".join(first + [code for code, tags in tagged if INJECTED in tags]))
    except SyntaxError as error:
        line = (error.text or "").strip()
        raise ValueError(f"{notebook}: `{line}` in its parameters cell is not Python") from None


def defaults(notebook: Path) -> dict[str, Any]:
    """The value of each parameter, unless the notebook computes it."""
    found = parameters(notebook)
    return {name: found[name].default for name in found if found[name].default is not COMPUTED}


def inputs(notebook: Path, given: dict[str, Any]) -> list[Path]:
    """What a run reads: the notebook, its parameters' files, and paths in a reader's own code."""
    names, values = [notebook], defaults(notebook) | given
    for value in values.values():
        names += value if isinstance(value, list | tuple) else [value]
    if points := values.get("reference_dir"):
        names += user_path(str(points)).glob("*.csv")
    for code, tags in cells(notebook):
        if not (is_packaged(notebook) or "parameters" in tags or INJECTED in tags):
            names += re.findall(r"""["']([^"'\n]+/[^"'\n]+)["']""", code)
    paths = [user_path(name) for name in names if isinstance(name, str | Path)]
    return [path for path in paths if os.path.isfile(path)]


def assign(notebooks: Sequence[Path], given: Sequence[Sequence[str]]) -> dict[Path, dict[str, Any]]:
    """Hand each (name, text) to the notebooks that take it, as a value of the right type."""
    known, texts = {}, [(name, str(text)) for name, text in given]
    for notebook in notebooks:
        undeclared = {name: Parameter() for name, _ in given if _expects(notebook, name)}
        known[notebook] = undeclared | parameters(notebook)
    valid = sorted({name for taken in known.values() for name in taken})
    if unknown := [name for name, _ in given if name not in valid]:
        if not valid:
            raise ValueError(f"-p {unknown[0]} needs a cell tagged `parameters` that sets it")
        raise ValueError(checks.unknown("parameter", unknown[0], valid))
    return {
        notebook: {name: taken[name].value(name, text) for name, text in texts if name in taken}
        for notebook, taken in known.items()
    }


def _expects(notebook: Path, name: str) -> bool:
    """Whether a reader's notebook uses a name and leaves it to papermill to set."""
    if is_packaged(notebook) or not name.isidentifier():
        return False
    code = "\n".join(code for code, _ in cells(notebook))
    sets = re.search(rf"(?m)^{name} *(:.*)?=(?!.*\b{name}\b)", code)
    return not sets and name in re.findall(r"\w+", code)
