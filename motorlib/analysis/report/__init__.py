"""What a crowd does to a reader's motor, for the report of notebook 09. Start with `findings`.

`findings` solves the crowd and collects the doubts, `check` compares that with a simulation, and
`verdict` puts the result in words.
"""

from ...fitting.velocities import predicted
from .findings import Findings, plain
from .verdict import verdict

__all__ = ["Findings", "plain", "predicted", "verdict"]
