"""The lattice with no approximation: `exact` for a few sites, `simulation` for many.

Start with `simulation`. It runs a `trajectory` in the compiled `event_loop`, takes its error bars
from `averages`, and foresees its `cost`. `peaks` locates a simulated maximum of power. `run_store`
keeps long runs, and `maxima_store` the closures' slow maxima.
"""

from ..model.rules import Lattice
from ..model.state import LatticeState

__all__ = ["Lattice", "LatticeState"]  # where version 0.1 had them
