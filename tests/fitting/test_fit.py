import copy
import dataclasses
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

from motorlib import Free, Open, fit_motor, load_motor, max_power, read_measurements, steady_state
from motorlib.command.bundle import DATA
from motorlib.fitting.search import Problem
from motorlib.fitting.velocities import Velocities
from motorlib.reading.measurements import Measurements

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
CASES = Path(__file__).parent.parent / "reading" / "cases"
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


def test_fitted_values_show_their_units(example, data):
    shown = repr(fit_motor(example, synthetic(example, data), free=list(TRUTH)))
    for row in ("atp_on | 2 /µM/s |", "stroke | 600 /s |", "theta | 0.5 |"):
        assert row in shown


def test_without_noise_it_is_exact_and_chooses_its_own_parameters(example, data):
    fit = fit_motor(
        example, synthetic(example.with_parameters(**TRUTH), data, weighted=False), free=list(TRUTH)
    )
    assert dict(fit.values) == pytest.approx(TRUTH, rel=1e-5)
    assert set(fit_motor(example, data).values) == set(TRUTH)


def test_the_interval_of_a_function_is_that_of_the_parameter_behind_it(example, data):
    fit = fit_motor(example, data, free=list(TRUTH))
    for name in TRUTH:
        interval = fit.interval_of(lambda motor, name=name: motor.parameters[name])
        change = np.subtract(fit.intervals[name], fit.values[name])
        assert np.subtract(interval, fit.values[name]) == pytest.approx(change, rel=0.1)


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


@pytest.mark.parametrize("name", ["asep", "kinesin6-carter-cross", "kinesin7-reconstructed"])
def test_the_fast_velocities_are_those_of_the_solver(name):
    motor, random = load_motor(name), np.random.default_rng(0)
    names = [key for key in motor.parameters if key not in ("adp", "pi")]
    values = [motor.parameters[key] * random.uniform(0.3, 1.5) for key in names]
    atp, adp, pi = 10 ** random.uniform(-1, 4, (3, 12))
    force = np.linspace(-15, 15, 12)
    data = Measurements(atp=atp, force=force, velocity=np.zeros(12), adp=adp, pi=pi)
    changed = motor.with_parameters(**dict(zip(names, values, strict=True)))
    for k, velocity in enumerate(Velocities(motor, data, names)(np.array(values))):
        row = changed.with_parameters(adp=adp[k], pi=pi[k])
        state = steady_state(row, Free(), dmu=row.dmu_at(atp[k]), force=force[k])
        assert velocity == pytest.approx(state.velocity, rel=1e-7)


def test_adp_is_used_row_by_row(kinesin):
    start = kinesin.with_parameters(pi=1, atp_on=5, adp_off=30)
    frame = pd.read_csv(CASES / "adp_column.csv", comment="#")
    fit = fit_motor(start, frame, free=["atp_on", "adp_off"])
    assert fit.values == pytest.approx({"atp_on": 2, "adp_off": 100}, rel=1e-3)
    assert fit.motor.parameters["adp"] == kinesin.parameters["adp"]
    with pytest.raises(ValueError, match="adp cannot be fitted: the data give it"):
        fit_motor(start, frame, free=["adp"])


def test_the_wrong_motor_is_told_from_the_right_one(kinesin, tmp_path):
    data = read_measurements(CASES / "other_kinesin.csv")
    with pytest.warns(UserWarning) as caught:
        wrong = fit_motor(kinesin, data)
    misfit, bound = wrong.warnings
    assert "does not describe the data: χ²/dof is 248" in misfit
    assert "chi1 rests on its bound, 0" in bound
    assert [str(item.message) for item in caught] == [misfit, bound]
    wrong.save(tmp_path / "wrong.toml")
    assert misfit in load_motor(tmp_path / "wrong.toml").description

    right = fit_motor(load_motor("kinesin6-visscher"), data)
    assert right.reduced_chi2 == pytest.approx(2.7, abs=0.05)
    assert wrong.misses_data and wrong.chance < 1e-9 and not right.misses_data
    assert max_power(right.motor, Open(), dmu=20).efficiency == pytest.approx(0.48, abs=0.005)


def test_without_error_bars_the_residuals_tell(kinesin):
    frame = pd.read_csv(CASES / "other_kinesin.csv", comment="#").iloc[:, :3]
    with pytest.warns(UserWarning):
        wrong = fit_motor(kinesin, frame.sample(frac=1, random_state=0))
    assert "residuals follow a pattern" in wrong.warnings[0]
    assert not fit_motor(load_motor("kinesin6-visscher"), frame).warnings


