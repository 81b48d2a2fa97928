"""The notebooks that come with the package, and the parameters that they take."""

import ast
import json
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ..common import checks
from ..common.notebooks import DATA, NOTEBOOKS, listed, switch

__all__ = ["DATA", "NOTEBOOKS", "listed", "switch"]  # where released notebooks find them
_SLOWEST = ("08", "10", "06", "09", "05", "07", "04", "03")  # the first two may have to simulate


def choose(names: Sequence[str]) -> list[Path]:
    """The notebooks with these names or numbers; all of them if there are none."""
    known = dict(sorted((path.stem, path) for path in NOTEBOOKS.glob("[0-9]*.ipynb")))
    chosen = set()
    for name in names:
        stem = Path(name).name.removesuffix(".ipynb")
        matches = [k for k in known if stem.zfill(2) in (k, k[:2]) or stem == k[3:]]
        if not matches:
            raise ValueError(checks.unknown("notebook", name, known))
        chosen.add(matches[0])
    return [path for stem, path in known.items() if stem in chosen or not names]


def slowest_first(notebooks: Iterable[Path]) -> list[Path]:
    """The order to start them in, so that no core is left to finish a long one alone."""
    rank = {number: k for k, number in enumerate(_SLOWEST)}
    return sorted(notebooks, key=lambda path: rank.get(path.stem[:2], len(rank)))


def defaults(notebook: Path) -> dict[str, Any]:
    """The assignments of the cell tagged `parameters`, which holds literals only."""
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    source = "\n".join(
        "".join(c["source"]) for c in cells if "parameters" in c["metadata"].get("tags", [])
    )
    return {
        ast.unparse(node.targets[0]): ast.literal_eval(node.value)
        for node in ast.parse(source).body
        if isinstance(node, ast.Assign)
    }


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
    if isinstance(default, list):
        items = listed(text)
        if default and not items:
            raise ValueError(f"{name} must list at least one value, like {default}")
        return [_convert(name, item, default[0] if default else "") for item in items]
    if isinstance(default, str):
        return str(text)
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or (isinstance(default, int) and not value.is_integer()):
        kind = "a whole number" if isinstance(default, int) else "a finite number"
        raise ValueError(f"{name} must be {kind}, like {default}; got {text!r}")
    return int(text) if isinstance(default, int) and str(text).isdigit() else type(default)(value)
