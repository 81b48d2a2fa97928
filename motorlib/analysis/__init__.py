"""What several notebooks ask of the solvers. Start with `paper`, which has the paper's cases.

`verdicts` reads our reading of its curves. `ledger` tests its statements by the criteria of
`claims`, `ensemble` varies kinesin's rates, and `report` studies a reader's motor.
"""

from ..theory.sweeps import best_curve, dmu_grid, load_curve, with_gaps
from . import ensemble, ledger, microtubule, paper, report

__all__ = [
    "best_curve",
    "dmu_grid",
    "ensemble",
    "ledger",
    "load_curve",
    "microtubule",
    "paper",
    "report",
    "with_gaps",
]
