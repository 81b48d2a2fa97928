"""The slow solvers that notebooks 02 and 04 write out agree with the library."""

import ast
import json
from itertools import product

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

from motorlib import Open, Ring, load_motor, stall_force, steady_state
from motorlib.command import bundle


def functions_of(number, **names):
    (path,) = bundle.choose([number])
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    code = ast.parse("\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "code"))
    code.body = [node for node in code.body if isinstance(node, ast.FunctionDef)]
    names |= {"np": np, "brentq": brentq, "minimize_scalar": minimize_scalar}
    exec(compile(code, path.name, "exec"), names)
    return names


@pytest.mark.parametrize(("alpha", "beta"), [(5, 3), (3, 5), (60, 70)])
def test_model_i_by_hand(alpha, beta):
    by_hand = functions_of("02", p=1.33e-7 * np.exp(20), q=1.33e-7)
    state = steady_state(load_motor("asep"), Open(alpha=alpha, beta0=beta), dmu=20, force=0)
    phase, *numbers = by_hand["pick_phase"](alpha, beta)
    assert phase == state.phase and numbers == pytest.approx([state.density, state.current])
    assert by_hand["relax"](alpha, beta)[1] == pytest.approx(state.current, rel=0.01)


@pytest.mark.parametrize("name", ["asep", "kinesin6-visscher", "kinesin7-reconstructed"])
def test_any_network_by_hand(name):
    motor = load_motor(name)
    by_hand = functions_of("04", kinesin=motor, edges=motor.edges, dmu=20)
    for force in stall_force(motor, dmu=20) * np.array([0, 0.4, 0.8]):
        for exclusion in ("mechanical", "strong"):
            state = steady_state(motor, Ring(density=0.7, exclusion=exclusion), dmu=20, force=force)
            _, steps, atp = by_hand["solve_ring"](0.7, force, exclusion)
            expected = [state.velocity, state.hydrolysis_rate]
            assert [motor.step_size * steps, atp] == pytest.approx(expected, rel=1e-6)
        for alpha, beta in product([0.5, 50], [3, 30]):
            state = steady_state(motor, Open(alpha=alpha, beta0=beta), dmu=20, force=force)
            phase, *numbers = by_hand["solve_open"](force, alpha, beta)
            assert phase == state.phase
            assert numbers == pytest.approx([state.density, state.velocity], rel=1e-4)
