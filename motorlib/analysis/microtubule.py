"""From what a laboratory knows of a microtubule, to the rates of binding and letting go."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logit

from ..common import checks
from ..common.checks import Array, Indices, Value
from ..model.motor import Motor
from ..model.tracks import Free, Langmuir
from ..theory.roots import bracketed_root
from ..theory.run_length import run_length
from ..theory.steady import steady_state


def letting_go(motor: Motor, state: str | None = None) -> Motor:
    """The motor, made to bind in and let go from one state: by default, its entry state."""
    return replace(motor, entry=state or motor.entry, exits=(state or motor.entry,))


def rounded(values: ArrayLike, digits: int = 4) -> Value:
    """To so many digits, so that every machine asks for the same stored results."""
    return np.vectorize(lambda value: float(f"{value:.{digits}g}"), otypes=[float])(values)[()]


def track(
    motor: Motor, length: float, occupancy: ArrayLike, dmu: ArrayLike, idling: ArrayLike
) -> Langmuir:
    """Langmuir kinetics with this run length (nm) and this share of sites taken, both unloaded.

    The rate of binding is found by pairs. `occupancy`, `dmu` and `idling` broadcast.
    """
    length = checks.number("run_length", length, motor.step_size, 1e9, "nm (one step or more)")
    share = checks.numbers("occupancy", occupancy, 0.001, 0.999, "(the share of sites taken)")
    shape, case = checks.flatten(occupancy=share, dmu=checks.dmu_values(dmu), idling=idling)
    speed = steady_state(motor, Free(), dmu=case["dmu"], force=0).velocity
    detach = rounded(run_length(motor, Langmuir(beta0=1), dmu=case["dmu"], force=0) / length)
    if not (speed / length > 1e-6).all():
        raise ValueError(
            f"{motor.name} cannot reach a run_length of {length:g} nm at dmu = "
            f"{case['dmu'][speed.argmin()]:g}, where it moves at {speed.min():.2g} nm/s"
        )

    def excess(log_attach: Array, which: Indices) -> Array:
        bath = Langmuir(alpha=np.exp(log_attach), beta0=detach[which], idling=case["idling"][which])
        state = steady_state(motor, bath, dmu=case["dmu"][which], force=0, closure="pair")
        return logit(state.density.clip(1e-15, 1 - 1e-15)) - logit(case["occupancy"][which])

    guess = np.log(speed / length) + logit(case["occupancy"])  # if a crowd did not change the stay
    low, high, every = guess - 6, guess + 12, np.arange(len(guess))
    root = bracketed_root(excess, low, high, excess(low, every), excess(high, every), 1e-6)
    if (missed := np.abs(excess(root, every)) > 0.01).any():
        wanted = case["occupancy"][missed][0]
        raise ValueError(f"no rate of binding gives {motor.name} an occupancy of {wanted:g}")
    attach = rounded(np.exp(root)).reshape(shape)
    return Langmuir(alpha=attach, beta0=detach.reshape(shape), idling=idling)


def nearest_phi(motor: Motor, dmu: float, measured: float = 1.3) -> tuple[float, float]:
    """The φ that brings a lone motor's δ nearest to a `measured` one (nm), and its δ at that φ.

    The run length falls with an opposing load F about as exp(−Fδ/kT); δ is fitted from 1 to 4 pN.
    The default is kinesin's, from Schnitzer et al. (2000), read second-hand. A motor that stalls
    within those loads has an infinite δ. `motor` lets go from one state: see `letting_go`.
    """
    measured, loads = checks.number("measured", measured, 0, 1000, "nm"), np.linspace(1, 4, 13)
    lengths = run_length(motor, Langmuir(), dmu=checks.number("dmu", dmu, -100, 100), force=-loads)
    if lengths.min() <= 0:
        return 0.0, np.inf
    at_zero = -np.polyfit(loads, np.log(lengths), 1)[0] * motor.kT
    # φ shortens every run by exp(−φ F step / kT), and so adds φ steps to δ.
    phi = round(float(np.clip((measured - at_zero) / motor.step_size, 0, 1)), 3)
    return phi, float(at_zero + phi * motor.step_size)
