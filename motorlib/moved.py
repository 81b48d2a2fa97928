"""The modules' paths in version 0.1, which readers' copies of its notebooks still import."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

_FOLDERS = {
    "common": "checks files parallel tables",
    "model": "balance motor motor_file network state tracks",
    "theory": "crowding kinetics phases power roots stall sweeps",
    "lattice": "averages exact run_store simulation trajectory",
    "fitting": "columns fit",
    "show": "claims diagrams figures",
    "command": "build bundle cli execute gallery",
}
MOVED = {name: f"{folder}.{name}" for folder, names in _FOLDERS.items() for name in names.split()}
MOVED |= {"mean_field": "theory.steady", "measurements": "fitting.reading"}
MOVED |= {"kernel": "lattice.event_loop", "lattice_power": "lattice.peaks"}


def old_module(name: str) -> ModuleType:
    """The module that was `motorlib.<name>`."""
    if name not in MOVED:
        raise AttributeError(f"module 'motorlib' has no attribute {name!r}")
    return importlib.import_module(f"motorlib.{MOVED[name]}")


class OldPaths:
    """An import hook that answers an old path with the very module at the new one."""

    def find_spec(self, fullname: str, path: object, target: object = None) -> ModuleSpec | None:
        package, _, name = fullname.partition(".")
        known = package == "motorlib" and name in MOVED
        return ModuleSpec(fullname, self) if known else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = old_module(module.__name__.partition(".")[2])
