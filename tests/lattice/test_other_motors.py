"""One-way transitions and load factors on chemistry, on the lattice."""

import dataclasses

import numpy as np
import pytest

from motorlib import Free, Langmuir, Open, Ring, exact_state, load_motor, simulate, steady_state
from motorlib.command.bundle import DATA
from motorlib.stored.peaks import Case, lattice_peaks
from motorlib.stored.run_store import RunStore

SUBSTEP = """
format = 2
name = "substep"
step_size = 8.0
kT = 4.1
states = ["a", "b"]
entry = "a"
exit = ["a", "b"]
parameters = { adp = 50, pi = 1000 }

[[transitions]]
from = "a"
to = "b"
binds = "ATP"
forward = 2
backward = 20
theta_forward = -0.1
theta_backward = 0.4

[[transitions]]
from = "b"
to = "a"
step = 1
releases = ["ADP", "Pi"]
forward = 100
backward = "balance"
theta_forward = 0.3
theta_backward = 0.4
"""


@pytest.fixture(params=["myosin_v", "one_way_stepper", "substep"])
def motor(request, motor_from):
    if request.param == "substep":
        return motor_from(SUBSTEP)
    return load_motor(DATA / f"{request.param}.toml")


@pytest.mark.parametrize(
    "track",
    [Ring(), Open(), Open(exclusion="strong"), Langmuir(alpha=1), Open(attach=1, detach=2)],
    ids=["ring", "open", "strong", "langmuir", "binding"],
)
def test_the_simulator_agrees_with_the_exact_solver(motor, track):
    if track.binds:  # through the state that waits to step, or a one-way motor jams for good
        motor = dataclasses.replace(motor, entry=motor.states[1], exits=motor.states[1:])
    at = {"dmu": 20, "force": [-1.5, 0.5], "sites": 4}
    exact, run = exact_state(motor, track, **at), simulate(motor, track, duration=3e3, seed=1, **at)
    assert run.converged.all()
    for name in ("velocity", "hydrolysis_rate", "density"):
        miss = np.abs(getattr(run, name) - getattr(exact, name))
        assert (miss <= 4 * getattr(run, f"{name}_error") + 1e-12).all(), name


def test_one_motor_on_a_ring_is_free(motor):
    at = {"dmu": 20, "force": [-2, 0, 1]}
    alone = steady_state(motor, Free(), **at).velocity
    assert exact_state(motor, Ring(density=0.25), sites=4, **at).velocity == pytest.approx(alone)


def test_the_maximum_of_a_motor_that_never_stalls(tmp_path):
    motor = load_motor(DATA / "one_way_stepper.toml")
    exact = exact_state(motor, Open(), dmu=20, force=np.linspace(-6, -1, 101), sites=4)
    (peak,) = lattice_peaks([Case(motor, Open(), 20, 4)], RunStore(tmp_path / "runs.csv"), 3000, 1)
    assert peak.reliable and 0 < exact.power.argmax() < 100
    assert peak.power == pytest.approx(exact.power.max(), abs=4 * peak.power_error)
