"""The lattice with no approximation: `exact` for a few sites, `simulation` for many.

`peaks` locates a simulated maximum of power, and `run_store` keeps its long runs.
"""

from ..model.rules import Lattice
from ..model.state import LatticeState

__all__ = ["Lattice", "LatticeState"]  # where version 0.1 had them
