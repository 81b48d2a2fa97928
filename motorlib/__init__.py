"""Interacting molecular motors at maximum power, after Golubeva and Imparato (arXiv:1306.6101).

These are the public names. The physics is in `model/`, `theory/` and `lattice/`.
"""

import sys

from .compat import paths
from .fitting.fit import Fit, fit_motor
from .lattice.exact import exact_state
from .lattice.simulation import Run, simulate
from .model.motor import Motor
from .model.motor_file import load_motor
from .model.state import State
from .model.tracks import Free, Langmuir, Open, Ring
from .reading.measurements import Measurements
from .reading.read import read_measurements
from .stored.peaks import Case
from .stored.study import Study
from .theory.phases import phase_boundaries, thresholds
from .theory.power import max_power
from .theory.run_length import run_length
from .theory.stall import stall_force
from .theory.steady import steady_state

__version__ = "0.5.0"

__all__ = [
    "Case",
    "Fit",
    "Free",
    "Langmuir",
    "Measurements",
    "Motor",
    "Open",
    "Ring",
    "Run",
    "State",
    "Study",
    "exact_state",
    "fit_motor",
    "load_motor",
    "max_power",
    "phase_boundaries",
    "read_measurements",
    "run_length",
    "simulate",
    "stall_force",
    "steady_state",
    "thresholds",
]

sys.meta_path.insert(0, paths.OldPaths())
__getattr__ = paths.old_names(__name__)
