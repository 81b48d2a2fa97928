"""What several notebooks ask of the solvers. Start with `paper`, which has the paper's cases.

`ledger` tests the paper's statements by the criteria of `claims`, `ensemble` varies kinesin's
rates, and `report` studies a reader's motor.
"""

from ..theory.sweeps import best_curve, dmu_grid, load_curve
from . import ensemble, ledger, microtubule, paper
from .report.sections import Report

__all__ = [
    "Report",
    "best_curve",
    "dmu_grid",
    "ensemble",
    "ledger",
    "load_curve",
    "microtubule",
    "paper",
]
