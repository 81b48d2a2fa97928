"""The table of claims: the paper's statements, each beside the test that judges it in mean field.

The statements are in `statements.csv`, each with the name of its check. The checks have a file for
each part of the paper and one for the `identities`, and share the results in `cases`. `checks` runs
them, and `table` collects and shows the verdicts.
"""

from ...model.motor import Motor
from ...model.motor_file import load_motor
from .. import paper
from ..claims import moves_to
from .table import Ledger

__all__ = ["check_paper", "moves_to"]


def check_paper(
    alpha: float = 5,
    beta0: float = 3,
    adp: float | None = None,
    pi: float | None = None,
    *,
    six: Motor | None = None,
    seven: Motor | None = None,
    threshold: float = paper.THRESHOLD,
) -> Ledger:
    """Judge every statement. `alpha` is the low entry rate; the high one is ten times that.

    `six` and `seven` replace the presets. `adp` and `pi`, if set, replace those of every motor.
    """
    from . import checks  # this brings in pandas, which most notebooks can do without

    if not all(motor is None or isinstance(motor, Motor) for motor in (six, seven)):
        raise ValueError("six and seven must be motors, as load_motor gives them")
    levels = {name: level for name, level in [("adp", adp), ("pi", pi)] if level is not None}
    six = six or load_motor("kinesin6-carter-cross")
    seven = seven or load_motor("kinesin7-reconstructed")
    given = six, load_motor("kinesin6-visscher"), seven
    motors = [motor.with_parameters(**levels) for motor in given]
    return checks.judge(checks.Cases(motors, alpha, beta0, threshold))
