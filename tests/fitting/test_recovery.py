"""From exact velocities, every parameter is found again or is called undetermined."""

import numpy as np
import pytest

from motorlib import Free, Measurements, fit_motor, steady_state
from motorlib.model.motor_file import _motor

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FORCES = np.tile(np.linspace(-8, 2, 6), 3)


def random_motor(random, format):
    """A fuelled cycle and a shortcut, in which every number that can have a name has one."""
    parameters = {"adp": 10 ** random.uniform(0, 3), "pi": 10 ** random.uniform(1, 4)}

    def named(kind, low, high):
        name, value = f"{kind}{len(parameters)}", random.uniform(low, high)
        parameters[name] = 10**value if kind == "rate" else value
        return name

    def transition(source, target, **more):
        table = {"from": source, "to": target, "forward": named("rate", 0, 3)}
        return table | more | ({} if "backward" in more else {"backward": named("rate", -2, 2)})

    count = int(random.integers(1, 4))
    closer = random.integers(count)  # the transition that takes care of balance, or is one-way
    cycle = [
        transition(k, (k + 1) % count, **({"backward": "balance"} if k == closer else {}))
        for k in range(count)
    ]
    cycle[0] |= {"binds": "ATP", "chi": named("chi", 0.05, 0.5)}
    for product in ("ADP", "Pi"):
        if random.random() < 0.8:  # a file need not say where they leave
            random.choice(cycle).setdefault("releases", []).append(product)
    source, target = random.integers(count, size=2).tolist()
    shared = [named("rate", -3, 0), cycle[-1]["forward"]]
    shortcut = {"from": source, "to": target, "forward": shared, "backward": "derived"}
    if format == 1:
        cycle[-1] |= {"step": 1, "theta": named("theta", 0.1, 0.9)}
        parameters["derived"] = "balance"
    else:
        cycle[-1]["step"] = 1
        for table in cycle:
            table["theta_forward"] = named("theta", -0.1, 0.5)
        cycle[closer] |= {"backward": 0} if random.random() < 0.5 else {"theta_backward": "balance"}
        shortcut |= {"backward": 0, "step": -1, "theta_forward": named("theta", -0.3, 0.3)}
    network = {"states": list(range(count)), "entry": 0, "exit": 0}
    document = {"format": format, "step_size": 8, "kT": 4.1, "parameters": parameters}
    return _motor(document | network | {"transitions": [*cycle, shortcut]}, "random")


def solved(motor, atp):
    return steady_state(motor, Free(), dmu=motor.dmu_at(atp), force=FORCES).velocity


def assert_describes_its_motor(fit, data):
    residuals = data.velocity - solved(fit.motor, data.atp)
    rounding = 1e-9 * np.abs(data.velocity).max()
    assert fit.residuals == pytest.approx(residuals, abs=rounding)
    assert fit.rms == pytest.approx(np.sqrt(np.mean(residuals**2)), abs=rounding)
    if data.error is not None:
        chi2 = np.sum((residuals / data.error) ** 2) / (len(data) - len(fit.values))
        assert fit.reduced_chi2 == pytest.approx(chi2, rel=1e-4, abs=1e-12)


def assert_recovers(truth, names, data, random):
    """Set out from rates up to thirty times off, and from load factors up to 0.3 off."""
    start = {}
    for name in names:
        value, shift = truth.parameters[name], random.uniform(-1, 1)
        value = value + 0.3 * shift if truth.is_load_factor(name) else value * 30**shift
        start[name] = np.clip(value, *truth.parameter_range(name))
    fit = fit_motor(truth.with_parameters(**start), data, free=names)
    assert_describes_its_motor(fit, data)
    for name in set(names) - set(fit.undetermined):
        assert fit.values[name] == pytest.approx(truth.parameters[name], rel=1e-3, abs=1e-5), name
    return fit


@pytest.mark.parametrize("format", [1, 2])
@pytest.mark.parametrize("seed", [0, 11, 14, 92])  # 11 and 14 are very slow; 92 meets a bound
def test_every_parameter_of_a_random_motor(seed, format):
    random = np.random.default_rng([seed, format])
    truth = random_motor(random, format)
    # The experiment is planned in Δμ or in ATP, and has error bars or none.
    atp = np.repeat(truth.atp_at([14, 18, 22]) if seed % 2 else [5, 100, 2000], 6)
    velocity = solved(truth, atp)
    error = 1e-3 * np.abs(velocity).max() if seed % 4 < 2 else None
    data = Measurements(atp=atp, force=FORCES, velocity=velocity, error=error)
    fits = [assert_recovers(truth, [name], data, random) for name in truth.parameters]
    assert sum(not fit.undetermined for fit in fits) >= 3
    assert_recovers(truth, random.choice(list(truth.parameters), 2, False).tolist(), data, random)

    noisy = velocity * random.normal(1, 0.05, len(velocity))
    data = Measurements(atp=atp, force=FORCES, velocity=noisy, error=error)
    assert_describes_its_motor(fit_motor(truth, data, free=["adp", "pi"]), data)


@pytest.mark.parametrize("name", ["adp", "pi"])
def test_a_concentration_is_found_again(kinesin, name):
    atp = np.repeat([5, 100, 2000], 6)
    velocity = solved(kinesin.with_parameters(**{name: 10_000}), atp)
    data = Measurements(atp=atp, force=FORCES, velocity=velocity)
    fit = fit_motor(kinesin, data, free=[name])
    assert fit.values[name] == pytest.approx(10_000, rel=1e-5) and not fit.warnings
    assert f"{name} | 10000 µM |" in repr(fit)
    assert_describes_its_motor(fit, data)


def test_products_in_the_data_need_a_motor_that_can_follow_them(motor_from):
    motor = motor_from(
        """format = 1
        step_size = 8
        kT = 4.1
        k_eq = 1e6
        states = ["on"]
        entry = "on"
        exit = ["on"]
        parameters = {adp = 1, pi = 1, theta = 0.5}
        [[transitions]]
        from = "on"
        to = "on"
        binds = "ATP"
        step = 1
        theta = "theta"
        forward = 1
        backward = 1e-6"""
    )
    data = Measurements(atp=50, force=[0, -1, -2], velocity=[400, 150, 60], adp=10)
    with pytest.raises(ValueError, match=r"the data give adp, but .* which transition releases it"):
        fit_motor(motor, data)