def test_errors_follow_the_profile_where_the_slope_vanishes(kinesin):
    """The best adp_off is the one at which the motor is fastest, so to first order it is free."""
    motor, data = kinesin.with_parameters(adp=1, pi=1), read_measurements(CASES / "atp_series.csv")
    with pytest.warns(UserWarning, match="does not describe"):
        fit = fit_motor(motor, data, free=["atp_on", "adp_off"])
    assert fit.reduced_chi2 == pytest.approx(2.07, abs=0.005)
    assert fit.values["atp_on"] == pytest.approx(1.37, abs=0.005)
    assert fit.errors["atp_on"] == pytest.approx(0.08, abs=0.007)
    for end in fit.intervals["adp_off"]:  # against a scan of the other parameter
        trials = [motor.with_parameters(adp_off=end, atp_on=k) for k in np.linspace(1.3, 1.6, 61)]
        misses = [(synthetic(m, data).velocity - data.velocity) / data.error for m in trials]
        rise = np.square(misses).sum(axis=1).min() / fit.reduced_chi2 - 8
        assert rise == pytest.approx(1.96**2, rel=0.01)


def test_other_starts_find_the_deeper_minimum_and_repeat(kinesin):
    """The velocity peaks in adp_off, so a start on the far side of the peak is trapped there."""
    truth = kinesin.with_parameters(adp=1, pi=1, adp_off=400)
    grid = Measurements(atp=np.geomspace(10, 2000, 8), force=0, velocity=[0] * 8)
    data, start = synthetic(truth, grid), truth.with_parameters(adp_off=2e4)
    problem = Problem(start, data, ["adp_off"])
    assert problem.values(problem.minimise(problem.start).point) > 4000
    fit, again = (fit_motor(start, data, free=["adp_off"]) for _ in range(2))
    assert fit.values["adp_off"] == pytest.approx(400, rel=1e-4)
    assert (fit.values, fit.errors) == (again.values, again.errors)


def test_two_minima_that_fit_alike_are_both_reported(kinesin):
    motor = kinesin.with_parameters(adp=1, pi=1, adp_off=1000)
    grid = Measurements(atp=2000, force=0, velocity=[0] * 8)
    data = dataclasses.replace(synthetic(motor, grid), error=2)
    with pytest.warns(UserWarning, match=r"adp_off \(a second minimum"):
        fit = fit_motor(motor, data, free=["adp_off"])
    assert fit.intervals["adp_off"][1] > 5000
    assert fit.interval_of(lambda m: m.parameters["adp_off"])[1] > 5000


def test_a_fit_can_be_pickled_and_copied(example, data):
    fit = fit_motor(example, data, free=list(TRUTH))
    for twin in (pickle.loads(pickle.dumps(fit)), copy.deepcopy(fit)):
        assert (twin.motor, twin.values, repr(twin)) == (fit.motor, fit.values, repr(fit))


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("myosin_v", {"atp_on": 1.1, "stroke": 15, "theta_on": -0.03, "theta_back": -0.54}),
        ("one_way_stepper", {"atp_on": 1.0, "stroke": 140, "theta": -0.1}),
    ],
)
def test_one_way_transitions_and_load_factors_of_any_sign(name, truth, tmp_path):
    motor = load_motor(DATA / f"{name}.toml")
    force = np.tile(np.linspace(-2.75, 1, 16), 2)
    grid = Measurements(atp=np.repeat([10, 1000], 16), force=force, velocity=np.zeros(32))
    fit = fit_motor(motor, synthetic(motor.with_parameters(**truth), grid), free=list(truth))
    assert fit.values == pytest.approx(truth, rel=1e-4)
    fit.save(tmp_path / "fitted.toml")
    assert load_motor(tmp_path / "fitted.toml").parameters == fit.motor.parameters


def test_a_load_factor_that_balance_ties_to_another_follows_it(motor_from):
    text = (ROOT / "tests" / "motors" / "small_step.toml").read_text(encoding="utf-8")
    text = text.replace("format = 1", "format = 2").replace("0.34", "8")
    text = text.replace('theta = "theta"', 'theta_forward = "theta"\ntheta_backward = "balance"')
    motor = motor_from(text)
    grid = Measurements(atp=50, force=np.linspace(-12, 0, 9), velocity=np.zeros(9))
    fit = fit_motor(motor, synthetic(motor.with_parameters(theta=-0.05), grid), free="theta")
    assert fit.values["theta"] == pytest.approx(-0.05, rel=1e-5)


def test_a_column_that_the_motor_cannot_use_is_named():
    motor = load_motor(DATA / "one_way_stepper.toml")
    data = Measurements(atp=50, force=0, velocity=[400, 390, 405], adp=[0, 100, 1000])
    with pytest.warns(UserWarning, match="adp varies in the data, but no rate"):
        fit_motor(motor, data, free="stroke")


def test_a_long_table(example):
    random = np.random.default_rng(0)
    atp, force = 10 ** random.uniform(1, 3, 800), random.uniform(-7, 0, 800)
    grid = Measurements(atp=atp, force=force, velocity=np.zeros(800))
    fit = fit_motor(example, synthetic(example.with_parameters(**TRUTH), grid), free=list(TRUTH))
    assert fit.values == pytest.approx(TRUTH, rel=1e-4)
