"""Interacting molecular motors at maximum power, after Golubeva and Imparato (arXiv:1306.6101).

The names listed here are the library's stable interface. The modules themselves serve these names
and the notebooks, and may change.
"""

from .exact import exact_state
from .fit import fit_motor
from .mean_field import steady_state
from .measurements import read_measurements
from .motor_file import load_motor
from .phases import phase_boundaries, thresholds
from .power import max_power
from .simulation import simulate
from .stall import stall_force
from .tracks import Free, Langmuir, Open, Ring

__all__ = [
    "Free",
    "Langmuir",
    "Open",
    "Ring",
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
