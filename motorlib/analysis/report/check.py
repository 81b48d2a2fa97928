"""Mean field, and pairs or triplets, against a simulation of the same finite track."""

from typing import NamedTuple

import numpy as np

from ...common.checks import Array
from ...lattice.cost import event_rate
from ...lattice.simulation import Run, simulate
from ...model.motor import Motor
from ...model.rules import Lattice
from ...model.state import State
from ...model.tracks import Free, Open
from ...theory.stall import end_force
from ...theory.steady import steady_state
from ..paper import CLOSURES

#: The events of the run at the best force. Each of the other four has a fifth as many.
EVENTS = 2e7
FIELDS = ("power", "efficiency")


class Check(NamedTuple):
    idling: float
    sites: int
    runs: list[Run]  # the last is at the best force
    theories: dict[str, State]  # by closure, along the force
    errors: dict[str, float]  # by closure

    def summary(self) -> str:
        errors = " and ".join(f"{e:.0%} for {CLOSURES[name]}" for name, e in self.errors.items())
        text = (
            f"Against a simulation of {self.sites} sites at an idling of {self.idling:g}, the "
            f"relative error beyond its noise is {errors}."
        )
        if unconverged := sum(not run.converged for run in self.runs):
            text += (
                f" That is a weak check: {unconverged} of {len(self.runs)} runs did not converge."
            )
        return text


def check(
    motor: Motor, track: Open, dmu: float, best: float, closure: str, sites: int, seed: int
) -> Check:
    """Simulate at the `best` force and at four others, and solve mean field and `closure` there."""
    reach = max(0.97 * end_force(motor, Free(), dmu=dmu), 2 * best)
    forces = np.append(reach * np.array([0.2, 0.4, 0.65, 0.85]), best)
    runs = []
    for force in forces:
        rate = event_rate(Lattice(motor=motor, track=track, dmu=dmu, force=force, sites=sites))
        duration = float(f"{(EVENTS if force == best else EVENTS / 5) / rate:.1g}")
        runs.append(
            simulate(motor, track, dmu=dmu, force=force, sites=sites, duration=duration, seed=seed)
        )
    if max(run.power for run in runs) <= 0:
        raise ValueError("the simulated motors did no work")

    along = np.union1d(forces, np.linspace(reach, 0, 17))
    theories, errors = {}, {}
    for name in dict.fromkeys(["mean-field", closure]):
        state = steady_state(motor, track, dmu=dmu, force=along, closure=name, sites=sites)
        rows = np.searchsorted(along, forces)
        theories[name] = state
        errors[name] = max(_error(runs, field, getattr(state, field)[rows]) for field in FIELDS)
    return Check(track.kept, sites, runs, theories, errors)


def _error(runs: list[Run], field: str, theory: Array) -> float:
    """The largest error beyond twice the simulation's own, as a share of the highest value."""
    values = np.array([getattr(run, field) for run in runs])
    noise = np.array([2 * getattr(run, f"{field}_error") for run in runs])
    if not values.max() > 0:  # as for the efficiency of a motor that uses no ATP
        return 0.0
    return float(np.fmax(np.abs(theory - values) - noise, 0).max() / values.max())
