"""The errors of a fit, against repeated experiments."""

import numpy as np
import pytest

from motorlib import Free, Measurements, Open, fit_motor, load_motor, steady_state
from motorlib.show import DATA


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("weighted", [True, False])
def test_errors_cover_the_truth_as_often_as_they_should(weighted):
    """A hundred experiments of twelve noisy points. The bands are ± 2.5 binomial deviations."""
    example = load_motor(DATA / "example_motor.toml")
    atp, force = np.repeat([20, 2000], 6), np.tile(-np.arange(6), 2)
    clean = steady_state(example, Free(), dmu=example.dmu_at(atp), force=force).velocity
    start, names = example.with_parameters(atp_on=5, adp_off=60), ["atp_on", "adp_off"]

    def efficiency(motor):
        return steady_state(motor, Open(), dmu=20, force=-5).efficiency

    within_error, within_interval, carried, alarms = [], [], [], 0
    for seed in range(100):
        velocity = clean + np.random.default_rng([seed, weighted]).normal(0, 30, len(clean))
        data = Measurements(atp=atp, force=force, velocity=velocity, error=30 if weighted else None)
        fit = fit_motor(start, data, free=names)
        for name in names:
            truth, (low, high) = example.parameters[name], fit.intervals[name]
            within_error.append(abs(fit.values[name] - truth) < fit.errors[name])
            within_interval.append(low < truth < high)
        low, high = fit.interval_of(efficiency)
        carried.append(low < efficiency(example) < high)
        alarms += bool(fit.warnings)
    assert np.mean(within_error) == pytest.approx(0.68, abs=0.083)
    assert np.mean(within_interval) == pytest.approx(0.95, abs=0.039)
    assert np.mean(carried) == pytest.approx(0.95, abs=0.055)
    assert alarms <= 2
