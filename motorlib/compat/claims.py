"""`Ledger` and `check_paper` as versions 0.1 to 0.3 had them, with the criteria beside them."""

from collections.abc import Callable
from functools import wraps
from statistics import fmean
from typing import Any

from numpy.typing import ArrayLike

from ..analysis import claims, ledger, paper
from ..analysis.claims import Test
from ..analysis.ledger import table
from ..analysis.ledger.table import Claim, Says
from ..common import checks
from ..common.tables import say

KINDS = ("conclusion", "result", "identity")


def __getattr__(name: str) -> Any:
    return getattr(claims, name)


def gains(what: str, values: ArrayLike) -> Test:
    return claims.above(what, values, paper.THRESHOLD)


def no_gain(what: str, values: ArrayLike) -> Test:
    return claims.at_most(what, values, paper.THRESHOLD)


class Ledger(table.Ledger):
    """Collects claims one call at a time, from the cells of a notebook."""

    def __init__(self, combine: Callable[[list[float]], float] = fmean) -> None:
        super().__init__(combine)
        self._part = "", "", ""

    def begin(self, section: str, basis: str, topic: str = "") -> None:
        """The section and the basis of the claims that follow, and their topic in the tally."""
        self._part = section, basis, topic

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
        """Judge a claim by its tests, and keep it."""
        if kind not in KINDS:
            raise ValueError(checks.unknown("kind", kind, KINDS))
        afterwards = "yes" if hindsight else ""
        says = Says(name, claim, paper, kind, calibration, afterwards, *self._part)
        return self.add(says._replace(our_calibration=calibration), tests)

    @wraps(record, assigned=())  # for its signature
    def check(self, *arguments: Any, **options: Any) -> None:
        """`record` a claim, and show it with its verdict."""
        judged = self.record(*arguments, **options)
        text = f"{judged.claim}.<br>Paper: {judged.paper}. Here, {judged.computed}."
        text = text.replace("*", r"\*")
        say(f"**{self.marked_verdict(judged.id).capitalize()}:** {text} (`{judged.id}`)")


def check_paper(alpha: float = 5, beta0: float = 3, adp: float = 50, pi: float = 1000) -> Ledger:
    """Today's table of claims, to which a program can add its own."""
    extensible = Ledger(min)
    vars(extensible).update(vars(ledger.check_paper(alpha, beta0, adp, pi)))
    return extensible
