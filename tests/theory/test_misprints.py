"""Each misprint in docs/misprints.md that a number can show: printed fails, corrected holds."""

import numpy as np
import pytest

from motorlib import Free, Langmuir, Open, max_power, steady_state
from motorlib.theory.kinetics import occupancy


def test_sign_in_the_backward_rate(asep):
    work = -3 * 8 / 4.1  # fa/T
    p, q = np.exp(asep.log_rates(20, -3))
    assert p / q == pytest.approx(np.exp(20 + work))
    assert q == pytest.approx(1.33e-7 * np.exp(-0.7 * work), rel=1e-9)
    assert p / (1.33e-7 * np.exp(0.7 * work)) != pytest.approx(np.exp(20 + work))


def test_sign_in_the_continuity_equation(asep):
    p, q = np.exp(asep.log_rates(20, 0))

    def densities(sign):
        """Of a track that starts empty, for five seconds or until one leaves 0…1."""
        rho = np.zeros(20)
        for _ in range(2500):
            bonds = p * rho[:-1] * (1 - rho[1:]) - q * rho[1:] * (1 - rho[:-1])
            rho = rho + 0.002 * sign * np.diff([5 * (1 - rho[0]), *bonds, 30 * rho[-1]])
            if rho.min() < 0 or rho.max() > 1:
                break
        return rho

    bulk = steady_state(asep, Open(alpha=5, beta0=30), dmu=20, force=0).density
    assert densities(sign=-1)[10] == pytest.approx(bulk, rel=1e-6)
    assert densities(sign=+1).min() < 0


def test_langmuir_balance(asep):
    rho = steady_state(asep, Langmuir(), dmu=20, force=0).density
    assert rho == pytest.approx(5 / 8)  # as the paper itself goes on to say
    assert 5 * (1 - rho) - 3 * rho == pytest.approx(0)
    assert 5 * rho * (1 - rho) - 3 * rho != pytest.approx(0)


def test_ratio_in_the_transition_force(asep):
    force = max_power(asep, Open(phi=0.1), dmu=30).force
    assert force == pytest.approx(-np.log(5 / 3) * 4.1 / 0.8)
    assert force != pytest.approx(-np.log(5 * 3) * 4.1 / 0.8)


def inflows(motor):
    """net(i, j): the stationary net flux from state i to state j."""
    log_rates = motor.log_rates(20, -3)
    flux = np.zeros((len(motor.states) + 1,) * 2)
    flux[tuple(motor.edges.ends.T + 1)] = occupancy(motor, log_rates)[
        motor.edges.ends[:, 0]
    ] * np.exp(log_rates)
    return lambda i, j: flux[i, j] - flux[j, i]


def test_six_state_master_equations(kinesin):
    net = inflows(kinesin)
    for k in (2, 3, 5):
        assert net(k - 1, k) - net(k, k + 1) == pytest.approx(0, abs=1e-9)
        assert abs(net(k - 1, k) + net(k, k + 1)) > 0.1
    assert net(3, 4) - net(4, 5) == pytest.approx(net(4, 1))  # so the step cannot be left out
    assert net(4, 1) > 1


def test_seven_state_master_equations(seven):
    net = inflows(seven)
    assert net(4, 5) - net(5, 6) == pytest.approx(0, abs=1e-9)
    assert net(5, 6) - net(6, 1) - net(6, 3) == pytest.approx(0, abs=1e-9)
    assert abs(net(4, 5) - net(5, 6) - net(6, 3)) > 1e-3
    assert abs(net(5, 6) + net(6, 1)) > 1e-3


def test_hydrolysis_is_the_second_line_of_the_chemical_current(kinesin):
    net = inflows(kinesin)
    rate = steady_state(kinesin, Free(), dmu=20, force=-3).hydrolysis_rate
    assert rate == pytest.approx(net(3, 4) + net(4, 5))
