"""The velocities that a motor predicts for a table, fast enough to try thousands of parameters.

Building a `Motor` for each trial would take most of a fit's time. But detailed balance is linear
in the logarithms of the rates, and in the load factors. So one changed motor for each parameter
tells how every rate follows it, and a trial only has to solve the master equation.
"""

from collections.abc import Sequence

import numpy as np

from ..common.checks import Array
from ..model.motor import Motor
from ..reading.measurements import Measurements

#: What a concentration of zero is taken as, in µM.
TRACE = 1e-9
#: The change of a parameter, or of its logarithm, from which its effect on the rates is found.
NUDGE = 0.01


def _constants(motor: Motor) -> Array:
    """[3, edge]: the log rate at 1 µM ATP, its slope in the load x, and the χ of its gate.

    A table gives ATP and not Δμ, so it is ATP that stays as it is when `adp` or `pi` changes.
    """
    exponents, chis = motor.edges.exponents, motor.edges.chis
    unloaded = exponents[:, 0] + exponents[:, 1] * motor.dmu_at(1.0)
    return np.array([unloaded, exponents[:, 2], exponents[:, 3:] @ chis])


def _scales(values: Array) -> Array:
    """[3, parameter]: what each row of `_constants` is linear in."""
    return np.array([np.log(np.maximum(values, 1e-300)), values, values])


def response(motor: Motor, name: str) -> Array:
    """How `_constants` change with a parameter. A ValueError if balance lets it not move."""
    value = motor.parameters[name]
    if not motor.is_load_factor(name):
        other = value * np.exp(-NUDGE if value > 1 else NUDGE)
    else:
        other = value + (-NUDGE if value > 0.5 else NUDGE)
    change = _constants(motor.with_parameters(**{name: other})) - _constants(motor)
    change[np.abs(change) < 1e-11] = 0  # rounding
    step = np.diff(_scales(np.array([value, other])))
    return np.divide(change, step, out=np.zeros_like(change), where=step != 0)


def _orders(motor: Motor, product: str) -> Array:
    """The power of the concentration of "adp" or "pi" in each rate."""
    try:
        return response(motor, product)[0].round(6)
    except ValueError:
        raise ValueError(
            f"the data give {product}, but {motor.name} is in detailed balance only at its own; "
            'say in the motor file which transition releases it, or leave a rate to "balance"'
        ) from None


class Velocities:
    """Called with values for the parameters `names`, it gives the velocity at each measurement."""

    def __init__(self, motor: Motor, data: Measurements, names: Sequence[str]) -> None:
        self.motor, self.x = motor, motor.load(data.force)
        self.base, self.start = _constants(motor), np.array([motor.parameters[n] for n in names])
        self.slopes = np.reshape([response(motor, n) for n in names], (-1, *self.base.shape))
        self.unused = []  # columns of the data that vary, to no effect on this motor

        # What each row's concentrations add to the log rates.
        self.solution = np.outer(motor.edges.exponents[:, 1], np.log(data.atp))
        for name in ("adp", "pi"):
            if (levels := getattr(data, name)) is not None:
                orders = _orders(motor, name)
                excess = np.log(np.maximum(levels, TRACE) / motor.parameters[name])
                self.solution += np.outer(orders, excess)
                if np.ptp(levels) and not orders.any():
                    self.unused.append(name)

    def __call__(self, values: Array) -> Array:
        change = _scales(values) - _scales(self.start)
        constants = self.base + np.einsum("cp,pce->ce", change, self.slopes)
        unloaded, slope, chi = constants[:, :, None]
        gate = np.log(2) - np.logaddexp(0, chi * self.x)
        rates = np.exp(np.clip(unloaded + self.solution + slope * self.x + gate, -250, 250))
        edges, count = self.motor.edges, len(self.motor.states)
        matrix = np.zeros((count, count, len(self.x)))
        for (source, target), rate in zip(edges.ends.tolist(), rates, strict=True):
            matrix[source, target] += rate
        flux = _stationary(matrix)[edges.ends[:, 0]] * rates
        return np.clip(self.motor.step_size * (edges.steps @ flux), -1e12, 1e12)


def predicted(motor: Motor, data: Measurements) -> Array:
    """The velocity of the motor as it is, at the conditions of each measurement."""
    return Velocities(motor, data, [])(np.zeros(0))


def _stationary(rates: Array) -> Array:
    """[state, row] from [from, to, row], by the elimination of Grassmann, Taksar and Heyman."""
    # Reduction: take out the last state, and pass what entered it on to where it would go next.
    leaving = np.ones(rates.shape[1:])
    for k in range(len(rates) - 1, 0, -1):
        leaving[k] = rates[k, :k].sum(axis=0) + 1e-300
        rates[:k, :k] += rates[:k, k, None] * (rates[k, :k] / leaving[k])
    # Substitution: put the states back, each with the share that balances its flux in and out.
    shares = np.ones(rates.shape[1:])
    for k in range(1, len(rates)):
        entering = (shares[:k] * rates[:k, k]).sum(axis=0)
        shares[:k] *= leaving[k] / (leaving[k] + entering)
        shares[k] = entering / (leaving[k] + entering)
    return shares
