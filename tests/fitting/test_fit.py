import numpy as np
import pytest

from motorlib import Free, fit_motor, load_motor, read_measurements, steady_state
from motorlib.command.bundle import DATA
from motorlib.fitting.measurements import Measurements

TRUTH = {"atp_on": 1.4, "stroke": 400, "adp_off": 150, "theta": 0.42}


@pytest.fixture(scope="module")
def example():
    return load_motor(DATA / "example_motor.toml")


@pytest.fixture(scope="module")
def data():
    return read_measurements(DATA / "example_synthetic.csv")


def synthetic(motor, data, seed=None, weighted=True):
    velocity = steady_state(motor, Free(), dmu=motor.dmu_at(data.atp), force=data.force).velocity
    error = (3 + 0.04 * np.abs(velocity)).round(1)
    noise = 0 if seed is None else error * np.random.default_rng(seed).standard_normal(len(error))
    return Measurements(
        atp=data.atp, force=data.force, velocity=velocity + noise, error=error if weighted else None
    )


def test_the_example_data_are_what_their_label_says(example, data):
    made = synthetic(example.with_parameters(**TRUTH), data, seed=1)
    assert data.velocity == pytest.approx(made.velocity, abs=0.051)


def test_recovers_the_parameters_that_made_the_example(example, data, tmp_path):
    fit = fit_motor(example, data, free=list(TRUTH))
    assert not fit.undetermined
    for name, value in TRUTH.items():
        assert abs(fit.values[name] - value) < 3 * fit.errors[name] < 0.3 * value, name
    fit.save(tmp_path / "fitted.toml")
    assert load_motor(tmp_path / "fitted.toml").parameters == fit.motor.parameters


def test_without_noise_it_is_exact_and_chooses_its_own_parameters(example, data):
    fit = fit_motor(
        example, synthetic(example.with_parameters(**TRUTH), data, weighted=False), free=list(TRUTH)
    )
    assert dict(fit.values) == pytest.approx(TRUTH, rel=1e-5)
    assert set(fit_motor(example, data).values) == set(TRUTH)


def test_errors_match_the_scatter_of_repeated_experiments(example, data):
    fits = [
        fit_motor(example, synthetic(example, data, seed), free=["atp_on", "adp_off"])
        for seed in range(30)
    ]
    for name in ("atp_on", "adp_off"):
        miss = [(fit.values[name] - example.parameters[name]) / fit.errors[name] for fit in fits]
        assert 0.65 < np.std(miss) < 1.35


def test_a_large_error_takes_away_a_points_weight(example, data):
    clean = synthetic(example, data)
    first = np.arange(len(clean)) == 0
    spoilt = Measurements(
        atp=data.atp,
        force=data.force,
        velocity=clean.velocity + 500 * first,
        error=clean.error + 1e5 * first,
    )
    assert fit_motor(example, spoilt, free=["atp_on"]).values["atp_on"] == pytest.approx(
        2, rel=1e-4
    )


def test_says_what_the_data_do_not_determine(kinesin, data):
    motor = kinesin.with_parameters(adp=1, pi=1)
    velocity = synthetic(motor, data).velocity + np.random.default_rng(0).normal(0, 30, len(data))
    scattered = Measurements(atp=data.atp, force=data.force, velocity=velocity)
    with pytest.warns(UserWarning, match="do not determine"):
        fit = fit_motor(motor, scattered, free=["atp_on", "adp_off", "hydrolysis"])
    assert fit.undetermined and set(fit.undetermined) <= {"adp_off", "hydrolysis"}
    assert all(fit.errors[name] == np.inf for name in fit.undetermined)
    assert fit.errors["atp_on"] < fit.values["atp_on"] / 2
    assert "not determined" in repr(fit)


@pytest.mark.parametrize(
    ("free", "message"),
    [(["strok"], "mean 'stroke'"), ([], "must list"), (["theta", "theta"], "each once")],
)
def test_bad_choices(example, data, free, message):
    with pytest.raises(ValueError, match=message):
        fit_motor(example, data, free=free)


def test_a_rate_in_a_fully_given_cycle_cannot_move(example, data, motor_from):
    text = (DATA / "example_motor.toml").read_text(encoding="utf-8")
    for value in example.derived.values():
        text = text.replace('backward = "balance"', f"backward = {value!r}", 1)
    with pytest.raises(ValueError, match="would break detailed balance"):
        fit_motor(motor_from(text), data, free=["stroke"])
