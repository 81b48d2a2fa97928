"""What the notebooks draw and print with. Start with `style`, which says what each mark means.

`figures` makes panels, `diagrams` sketches, and `phase_diagram` that diagram. `saving` writes a
figure with the numbers that `plotted` reads back from it. `paper` has the paper's conventions,
and `ledger` tests its statements, by the criteria of `claims`. `ensemble` varies kinesin's rates,
`summary` has the numbers and the figure of notebook 00, and `report` studies a reader's motor.
"""

from ..common.notebooks import DATA, listed, switch
from ..common.tables import Table, literal, say
from ..model.motor_file import is_reconstructed
from ..theory.sweeps import best_curve, dmu_grid, load_curve
from . import diagrams, ensemble, figures, ledger, paper, style, summary
from .report.sections import Report

__all__ = [
    "DATA",
    "Report",
    "Table",
    "best_curve",
    "diagrams",
    "dmu_grid",
    "ensemble",
    "figures",
    "is_reconstructed",
    "ledger",
    "listed",
    "literal",
    "load_curve",
    "paper",
    "say",
    "style",
    "summary",
    "switch",
]
