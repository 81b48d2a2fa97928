"""Interacting molecular motors at maximum power, after Golubeva and Imparato (arXiv:1306.6101).

These are the public names. The paper's physics is in `model/` and `theory/`.
"""

import sys

from . import moved
from .fitting.fit import Fit, fit_motor
from .fitting.measurements import Measurements
from .fitting.reading import read_measurements
from .lattice.exact import exact_state
from .lattice.simulation import Run, simulate
from .model.motor import Motor
from .model.motor_file import load_motor
from .model.state import State
from .model.tracks import Free, Langmuir, Open, Ring
from .theory.phases import phase_boundaries, thresholds
from .theory.power import max_power
from .theory.stall import stall_force
from .theory.steady import steady_state

__version__ = "0.3.0"

__all__ = [
    "Fit",
    "Free",
    "Langmuir",
    "Measurements",
    "Motor",
    "Open",
    "Ring",
    "Run",
    "State",
    "exact_state",
    "fit_motor",
    "load_motor",
    "max_power",
    "phase_boundaries",
    "read_measurements",
    "simulate",
    "stall_force",
    "steady_state",
    "thresholds",
]

sys.meta_path.append(moved.OldPaths())
__getattr__ = moved.old_module
