"""The paths and names of earlier releases, each with its place today."""

import importlib
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


def _moved(old: str, new: str, modules: str) -> dict[str, str]:
    return {f"{old}.{name}": f"motorlib.{new}.{name}" for name in modules.split()}


MODULES = {
    # Version 0.1 had no folders.
    **_moved("motorlib", "common", "checks files parallel tables"),
    **_moved("motorlib", "model", "balance motor motor_file network state tracks"),
    **_moved("motorlib", "theory", "crowding kinetics phases power roots stall sweeps"),
    **_moved("motorlib", "lattice", "averages exact simulation trajectory"),
    **_moved("motorlib", "show", "diagrams figures"),
    **_moved("motorlib", "command", "build bundle cli execute gallery"),
    "motorlib.claims": "motorlib.compat.claims",
    "motorlib.columns": "motorlib.reading.columns",
    "motorlib.fit": "motorlib.fitting.fit",
    "motorlib.kernel": "motorlib.lattice.event_loop",
    "motorlib.lattice_power": "motorlib.stored.peaks",
    "motorlib.mean_field": "motorlib.theory.steady",
    "motorlib.measurements": "motorlib.reading.read",
    "motorlib.run_store": "motorlib.stored.run_store",
    # Versions 0.2 and 0.3.
    **_moved("motorlib.lattice", "stored", "maxima_store run_store store study"),
    **_moved("motorlib.fitting", "reading", "columns measurements"),
    **_moved("motorlib.show", "analysis", "ensemble paper"),
    "motorlib.fitting.reading": "motorlib.reading.read",
    "motorlib.lattice.peaks": "motorlib.stored.peaks",
    "motorlib.show.claims": "motorlib.compat.claims",
    "motorlib.show.ledger": "motorlib.compat.claims",
    "motorlib.show.report": "motorlib.compat.report",
    "motorlib.show.summary": "motorlib.compat.summary",
}
#: For each module, the names that it no longer has, and the module that has each of them.
NAMES = {
    "motorlib.lattice": {
        "Case": "motorlib",
        "Study": "motorlib",
        "Lattice": "motorlib.model.rules",
        "LatticeState": "motorlib.model.state",
    },
    "motorlib.show": dict.fromkeys(
        ["best_curve", "dmu_grid", "ensemble", "ledger", "load_curve", "paper"],
        "motorlib.analysis",
    )
    | {"Report": "motorlib.compat.report", "summary": "motorlib.compat"},
    "motorlib.model.motor_file": {"is_reconstructed": "motorlib.model.sources"},
    "motorlib.stored.peaks": {"forecast": "motorlib.compat.forecast"},
    "motorlib.show.figures": dict.fromkeys(
        ["COLOURS", "GAIN_KEY", "MARKERS", "dots", "inset", "name_regimes", "series"],
        "motorlib.compat.styles",
    ),
}


def old_names(module: str) -> Callable[[str], Any]:
    """A `__getattr__` for this module, which finds what it had in earlier releases."""

    def find(name: str) -> Any:
        if f"{module}.{name}" in MODULES:
            return importlib.import_module(MODULES[f"{module}.{name}"])
        if name in NAMES.get(module, {}):
            return getattr(importlib.import_module(NAMES[module][name]), name)
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


def _today(path: str) -> str | None:
    """Where a module is that has moved, or that lay in a package which has."""
    package, _, name = path.rpartition(".")
    if path not in MODULES and package in MODULES:
        return f"{MODULES[package]}.{name}"
    return MODULES.get(path)


class OldPaths:
    """An import hook that answers an old path with the very module at the new one."""

    def find_spec(self, fullname: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if _today(fullname) else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(str(_today(module.__name__)))
