"""What a motor rests on: its rates, its concentrations and its exit rule, each apart.

They are told by the network and the values, never by the motor's name. The values that we vouch
for stand here and not only in the presets, since a reader may edit a preset's file.
"""

import math
import re
from functools import cache
from typing import NamedTuple

from .motor import Motor
from .motor_file import load_motor

_CARTER_CROSS = {"step_forward": 3e5, "step_back": 0.24, "adp_off": 100, "hydrolysis": 100}
_CARTER_CROSS |= {"pi_on": 0.02, "atp_on": 2, "atp_off": 100, "theta": 0.65}
_VISSCHER = _CARTER_CROSS | {"adp_off": 200, "hydrolysis": 200, "atp_on": 1.8, "theta": 0.3}
_SECOND_HAND = "the six-state rates of Liepelt and Lipowsky (2007), read second-hand"
_SEVEN = "kinesin7-reconstructed"
#: For each preset: its constants, and their source in short and in full.
_OURS = {
    "asep": ({"omega0": 1.33e-7}, "printed constants", "model I's ω0, as the paper prints it"),
    "kinesin6-carter-cross": (_CARTER_CROSS, "second-hand rates", _SECOND_HAND),
    "kinesin6-visscher": (_VISSCHER, "second-hand rates", _SECOND_HAND),
    _SEVEN: (
        _CARTER_CROSS | {"second_step": 1},
        "seven-state reconstruction",
        "our reconstruction of the seven-state rates",
    ),
}
_INFERRED_LEVELS = {"adp": 50, "pi": 1000}  # µM


class Sources(NamedTuple):
    rates: str  # these three are short phrases, for a table
    concentrations: str
    exit_rule: str
    inferred: frozenset[str]  # which of "the exit rule" and "[ADP][Pi]" are our inferences
    fitted_to: tuple[int, ...]  # the paper's figures on which the motor was calibrated
    practice: bool  # whether it was fitted to the practice set, and so is invented
    reconstructed: str  # how many of its rates are our seven-state ones: "all", "some" or ""
    sentence: str

    def __str__(self) -> str:
        return self.sentence


def sources(motor: Motor) -> Sources:
    """A motor that notebook 14 recovered says in its description what it was fitted to."""
    figures = re.search(r"(?i)calibrated on figures? (\d+(?: and \d+)*)", motor.description)
    practice = "practice set" in motor.description.lower()
    fitted_to = tuple(map(int, re.findall(r"\d+", figures[1]))) if figures and not practice else ()

    preset, kept = _nearest_preset(motor)
    constants, short, full = _OURS.get(preset, ({}, "", ""))
    whole = bool(kept) and len(kept) == len(constants) and not (practice or fitted_to)
    if whole:
        rates, parts = short, [full]
    else:
        rates, origin = "rates as given", f"the constants of the motor file for {motor.name}"
        if practice:
            rates = "rates of an invented motor"
            origin += ", fitted to the practice set, which comes from an invented motor"
        elif fitted_to:
            numbers = " and ".join(map(str, fitted_to))
            rates = f"rates calibrated on figure{'s' * (len(fitted_to) > 1)} {numbers}"
            origin += f", with {rates}"
        parts = [origin]
        if kept:
            rates += f" ({', '.join(kept)} from the {short})"
            parts.append(f"{', '.join(kept)} from {full}")

    inferred = set()
    concentrations, exit_rule = "concentrations as given", "exit as given"
    if preset.startswith("kinesin"):
        levels = {name: motor.parameters[name] for name in _INFERRED_LEVELS}
        if math.isclose(math.prod(levels.values()), math.prod(_INFERRED_LEVELS.values())):
            inferred.add("[ADP][Pi]")  # it is their product that we inferred
            concentrations = "inferred concentrations"
            parts.append("inferred concentrations of ADP and phosphate")
        elif fitted_to or practice:
            concentrations = "concentrations of that fit"
            parts.append("ADP and phosphate as that fit left them")
        else:
            parts.append("ADP and phosphate as given")
    if preset == _SEVEN and motor.exits == ("7",):
        inferred.add("the exit rule")
        exit_rule = "exit inferred from figure 22"
        parts.append("an exit state inferred from figure 22")
    elif preset not in ("", _SEVEN) and set(motor.exits) == set(motor.states):
        exit_rule = "exit as printed"

    shares_a_rate = preset == _SEVEN and bool(set(kept) - {"theta", "second_step"})
    reconstructed = "" if not shares_a_rate else "all" if whole else "some"
    sentence = "; ".join(parts)
    return Sources(
        rates,
        concentrations,
        exit_rule,
        frozenset(inferred),
        fitted_to,
        practice,
        reconstructed,
        f"{sentence[0].upper()}{sentence[1:]}.",
    )


def is_reconstructed(motor: Motor) -> bool:
    """Whether a motor, under any name, has the seven-state network and a rate taken from ours."""
    return bool(sources(motor).reconstructed)


def _nearest_preset(motor: Motor) -> tuple[str, list[str]]:
    """The preset with this network that shares the most constants, and those; "" if none has it."""
    kept = {
        preset: [name for name, value in constants.items() if motor.parameters.get(name) == value]
        for preset, (constants, _, _) in _OURS.items()
        if _network_of(preset) == _network(motor)
    }
    return max(kept.items(), key=lambda item: len(item[1]), default=("", []))


@cache
def _network_of(preset: str) -> set[tuple[frozenset[str], bool]]:
    return _network(load_motor(preset))


def _network(motor: Motor) -> set[tuple[frozenset[str], bool]]:
    return {(frozenset([t.source, t.target]), t.step != 0) for t in motor.transitions}
