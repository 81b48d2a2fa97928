"""Read motor files. The format is described in docs/motor-files.md."""

import os
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..common import checks
from ..common.files import read_text
from .motor import RATE_RANGE, Motor
from .network import BALANCE, SPECIES, Factor, Transition

FORMAT = 1
PRESETS = Path(__file__).parent / "presets"
MAX_BYTES = 1_000_000
K_EQ = 4.9e11  # µM

# The keys that must be there, each with an example for the message when it is not.
_MOTOR_NEEDS = {
    "format": "format = 1",
    "step_size": "step_size = 8.0 (nm)",
    "kT": "kT = 4.1 (pN nm)",
    "states": 'states = ["A", "B"]',
    "entry": 'entry = "A"',
    "exit": 'exit = ["A"]',
    "parameters": "a [parameters] table with adp and pi",
    "transitions": "a [[transitions]] table for each transition",
}
_MOTOR_MAY = ("name", "description", "k_eq")
_TRANSITION_NEEDS = {
    "from": 'from = "A"',
    "to": 'to = "B"',
    "forward": "forward = 100",
    "backward": f'backward = "{BALANCE}"',
}
_TRANSITION_MAY = ("step", "binds", "releases", "theta", "chi")


def load_motor(source: str | os.PathLike[str]) -> Motor:
    """Load a preset by name, or a motor file by path."""
    presets = sorted(path.stem for path in PRESETS.glob("*.toml"))
    if not isinstance(source, str | os.PathLike):
        raise ValueError(checks.unknown("motor", source, presets) + ", or give a file's path")
    path = PRESETS / f"{source}.toml" if source in presets else Path(source).expanduser()
    if not os.path.isfile(path):
        problem = checks.unknown("motor", os.fspath(source), presets)
        raise ValueError(f"{problem}, or give the path of a motor file that exists")
    text = read_text(path, MAX_BYTES)
    try:
        return _motor(tomllib.loads(text), path.stem)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ValueError(
            f"{source}: not valid TOML: {error}; put names in straight double quotes, "
            "write numbers like 0.5 or 3e5, and give each key once"
        ) from None
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None


def is_reconstructed(motor: Motor) -> bool:
    """Whether a motor, under any name, has the seven-state network and rates taken from ours."""
    ours = load_motor("kinesin7-reconstructed")
    if not np.array_equal(motor.edges.ends, ours.edges.ends):
        return False
    return bool(np.isclose(motor.log_rates(20, 0), ours.log_rates(20, 0)).any())


def _motor(document: dict[str, Any], default_name: str) -> Motor:
    version = document.get("format", FORMAT)
    if type(version) is not int or version != FORMAT:
        raise ValueError(
            f"format = {version!r} is not one that this motorlib reads; "
            f"write format = {FORMAT}, or upgrade motorlib if the file comes from a later one"
        )
    _check_keys(document, _MOTOR_NEEDS, _MOTOR_MAY)
    parameters, tables = document["parameters"], document["transitions"]
    if not isinstance(parameters, dict):
        raise ValueError("parameters must be a table: write [parameters], then name = value lines")
    if BALANCE in parameters:
        raise ValueError(f"[parameters] the name {BALANCE!r} is reserved; choose another")
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise ValueError("transitions must be a list of tables: start each with [[transitions]]")
    transitions = []
    for position, table in enumerate(tables, 1):
        try:
            transitions.append(_transition(table))
        except ValueError as error:
            ends = f"{table.get('from', '?')} → {table.get('to', '?')}"
            raise ValueError(f"transition {position} ({ends}): {error}") from None
    return Motor(
        name=_text("name", document.get("name", default_name)),
        description=_text("description", document.get("description", "")),
        states=_names("states", document["states"]),
        entry=_name("entry", document["entry"]),
        exits=_names("exit", document["exit"]),
        transitions=tuple(transitions),
        step_size=checks.number("step_size", document["step_size"], 0.01, 1000, "nm"),
        kT=checks.number("kT", document["kT"], 1, 10, "pN nm (4.1 at room temperature)"),
        k_eq=checks.number("k_eq", document.get("k_eq", K_EQ), *RATE_RANGE, "µM"),
        _values=tuple((name, _value(name, value)) for name, value in parameters.items()),
    )


def _transition(table: dict[str, Any]) -> Transition:
    _check_keys(table, _TRANSITION_NEEDS, _TRANSITION_MAY)
    step = checks.whole_number("step", table.get("step", 0), -1, 1)
    if step and "theta" not in table:
        raise ValueError("a step needs theta, the share of the load that slows it: add theta = 0.5")
    if not step and "theta" in table:
        raise ValueError("theta acts on steps only; add step = 1, or use chi for chemistry")
    binds, releases = _species("binds", table), _species("releases", table)
    for species in set(binds) & set(releases):
        raise ValueError(f"{species} is both bound and released; keep one of the two")
    return Transition(
        source=_name("from", table["from"]),
        target=_name("to", table["to"]),
        forward=_rate("forward", table["forward"]),
        backward=_rate("backward", table["backward"]),
        step=step,
        binds=binds,
        releases=releases,
        theta=_factor("theta", table.get("theta", 0), 0, 1),
        chi=_factor("chi", table.get("chi", 0), 0, 1),
    )


def _check_keys(table: dict[str, Any], needs: Mapping[str, str], may: Sequence[str]) -> None:
    for key in table:
        if key not in needs and key not in may:
            raise ValueError(checks.unknown("key", key, [*needs, *may]))
    for key, example in needs.items():
        if key not in table:
            where = ", above the first [table]" if needs is _MOTOR_NEEDS and "=" in example else ""
            raise ValueError(f"the key {key!r} is missing; add {example}{where}")


def _text(key: str, value: object) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{key} must be text in quotes, got {value!r}")
    return value


def _name(key: str, value: object) -> str:
    if type(value) is int or (isinstance(value, str) and value.strip()):
        return str(value)
    raise ValueError(f'{key} must be one name in quotes, like "A", got {value!r}')


def _names(key: str, value: object) -> tuple[str, ...]:
    names = tuple(_name(key, item) for item in (value if isinstance(value, list) else [value]))
    if not names or len(set(names)) < len(names):
        raise ValueError(f"{key} must list at least one name, and each once, got {value!r}")
    return names


def _species(key: str, table: dict[str, Any]) -> tuple[str, ...]:
    names = () if table.get(key, []) == [] else _names(key, table[key])
    for name in names:
        if name not in SPECIES:
            raise ValueError(f"{key}: {checks.unknown('species', name, SPECIES)}")
    return names


def _factor(key: str, value: object, low: float, high: float) -> Factor:
    return value if isinstance(value, str) else checks.number(key, value, low, high)


def _rate(key: str, value: object) -> tuple[Factor, ...]:
    factors = value if isinstance(value, list) and value else [value]
    return tuple(_factor(key, factor, *RATE_RANGE) for factor in factors)


def _value(name: str, value: Any) -> Factor:
    """The motor checks the range, which depends on how the parameter is used."""
    if value == BALANCE:
        return BALANCE
    if type(value) not in (int, float) or abs(value) > 1e300:
        raise ValueError(f'[parameters] {name} must be a number or "{BALANCE}", got {value!r}')
    return float(value)
