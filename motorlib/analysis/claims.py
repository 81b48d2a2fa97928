"""Statements, the criteria that test them, and the verdicts that follow."""

import os
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks
from ..common.files import write_csv
from ..common.tables import Table, rounded, say
from .paper import THRESHOLD

VERDICTS = ("reproduced", "partly", "not reproduced")
KINDS = ("conclusion", "result", "identity")
HINDSIGHT = "criterion chosen with the results in view"
#: Numbers this close, relative to their size, are equal: it is the solver's stated precision.
EXACT = 1e-6


class Test(NamedTuple):
    found: str  # what was computed, in words
    share: float  # of its cases that pass

    @property
    def verdict(self) -> str:
        """All cases pass: reproduced. At least half: partly. Fewer: not reproduced."""
        return VERDICTS[0 if self.share == 1 else 1 if self.share >= 0.5 else 2]


class Claim(NamedTuple):
    id: str
    section: str
    claim: str
    paper: str
    computed: str
    verdict: str
    basis: str
    kind: str = "result"

    @property
    def marked_verdict(self) -> str:
        """With whatever makes it weaker than it sounds."""
        marks = {
            "identity": self.kind == "identity",
            "calibration": "CALIBRATION" in self.basis,
            "hindsight": HINDSIGHT in self.basis,
        }
        notes = ", ".join(mark for mark, applies in marks.items() if applies)
        return f"{self.verdict} ({notes})" if notes else self.verdict


def _test(found: str, passed: ArrayLike) -> Test:
    cases = np.ravel(passed)
    if not cases.size:
        return Test("no case in range", 0.0)
    tally = f" ({cases.sum()} of {cases.size} cases pass)" if 0 < cases.sum() < cases.size else ""
    return Test(found + tally, float(cases.mean()))


def _span(what: str, values: ArrayLike) -> str:
    finite = np.asarray(values, dtype=float)[np.isfinite(values)]
    if not finite.size:
        return f"{what}: none"
    low, high = (rounded(v, 4 if 10 <= abs(v) < 100 else 3) for v in (finite.min(), finite.max()))
    return f"{what}: {low}" if low == high else f"{what}: {low} to {high}"


def near(what: str, values: ArrayLike, target: float, tolerance: float) -> Test:
    return _test(_span(what, values), np.abs(np.subtract(values, target)) <= tolerance)


def above(what: str, values: ArrayLike, bound: float) -> Test:
    """Beyond the bound by more than rounding."""
    return _test(_span(what, values), np.greater(values, bound + EXACT * abs(bound)))


def below(what: str, values: ArrayLike, bound: float) -> Test:
    return _test(_span(what, values), np.less(values, bound - EXACT * abs(bound)))


def at_most(what: str, values: ArrayLike, bound: float) -> Test:
    return _test(_span(what, values), np.less_equal(values, bound + EXACT * abs(bound)))


def gains(what: str, values: ArrayLike) -> Test:
    return above(what, values, THRESHOLD)


def no_gain(what: str, values: ArrayLike) -> Test:
    return at_most(what, values, THRESHOLD)


def worded(found: str, test: Test) -> Test:
    """The same test, with what it found in other words."""
    return test._replace(found=found)


def equal(what: str, values: ArrayLike, expected: ArrayLike) -> Test:
    gap = np.abs(np.asarray(values) / np.asarray(expected) - 1)
    worst = np.max(gap, initial=0)
    size = (
        f"agrees to {EXACT:g}" if worst <= EXACT else f"is off by up to {rounded(100 * worst, 2)}%"
    )
    return _test(f"{what} {size}", gap <= EXACT)


def lies_in(phases: ArrayLike, expected: str) -> Test:
    found = ", ".join(dict.fromkeys(np.ravel(phases)))
    return _test(f"peak at {found}", np.asarray(phases) == expected)


class Ledger:
    """Collects claims. `combine` makes one share of a claim's tests; `min` takes the worst."""

    def __init__(self, combine: Callable[[list[float]], float] = fmean) -> None:
        self._combine = combine
        self._claims: dict[str, Claim] = {}
        self._groups: dict[str, str] = {}  # the line of the tally that each claim belongs to
        self._section = self._basis = self._topic = ""

    def begin(self, section: str, basis: str, topic: str = "") -> None:
        """The section and the basis of the claims that follow, and their topic in the tally."""
        self._section, self._basis, self._topic = section, basis, topic

    def record(
        self,
        name: str,
        claim: str,
        paper: str,
        *tests: Test,
        kind: str = "result",
        calibration: str = "",
        hindsight: bool = False,
    ) -> Claim:
        """Judge a claim by its tests, and keep it.

        `calibration` names a constant that was inferred so as to make it true, and `hindsight`
        says that its criterion was chosen with the results in view.
        """
        if kind not in KINDS:
            raise ValueError(checks.unknown("kind", kind, KINDS))
        found = "; ".join(test.found for test in tests)
        verdict = Test(found, self._combine([test.share for test in tests])).verdict
        notes = [HINDSIGHT] if hindsight else []
        if calibration:
            notes.append(f"CALIBRATION of {calibration}, not evidence")
        basis = "; ".join([self._basis, *notes])
        self._claims[name] = Claim(name, self._section, claim, paper, found, verdict, basis, kind)
        self._groups[name] = f"{self._topic} ({self._basis})" if self._topic else self._basis
        return self._claims[name]

    def check(
        self,
        name: str,
        claim: str,
        paper: str,
        *tests: Test,
        kind: str = "result",
        calibration: str = "",
        hindsight: bool = False,
    ) -> None:
        """`record` a claim, and show it with its verdict."""
        judged = self.record(
            name, claim, paper, *tests, kind=kind, calibration=calibration, hindsight=hindsight
        )
        text = f"{claim}.<br>Paper: {paper}. Here, {judged.computed}.".replace("*", r"\*")
        say(f"**{judged.marked_verdict.capitalize()}:** {text} (`{name}`)")

    def table(self, *sections: str) -> Table:
        """The claims of these sections, with the identities last."""
        own = [claim for claim in self._claims.values() if claim.section in sections]
        own.sort(key=lambda claim: claim.kind == "identity")
        rows = [(c.claim, c.paper, c.computed, c.marked_verdict, c.id) for c in own]
        return Table(["statement", "the paper", "we find", "verdict", "id"], rows)

    def __getitem__(self, name: str) -> Claim:
        return self._claims[name]

    def tally(self) -> Table:
        """Count the results. Identities cannot fail, and conclusions would count results twice."""
        groups: dict[str, Counter[str]] = {}
        calibration: Counter[str] = Counter()
        for claim in self._claims.values():
            if claim.kind == "result" and "CALIBRATION" in claim.basis:
                calibration[claim.verdict] += 1
            elif claim.kind == "result":
                groups.setdefault(self._groups[claim.id], Counter())[claim.verdict] += 1
        groups["all the evidence"] = sum(groups.values(), Counter())
        groups["calibration, not evidence"] = calibration
        rows = [(basis, *(n[v] for v in VERDICTS), n.total()) for basis, n in groups.items()]
        return Table(["rests on", *VERDICTS, "total"], rows)

    def save(self, folder: str | os.PathLike[str]) -> Table:
        write_csv(Path(folder) / "claims.csv", Claim._fields, self._claims.values())
        return Table(Claim._fields, self._claims.values())
