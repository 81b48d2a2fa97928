"""The notebooks to build, packaged or a reader's own, and the parameters that they take."""

import ast
import json
import math
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ..common import checks
from ..common.files import user_path
from ..common.notebooks import DATA, NOTEBOOKS, listed, switch

__all__ = ["DATA", "NOTEBOOKS", "listed", "switch"]  # where released notebooks find them
INJECTED = "injected-parameters"  # papermill's tag for the values that a run was given
_SLOWEST = ("10", "08", "12", "00", "09", "07", "05", "04", "03", "06")  # the first three simulate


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
    for own, path in packaged.items():
        if stem in (own, own[:2], own[3:]) or f"0{stem}" == own[:2]:
            return path
    raise ValueError(f"{checks.unknown('notebook', name, packaged)}, or give a notebook's path")


def is_packaged(notebook: Path) -> bool:
    return notebook.parent == NOTEBOOKS


def slowest_first(notebooks: Iterable[Path]) -> list[Path]:
    """The order to start them in, so that no core is left to finish a long one alone."""
    rank = {number: k for k, number in enumerate(_SLOWEST)}
    return sorted(notebooks, key=lambda path: rank.get(path.stem[:2], len(rank)))


def cells(notebook: Path) -> list[tuple[str, list[str]]]:
    """The code of each cell, which is empty for text, and its tags."""
    try:
        return [
            ("".join(c["source"]) * (c["cell_type"] == "code"), c["metadata"].get("tags", []))
            for c in json.loads(notebook.read_text(encoding="utf-8"))["cells"]
        ]
    except (ValueError, LookupError, TypeError, AttributeError):
        raise ValueError(f"{notebook}: not a notebook as Jupyter saves one") from None


def defaults(notebook: Path) -> dict[str, Any]:
    """The assignments of the cell tagged `parameters`, and of the one that an earlier run added."""
    source = "\n".join(code for code, tags in cells(notebook) if _holds_parameters(tags))
    values, line = {}, ""
    try:
        for node in ast.parse(source).body:
            if isinstance(node, ast.Assign):
                line = ast.unparse(node)
                values[ast.unparse(node.targets[0])] = ast.literal_eval(node.value)
    except (SyntaxError, ValueError, TypeError) as error:
        line = line or (getattr(error, "text", None) or "").strip()
        raise ValueError(
            f"{notebook}: its parameters cell may hold only plain values, like theta = 0.3; "
            f"move `{line}` to the next cell"
        ) from None
    return values


def _holds_parameters(tags: Sequence[str]) -> bool:
    return "parameters" in tags or INJECTED in tags


def inputs(notebook: Path, given: dict[str, Any]) -> list[Path]:
    """What a run reads: the notebook, its parameters' files, and paths in a reader's own code."""
    names = [notebook]
    for value in (defaults(notebook) | given).values():
        names += value if isinstance(value, list | tuple) else [value]
    for code, tags in cells(notebook):
        if not (is_packaged(notebook) or _holds_parameters(tags)):
            names += re.findall(r"""["']([^"'\n]+/[^"'\n]+)["']""", code)
    paths = [user_path(name) for name in names if isinstance(name, str | Path)]
    return [path for path in paths if os.path.isfile(path)]


def assign(notebooks: Sequence[Path], given: Sequence[Sequence[str]]) -> dict[Path, dict[str, Any]]:
    """Hand each (name, text) to the notebooks that have it, as the type of their default."""
    known = {notebook: defaults(notebook) for notebook in notebooks}
    valid = sorted({name for own in known.values() for name in own})
    for name, _ in given:
        if name not in valid:
            raise ValueError(checks.unknown("parameter", name, valid))
    return {
        notebook: {name: _convert(name, text, own[name]) for name, text in given if name in own}
        for notebook, own in known.items()
    }


def _convert(name: str, text: Any, default: Any) -> Any:
    if isinstance(default, bool):
        return switch(name, text)
    if isinstance(default, list | tuple):
        items = listed(text)
        if default and not items:
            raise ValueError(f"{name} must list at least one value, like {default}")
        return [_convert(name, item, default[0] if default else "") for item in items]
    if isinstance(default, str):
        return str(text)
    if not isinstance(default, int | float):
        raise ValueError(f"-p cannot tell the type of {name} from its default, {default!r}")
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or (isinstance(default, int) and not value.is_integer()):
        kind = "a whole number" if isinstance(default, int) else "a finite number"
        raise ValueError(f"{name} must be {kind}, like {default}; got {text!r}")
    return int(text) if isinstance(default, int) and str(text).isdigit() else type(default)(value)
