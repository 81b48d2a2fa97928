"""Read motor files. The format is described in docs/motor-files.md."""

import os
import re
import tomllib
import unicodedata
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..common import checks
from ..common.files import read_text, user_path
from ..compat import paths
from .motor import LOAD_FACTOR_RANGE, RATE_RANGE, SHARE_RANGE, Motor
from .network import BALANCE, NO_WAY_BACK, SPECIES, Factor, Transition, net_turns

__getattr__ = paths.old_names(__name__)

FORMATS = (1, 2)
PRESETS = Path(__file__).parent / "presets"
MAX_BYTES = 1_000_000
K_EQ = 4.9e11  # µM

# The keys that must be there, each with an example for the message when it is not.
_MOTOR_NEEDS = {
    "format": "format = 1 (or 2, for one-way transitions or a load factor on each rate)",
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
    "backward": f'backward = "{BALANCE}", or backward = 0 for a one-way transition',
}
_LOAD_FACTORS = ("theta_forward", "theta_backward")
_TRANSITION_MAY = ("step", "binds", "releases", "theta", "chi", *_LOAD_FACTORS)


def load_motor(source: str | os.PathLike[str]) -> Motor:
    """Load a preset by name, or a motor file by path."""
    presets = sorted(path.stem for path in PRESETS.glob("*.toml"))
    if not isinstance(source, str | os.PathLike):
        raise ValueError(checks.unknown("motor", source, presets) + ", or give a file's path")
    path = PRESETS / f"{source}.toml" if source in presets else user_path(source)
    if not os.path.isfile(path):
        problem = checks.unknown("motor", os.fspath(source), presets)
        raise ValueError(f"{problem}, or give the path of a motor file that exists")
    text = read_text(path, MAX_BYTES)
    try:
        motor = _motor(tomllib.loads(text), path.stem)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ValueError(
            f"{source}: not valid TOML: {error}{_odd_character(text, error)}; put names in "
            "straight double quotes, write numbers like 0.5 or 3e5, and give each key once"
        ) from None
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None
    _, atp = net_turns(motor.states, motor.transitions)
    if not (atp.any() or any(t.one_way for t in motor.transitions)):
        warnings.warn(
            f"{source}: nothing drives this motor, since every cycle is reversible and none uses "
            'ATP; add binds = "ATP" to a transition, or write format = 2 and make one one-way '
            "with backward = 0",
            stacklevel=2,
        )
    return motor


def _odd_character(text: str, error: Exception) -> str:
    """Name a character that came with pasted text, if TOML stopped at one: some cannot be seen."""
    place = re.search(r"at line (\d+), column (\d+)", str(error))
    found = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :][:1] if place else ""
    return "" if found.isascii() else f", where the {unicodedata.name(found, 'character')} stands"


def _motor(document: dict[str, Any], default_name: str) -> Motor:
    version = document.get("format", 1)
    if type(version) is not int or version not in FORMATS:
        raise ValueError(
            f"format = {version!r} is not one that this motorlib reads; "
            "write format = 1 or 2, unquoted, or upgrade motorlib if a later one wrote the file"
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
            transitions.append(_transition(table, version))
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


def _transition(table: dict[str, Any], version: int) -> Transition:
    _check_keys(table, _TRANSITION_NEEDS, _TRANSITION_MAY)
    step = checks.whole_number("step", table.get("step", 0), -1, 1)
    if _is_zero(table["forward"]):
        raise ValueError("forward cannot be 0; for a one-way transition, swap from and to")
    one_way = _is_zero(table["backward"])
    if version == 1:
        _check_format_1(table, step, one_way)
    binds, releases = _species("binds", table), _species("releases", table)
    if both := set(binds) & set(releases):
        raise ValueError(f"{min(both)} is both bound and released; keep one of the two")
    return Transition(
        source=_name("from", table["from"]),
        target=_name("to", table["to"]),
        forward=_rate("forward", table["forward"]),
        backward=NO_WAY_BACK if one_way else _rate("backward", table["backward"]),
        step=step,
        binds=binds,
        releases=releases,
        chi=_share("chi", table),
        **_load_factors(table, step, one_way),
    )


def _check_format_1(table: dict[str, Any], step: int, one_way: bool) -> None:
    newer = ["backward = 0"] if one_way else [key for key in _LOAD_FACTORS if key in table]
    if newer:
        raise ValueError(f"{newer[0]} is not in format 1; write format = 2 at the top of the file")
    if step and "theta" not in table:
        raise ValueError("a step needs theta, the share of the load that slows it: add theta = 0.5")


def _load_factors(table: dict[str, Any], step: int, one_way: bool) -> dict[str, Any]:
    """The fields for the load: `theta` wherever that can say it, since format 1 holds it."""
    if "theta" in table:
        if keys := " and ".join(key for key in _LOAD_FACTORS if key in table):
            raise ValueError(f"theta sets the load factors of both rates; remove it, or {keys}")
        if not step:
            raise ValueError(
                "theta acts on steps only; add step = 1, or for chemistry use chi, "
                "or theta_forward and theta_backward (format 2)"
            )
        return {"theta": _share("theta", table)}
    forward, backward = (_factor(k, table.get(k, 0), *LOAD_FACTOR_RANGE) for k in _LOAD_FACTORS)
    if one_way and backward:
        raise ValueError("a one-way transition has no backward rate; remove theta_backward")
    if not (step or forward or backward):
        return {}
    if step and isinstance(forward, float) and isinstance(backward, float):
        shares_the_step = 0 <= forward * step <= 1 and abs(forward + backward - step) < 1e-15
        if shares_the_step and not one_way:
            return {"theta": abs(forward)}
    return {"theta_forward": forward, "theta_backward": backward}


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


def _share(key: str, table: dict[str, Any]) -> Factor:
    if table.get(key) == BALANCE:
        raise ValueError(
            f"{key} cannot be left to balance; give a number from 0 to 1, or a parameter's name"
        )
    return _factor(key, table.get(key, 0), *SHARE_RANGE)


def _is_zero(value: object) -> bool:
    return type(value) in (int, float) and value == 0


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
