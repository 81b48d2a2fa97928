from .mean_field import steady_state
from .motor_file import load_motor
from .power import max_power
from .stall import stall_force
from .tracks import Free, Langmuir, Open, Ring
