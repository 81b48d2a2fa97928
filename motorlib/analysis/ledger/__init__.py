"""The paper's statements, each beside the test that judges it in mean field.

A file for each part of the paper: `model_i` (section II), `model_i_max_power` (III), `model_ii`
(IV), `model_ii_max_power` (V), `conclusions` (VI) and `appendices`. To find a check, search them
for its id. `reading` says how a claim is written down, and `cases` has the tables that they share.
"""

from ..claims import Ledger

__all__ = ["check_paper"]


def check_paper(alpha: float = 5, beta0: float = 3, adp: float = 50, pi: float = 1000) -> Ledger:
    """Judge every statement. `alpha` is the low entry rate; the high one is ten times that."""
    # These bring in pandas, which most notebooks can do without.
    from . import appendices, conclusions, model_i, model_i_max_power, model_ii, model_ii_max_power
    from .cases import Cases
    from .reading import with_tests

    cases, ledger = Cases(alpha, beta0, adp, pi), Ledger(combine=min)
    files = model_i, model_i_max_power, model_ii, model_ii_max_power, conclusions, appendices
    for section, basis, topic, checks in (part for file in files for part in file.PARTS):
        ledger.begin(section, basis, topic)
        for (name, claim, paper, kind, calibration, hindsight), tests in with_tests(checks, cases):
            ledger.record(
                name, claim, paper, *tests, kind=kind, calibration=calibration, hindsight=hindsight
            )
    return ledger
