"""Which parameters to fit: those that the user names, or those that the data tell most about."""

from collections.abc import Sequence

import numpy as np

from ..model.motor import Motor
from ..reading.measurements import Measurements
from .search import Problem, linear_errors
from .velocities import response


def checked(motor: Motor, data: Measurements, free: Sequence[str]) -> list[str]:
    names = [free] if isinstance(free, str) else list(free) if np.iterable(free) else []
    if not names or not all(isinstance(n, str) for n in names) or len(set(names)) < len(names):
        raise ValueError(f"free must list parameters, each once, got {free!r}")
    for name in names:
        motor.with_parameters(**{name: motor.parameters.get(name, 1.0)})  # refuses a wrong name
        if name in ("adp", "pi") and getattr(data, name) is not None:
            raise ValueError(f"{name} cannot be fitted: the data give it")
        if not _can_move(motor, name):
            raise ValueError(
                f"{name} cannot be fitted: changing it would break detailed balance; "
                'leave a rate or load factor in each of its cycles to "balance" in the motor file'
            )
    return names


def _can_move(motor: Motor, name: str) -> bool:
    try:
        response(motor, name)
    except ValueError:
        return False
    return True


def informative(motor: Motor, data: Measurements) -> list[str]:
    """Greedily, the parameters that act most on the velocities, while all stay within 30%."""
    names = [n for n in motor.parameters if n not in ("adp", "pi") and _can_move(motor, n)]
    if not names:
        raise ValueError(f"{motor.name} has no parameter to fit; name its rates in [parameters]")
    problem = Problem(motor, data, names)
    noise = 1.0 if data.error is not None else 0.05 * np.sqrt(np.mean(data.velocity**2)) + 1e-9
    effect = problem.jacobian(problem.start) / noise * np.where(problem.is_rate, 1, 0.3)
    chosen: list[int] = []
    while len(chosen) < min(4, len(names), max(1, len(data) // 3)):
        # A slight preference for the earlier name settles ties alike on every machine.
        worst = {
            k: linear_errors(effect[:, [*chosen, k]]).max() * (1 + 1e-3 * k)
            for k in range(len(names))
            if k not in chosen
        }
        best = min(worst, key=worst.__getitem__)
        if chosen and worst[best] > 0.3:
            break
        chosen.append(best)
    return [names[k] for k in sorted(chosen)]
