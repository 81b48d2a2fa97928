"""Judging the statements of `statements.csv`, each by the check that its row names."""

import csv
import inspect
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path

from ...model.sources import Sources, sources
from ..claims import Test
from .cases import Cases, Claims
from .table import Ledger, Says

Check = Callable[[Cases], Claims]


def judge(cases: Cases) -> Ledger:
    lines = Path(__file__).with_name("statements.csv").read_text(encoding="utf-8").splitlines()
    origin = {name: sources(getattr(cases, name)) for name in ("asep", "six", "visscher", "seven")}
    found: dict[str, dict[str, list[Test]]] = {}  # by check, and then by statement
    code: dict[str, str] = {}
    for row in csv.DictReader(lines):
        name = row["check"]
        if name not in found:
            file, function = name.split(".")
            check = getattr(import_module(f".{file}", __package__), function)
            found[name], code[name] = _run(check, cases), inspect.getsource(check)
        tests = found[name][row["id"]]
        motors = [origin[motor] for motor in row["motors"].split()]
        if any(motor.practice for motor in motors):
            tests = [Test(test.found, math.nan) for test in tests]
            tests.append(Test("no verdict, since the motor is invented", math.nan))
        cases.judged.add(_says(row, motors), tests, code[name])
    return cases.judged


def _run(check: Check, cases: Cases) -> dict[str, list[Test]]:
    """The tests of each statement. If a solver refuses, those that remain are untested."""
    found: dict[str, list[Test]] = {}
    try:
        for name, *tests in check(cases):
            found[name] = tests
    except ValueError as refusal:
        untested = [Test(f"not computed: {refusal}", math.nan)]
        return defaultdict(lambda: untested, found)
    return found


def _says(row: dict[str, str], motors: Sequence[Sources]) -> Says:
    """A statement, with what it rests on for these motors. The first is the one it is about."""
    main = motors[0]
    basis = main.rates if row["motors"] == "asep" else f"{main.rates}, {main.concentrations}"
    fitted = {str(figure) for motor in motors for figure in motor.fitted_to}
    calibration = note = ""
    if not fitted:
        calibration = row["calibration"] if row["calibration"] in main.inferred else ""
    elif seen := [figure for figure in row["figures"].split() if figure in fitted]:
        calibration = f"the rates, on figure {' and '.join(seen)}"
    elif row["kind"] != "identity":
        note = "a test, since the fit did not use it"
        if row["calibration"] in main.inferred:
            note += f", though we inferred {row['calibration']} from it"
    given = {name: row[name] for name in Says._fields if name in row}
    given |= {"calibration": calibration, "basis": basis, "note": note}
    return Says(**given, our_calibration=row["calibration"])
