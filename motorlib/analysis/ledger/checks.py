"""Running the checks: which statement each test belongs to, and what its constants rest on."""

import csv
import inspect
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...model.motor import Motor
from ...model.motor_file import load_motor
from ..claims import Test
from . import appendices, conclusions, model_i, model_i_max_power, model_ii, model_ii_max_power
from .cases import Cases, Claims
from .table import Ledger, Says

CHECKS = [
    *(model_i.at_three_loads, model_i.in_each_phase, *model_i_max_power.CHECKS),
    *(model_ii.six_states, model_ii.seven_states, *model_ii_max_power.CHECKS),
    *(conclusions.model_i, conclusions.six_states, conclusions.seven_states, conclusions.sizes),
    *(appendices.fit_of_model_i, appendices.thresholds_of_model_i, appendices.figure_22),
]
SOURCES = {
    load_motor("kinesin6-carter-cross"): "second-hand rates",
    load_motor("kinesin6-visscher"): "second-hand rates",
    load_motor("kinesin7-reconstructed"): "seven-state reconstruction",
}


def judge(cases: Cases) -> Ledger:
    lines = Path(__file__).with_name("statements.csv").read_text(encoding="utf-8").splitlines()
    statements = {row["id"]: row for row in csv.DictReader(lines)}
    for check in CHECKS:
        try:
            found = _run(check, cases)
        except ValueError as refusal:  # the presets then tell which statements remain untested
            untested = [Test(f"not computed: {refusal}", math.nan)]
            with_presets = _run(check, Cases(list(SOURCES)))
            found = {name: (untested, code) for name, (_, code) in with_presets.items()}
        for name, (tests, code) in found.items():
            row = statements[name]
            row["basis"], inferred = _source(getattr(cases, row.pop("motor")))
            if row["calibration"] not in inferred:
                row["calibration"] = ""
            cases.judged.add(Says(**row), tests, code)
    return cases.judged


def _source(motor: Motor) -> tuple[str, list[str]]:
    """Where a motor's constants come from, and which of them we inferred."""
    if motor == load_motor("asep"):
        return "printed constants", []
    if motor in SOURCES:
        return f"{SOURCES[motor]}, inferred concentrations", ["the exit rule", "[ADP][Pi]"]
    for preset, source in SOURCES.items():
        if motor == preset.with_parameters(adp=motor.parameters["adp"], pi=motor.parameters["pi"]):
            return f"{source}, concentrations as given", ["the exit rule"]
    return "rates and concentrations as given", []


def _run(check: Callable[[Cases], Claims], cases: Cases) -> dict[str, tuple[list[Test], str]]:
    """The tests and the code of each statement that a check yields."""
    lines, first = inspect.getsourcelines(check)
    running: Any = check(cases)
    found: dict[str, tuple[list[Test], str]] = {}
    for name, *tests in running:
        code = _paragraphs(lines, running.gi_frame.f_lineno - first)
        found.setdefault(name, ([], code))[0].extend(tests)
    return found


def _paragraphs(lines: list[str], line: int) -> str:
    """The paragraph of a check that holds this line, after those before it that yield nothing."""
    *before, start = "".join(lines[:line]).split("\n\n")
    rest = "".join(lines[line:]).split("\n\n")[0]
    return "\n\n".join([*(text for text in before if "yield " not in text), start + rest]).rstrip()
