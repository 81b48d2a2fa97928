import numpy as np
import pytest
from conftest import ROOT, assert_matches, reference_cases, stored_motor

from motorlib import (
    Free,
    Langmuir,
    Open,
    Ring,
    exact_state,
    load_motor,
    max_power,
    simulate,
    stall_force,
    steady_state,
)
from motorlib.theory.sweeps import load_curve


@pytest.mark.parametrize(("motor", "track", "arguments", "expected"), list(reference_cases("emp")))
def test_reference_values(motor, track, arguments, expected):
    assert_matches(max_power(motor, track, **arguments), expected, rel=1e-7)


@pytest.mark.parametrize("dmu", [25, 60, 100])
def test_a_maximum_next_to_stall_keeps_the_values_of_its_transition(asep, dmu):
    expected = {"velocity": 24, "density": 0.5, "phase": "HD-MC"}
    assert_matches(max_power(asep, Open(), dmu=dmu), expected, rel=1e-8)


def test_the_reported_force_gives_the_reported_side_of_a_jump(kinesin):
    dmu = np.linspace(19, 40, 50)
    best = max_power(kinesin, Open(), dmu=dmu)
    again = steady_state(kinesin, Open(), dmu=dmu, force=best.force)
    assert (set(best.phase), set(again.phase)) == ({"HD-LD"}, {"LD"})
    np.testing.assert_allclose(again.power, best.power, rtol=1e-12)


def test_a_crowd_that_still_pulls_at_the_free_stall_peaks_there(seven):
    best = max_power(seven, Open(alpha=0.13, beta0=0.11), dmu=21)
    assert best.force == pytest.approx(stall_force(seven, dmu=21), rel=1e-8)
    assert best.power > 0.4


def test_a_maximum_too_close_to_stall_is_refused(kinesin):
    with pytest.raises(ValueError, match=r"beta0=1e-11.* closer to stall"):
        max_power(kinesin, Open(beta0=[3, 1e-11]), dmu=25)
    assert max_power(kinesin, Open(beta0=[1e-5, 1e-11]), dmu=[25, 1]).power.all()  # as advised


def test_arrays_give_what_scalars_give(seven):
    dmu = np.linspace(1, 40, 600)  # more than one block
    many = max_power(seven, Open(phi=[[0], [0.1]]), dmu=dmu)
    one = max_power(seven, Open(phi=0.1), dmu=dmu[550])
    assert (many.efficiency[1, 550], many.phase[1, 550]) == (
        pytest.approx(one.efficiency),
        one.phase,
    )
    assert max_power(seven, Open(), dmu=[]).force.shape == (0,)


@pytest.mark.parametrize("dmu", [0, -3, np.nan, 101])
def test_needs_fuel(kinesin, dmu):
    with pytest.raises(ValueError, match=rf"dmu .*above 0.* got {dmu}"):
        max_power(kinesin, Free(), dmu=dmu)


def test_a_full_ring_has_no_maximum(kinesin):
    with pytest.raises(ValueError, match="below 1"):
        max_power(kinesin, Ring(density=1), dmu=20)


def test_a_crowd_that_blocks_slips_pulls_past_the_free_stall():
    motor = stored_motor("slipping")
    best = max_power(motor, Langmuir(), dmu=20)
    assert (best.power, best.force) == pytest.approx((3.81, -2.05), abs=0.005)
    stall = stall_force(motor, Langmuir(), dmu=20)
    assert stall == pytest.approx(-2.42, abs=0.005)
    assert stall < best.force < stall_force(motor, dmu=20)
    force, state = load_curve(motor, Langmuir(), 20, 400)
    assert force[0] == pytest.approx(stall, rel=1e-5)
    assert state.power.max() == pytest.approx(best.power, rel=1e-3)


def test_a_full_ring_still_has_a_load_curve(kinesin):
    force, state = load_curve(kinesin, Ring(density=1), 20, 5)
    assert force[0] == pytest.approx(stall_force(kinesin, dmu=20), rel=1e-5)
    assert not state.velocity.any()


def test_the_limit_on_a_force_is_on_the_work_of_a_step(kinesin):
    motor, ring = stored_motor("small_step").with_parameters(theta=0.1), Ring(density=0.5)
    best = max_power(motor, ring, dmu=20)
    at_best = {"dmu": 20, "force": best.force}
    assert at_best["force"] < -100
    velocity = steady_state(motor, ring, **at_best).velocity
    assert exact_state(motor, ring, **at_best, sites=6).velocity == pytest.approx(velocity, rel=0.3)
    assert simulate(motor, ring, **at_best, sites=6, duration=50, seed=1).velocity > 0
    assert load_curve(motor, Open(), 20, 10).x[0] == pytest.approx(-20 * 4.1 / 0.34, rel=1e-5)
    with pytest.raises(ValueError, match=r"-2351.47 to 2351.47 pN, got -3000"):
        steady_state(motor, ring, dmu=20, force=-3000)
    with pytest.raises(ValueError, match="-100 to 100 pN, got -101"):
        exact_state(kinesin, ring, dmu=20, force=-101, sites=4)


def test_a_long_step_still_accepts_100_pn():
    motor = load_motor(ROOT / "tests" / "release" / "0.1" / "format_1.toml")  # 36 nm
    assert steady_state(motor, Free(), dmu=20, force=-100).velocity < 0


def test_a_thin_window_of_low_density_within_a_jam_is_found(seven):
    motor = seven.with_parameters(chi1=0.4, chi2=0.9, theta=0.9)
    track = Open(alpha=0.1, beta0=0.77736, phi=0.1)
    force = stall_force(motor, dmu=22) * np.linspace(0, 0.999, 20_000)
    scan = steady_state(motor, track, dmu=22, force=force)
    window = scan.power > scan.power.max() / 2
    assert 0 < window.mean() < 1 / 32  # so it can fall between two loads of the first scan
    assert set(scan.phase[window]) == {"LD"} and scan.power[~window].max() < 2
    assert max_power(motor, track, dmu=22).power == pytest.approx(scan.power.max(), rel=1e-3)


@pytest.mark.parametrize(
    ("name", "track", "dmu"),
    [
        ("second_wind", Free(), 18.4),
        ("second_wind", Open(alpha=34, beta0=2.7, phi=0.17), 18.4),
        ("jumping_jam", Open(alpha=0.121, beta0=49.7, phi=0.05), 25),
    ],
)
def test_the_maximum_of_an_odd_curve(name, track, dmu):
    motor = stored_motor(name)
    scan = steady_state(motor, track, dmu=dmu, force=motor.force(np.linspace(0, dmu, 20_000)))
    highest = np.nanmax(scan.power)
    assert highest <= max_power(motor, track, dmu=dmu).power < 1.01 * highest
