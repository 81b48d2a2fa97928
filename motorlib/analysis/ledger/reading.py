"""How a claim is written down, and how the paper's words become numbers.

A check yields a `Says` and then the tests of it, and so on for each of its claims.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from ..claims import Test
from .cases import Cases

#: What "essentially", "about", "significantly" and a limit allow.
ESSENTIALLY, ABOUT, CLEARLY, LIMIT = 0.05, 0.2, 1.1, 0.01
#: What a claim rests on.
PRINTED = "printed constants"
SECOND_HAND = "second-hand rates, inferred concentrations"
RECONSTRUCTED = "seven-state reconstruction, inferred concentrations"


class Says(NamedTuple):
    id: str
    claim: str
    paper: str
    kind: str = "result"
    calibration: str = ""  # a constant that was inferred so as to make it true
    hindsight: bool = False  # its criterion was chosen with the results in view


Identity = partial(Says, kind="identity")
Claims = Iterator[Says | Test]


def with_tests(
    checks: Iterable[Callable[[Cases], Claims]], cases: Cases
) -> list[tuple[Says, list[Test]]]:
    """Run the checks, and give each claim the tests that follow it."""
    claims: list[tuple[Says, list[Test]]] = []
    for check in checks:
        for item in check(cases):
            if isinstance(item, Says):
                claims.append((item, []))
            else:
                claims[-1][1].append(item)
    return claims
