"""The lattice with no approximation: `exact` for a few sites, `simulation` for many.

Start with `simulation`. It runs a `trajectory` in the compiled `event_loop`, takes its error bars
from `averages`, and foresees its `cost`. `peaks` locates a simulated maximum of power. A `study`
keeps a notebook's slow results: long runs in `run_store`, the closures' maxima in `maxima_store`.
"""

from ..model.rules import Lattice
from ..model.state import LatticeState
from .peaks import Case
from .study import Study

__all__ = ["Case", "Lattice", "LatticeState", "Study"]  # version 0.1 had the middle two here
