"""What the notebooks draw and print with. It solves nothing. Start with `style`.

`figures` makes panels, `diagrams` sketches, and `phase_diagram` that diagram. `saving` writes a
figure with its caption, and with the numbers that `plotted` reads back from it. `reference` lays
a reader's points over it.
"""

from ..common.notebooks import DATA, changed_parameters, listed, switch
from ..common.progress import notice
from ..common.tables import Table, literal, say, span
from ..compat import paths
from ..model.sources import is_reconstructed
from . import diagrams, figures, style

__all__ = [
    "DATA",
    "Table",
    "changed_parameters",
    "diagrams",
    "figures",
    "is_reconstructed",
    "listed",
    "literal",
    "notice",
    "say",
    "span",
    "style",
    "switch",
]
__all__ += list(paths.NAMES[__name__])
__getattr__ = paths.old_names(__name__)
