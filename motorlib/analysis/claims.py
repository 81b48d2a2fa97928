"""The criteria by which a statement is tested, and the landmarks that they are applied to.

A test asks what the paper's sentence asserts, of the cases that it names and to the precision that
it gives. Notebook 06 lists how each wording is read.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..common.tables import rounded, span
from ..model.motor import Motor
from ..model.tracks import Open
from ..theory.phases import thresholds
from . import paper

VERDICTS = ("reproduced", "partly", "not reproduced", "untested")
#: Numbers this close, relative to their size, are equal: it is the solver's stated precision.
EXACT = 1e-6
#: What "essentially", "about", "significantly" and a limit allow.
ESSENTIALLY, ABOUT, CLEARLY, LIMIT = 0.05, 0.2, 1.1, 0.01
#: The share of the cases that "generally" and "most" ask for.
MOST = 0.75
#: The six-state rates that we read second-hand.
RATES = ("step_forward", "step_back", "adp_off", "hydrolysis", "pi_on", "atp_on", "atp_off")


class Test(NamedTuple):
    found: str  # what was computed, in words
    share: float  # of its cases that pass; NaN if it has no case

    @property
    def verdict(self) -> str:
        """All cases pass: reproduced. At least half: partly. Fewer: not reproduced."""
        if math.isnan(self.share):
            return "untested"
        return VERDICTS[0 if self.share == 1 else 1 if self.share >= 0.5 else 2]


def counted(found: str, passed: ArrayLike) -> Test:
    cases = np.ravel(passed)
    if not cases.size:
        return Test("no case arises with these constants", math.nan)
    tally = f" ({cases.sum()} of {cases.size} cases pass)" if 0 < cases.sum() < cases.size else ""
    return Test(found + tally, float(cases.mean()))


def judged(what: str, values: ArrayLike, passed: ArrayLike) -> Test:
    """Quote the range of the values. A case fails if its value is not a finite number."""
    return counted(f"{what}: {span(values, _short)}", np.isfinite(values) & np.asarray(passed))


def _short(value: float) -> str:
    return rounded(value, 4 if 10 <= abs(value) < 100 else 3)


def near(what: str, values: ArrayLike, target: float, tolerance: float) -> Test:
    return judged(what, values, np.abs(np.subtract(values, target)) <= tolerance)


def above(what: str, values: ArrayLike, bound: float) -> Test:
    """Beyond the bound by more than rounding."""
    return judged(what, values, np.greater(values, bound + EXACT * abs(bound)))


def below(what: str, values: ArrayLike, bound: float) -> Test:
    return judged(what, values, np.less(values, bound - EXACT * abs(bound)))


def at_most(what: str, values: ArrayLike, bound: float) -> Test:
    return judged(what, values, np.less_equal(values, bound + EXACT * abs(bound)))


def differs(what: str, values: ArrayLike, other: float) -> Test:
    """By more than rounding, in either direction."""
    return judged(what, values, np.abs(np.divide(values, other) - 1) > EXACT)


def mostly(test: Test) -> Test:
    """The same test, for a statement that allows exceptions."""
    return test._replace(share=1.0) if test.share >= MOST else test


def lowers(what: str, ratios: ArrayLike) -> Test:
    """Ratios below 1. A ratio of exactly 1 is no effect, and passes only if such cases are few."""
    no_effect = np.abs(np.subtract(ratios, 1)) <= EXACT
    few = no_effect.sum() < no_effect.size / 2
    return at_most(what, ratios, 1) if few else below(what, ratios, 1)


def equal(what: str, values: ArrayLike, expected: ArrayLike) -> Test:
    gap = np.abs(np.asarray(values) / np.asarray(expected) - 1)
    if np.all(gap <= EXACT):
        return counted(f"{what} agrees to {EXACT:g}", gap <= EXACT)
    return judged(f"relative error of {what}", gap, gap <= EXACT)


def lies_in(phases: ArrayLike, expected: str) -> Test:
    found = " or ".join(dict.fromkeys(np.ravel(phases)))
    return counted(f"maximum power at {found}", np.asarray(phases) == expected)


def worded(found: str, *tests: Test) -> Test:
    """The weakest of these tests, with what they found in other words."""
    return Test(found, float(np.min([test.share for test in tests])))


def moves_to(motor: Motor, track: Open, *phases: str, **dmu_range: float) -> list[float]:
    """The first Δμ at which the maximum of power moves to each phase; NaN if it never does."""
    moves = thresholds(motor, track, **dmu_range)
    return [min((m.dmu for m in moves if m.above == phase), default=math.nan) for phase in phases]


def window(dmu: ArrayLike, gains: ArrayLike, threshold: float) -> tuple[float, float]:
    """The first and the last Δμ at which a curve gains; NaN if it never does."""
    gaining = np.asarray(dmu)[paper.gains(gains, threshold)]
    return (gaining.min(), gaining.max()) if gaining.size else (math.nan, math.nan)
