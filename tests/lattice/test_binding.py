"""Open ends with binding along the track."""

from dataclasses import replace

import numpy as np
import pytest
from conftest import stored_motor

from motorlib import Open, Ring, exact_state, max_power, simulate, stall_force, steady_state

HOP = 1.33e-7 * np.exp(30)  # model I at dmu = 30, where back steps are negligible


@pytest.mark.parametrize(("alpha", "beta"), [(0.2, 0.2), (0.25, 0.15)])
def test_the_wall_stands_where_parmeggiani_franosch_and_frey_have_it(asep, alpha, beta):
    sites, omega = 1000, 0.3
    rate = omega / sites * HOP
    track = Open(alpha=alpha * HOP, beta0=beta * HOP, attach=rate, detach=rate)
    run = simulate(asep, track, dmu=30, force=0, sites=sites, duration=150_000 / HOP, seed=1)
    y, wall = (np.arange(sites) + 0.5) / sites, (omega + beta - alpha) / (2 * omega)
    expected = np.where(y < wall, alpha + omega * y, 1 - beta - omega * (1 - y))
    away = np.abs(y - wall) > 0.15
    assert run.profile[away] == pytest.approx(expected[away], abs=0.02)
    assert np.mean(run.profile < 0.5) == pytest.approx(wall, abs=0.03)


def test_two_sites_against_their_master_equation_written_out(asep):
    alpha, beta0, attach, detach, phi, force = 5, 3, 0.7, 1.9, 0.1, -2
    x = -force * 8 / 4.1
    p, q = 1.33e-7 * np.exp(20 - 0.3 * x), 1.33e-7 * np.exp(0.7 * x)
    on1, on2 = alpha + attach, attach
    off1, off2 = np.array([detach, beta0 + detach]) * np.exp(phi * x)
    rates = np.array(  # from the row to the column: 00, 10, 01, 11
        [[0, on1, on2, 0], [off1, 0, p, on2], [off2, q, 0, on1], [0, off2, off1, 0]]
    )
    balance = (rates - np.diag(rates.sum(axis=1))).T
    _, first, second, both = np.linalg.solve(np.vstack([np.ones(4), balance[1:]]), [1, 0, 0, 0])
    track = Open(alpha=alpha, beta0=beta0, phi=phi, attach=attach, detach=detach)
    state = exact_state(asep, track, dmu=20, force=force, sites=2)
    assert state.profile == pytest.approx([first + both, second + both], rel=1e-10)
    assert state.current == pytest.approx((p * first - q * second) / 2, rel=1e-10)


@pytest.mark.parametrize("exclusion", ["mechanical", "strong"])
def test_the_simulator_agrees_with_the_exact_solver(seven, exclusion):
    track = Open(phi=0.1, attach=[0, 2, 2, 0], detach=[0, 0, 4, 4], exclusion=exclusion)
    at = {"dmu": 20, "force": -2, "sites": 3}
    exact, run = exact_state(seven, track, **at), simulate(seven, track, duration=5e3, seed=1, **at)
    for name in ("velocity", "hydrolysis_rate", "density"):
        miss = (getattr(run, name) - getattr(exact, name)) / getattr(run, f"{name}_error")
        assert np.abs(miss).max() < 4, name
    assert (
        exact.velocity[0] == exact_state(seven, Open(phi=0.1, exclusion=exclusion), **at).velocity
    )


@pytest.mark.parametrize("track", [Open(attach=0.1), Open(detach=[0, 1])])
def test_binding_needs_sites_and_one_door(kinesin, seven, track):
    with pytest.raises(ValueError, match="sites"):
        steady_state(seven, track, dmu=20, force=0)
    for solve in (max_power, stall_force):
        with pytest.raises(ValueError, match="sites"):
            solve(seven, track, dmu=20)
    with pytest.raises(ValueError, match=r"attach or detach needs .* one and the same state"):
        exact_state(kinesin, track, dmu=20, force=0, sites=3)


@pytest.mark.parametrize("rate", [-1, np.nan, "fast"])
def test_a_bad_rate_is_refused_by_name(rate):
    with pytest.raises(ValueError, match="detach must be a number from 0"):
        Open(detach=rate)


@pytest.mark.parametrize("shut", [{"alpha": 0}, {"beta0": 0}, {"alpha": 0, "beta0": 0}])
def test_binding_can_stand_in_for_an_end(seven, shut):
    track, at = Open(attach=0.6, detach=1.4, **shut), {"dmu": 20, "force": -1, "sites": 3}
    exact = exact_state(seven, track, **at)
    nearly = exact_state(seven, replace(track, **dict.fromkeys(shut, 1e-9)), **at)
    assert exact.profile == pytest.approx(nearly.profile, rel=1e-6)
    assert steady_state(seven, track, closure="triplet", **at).flux == pytest.approx(exact.flux)
    run = simulate(seven, track, duration=5e3, seed=1, **at)
    assert abs(run.flux - exact.flux) < 4 * run.flux_error
    assert max_power(seven, replace(track, attach=0.006, detach=0.014), dmu=20, sites=20).power > 0


@pytest.mark.parametrize(
    "rates", [{"alpha": 0}, {"beta0": 0, "attach": 1}, {"alpha": 0, "attach": [1, 0]}]
)
def test_a_track_needs_a_way_on_and_a_way_off(rates):
    with pytest.raises(ValueError, match=f"{next(iter(rates))} must be .* unless"):
        Open(**rates)


def test_current_is_per_site_and_flux_is_per_bond():
    hopper, at = stored_motor("hopper"), {"dmu": 20, "force": 0, "sites": 4}
    state = exact_state(hopper, Open(alpha=0.2, beta0=1), **at)
    assert (state.current, state.flux) == pytest.approx((0.120293, 0.160391), abs=1e-6)
    assert state.flux == pytest.approx(0.2 * (1 - state.profile[0]))
    assert "flux across a bond" in repr(state)
    loop = exact_state(hopper, Ring(), **at)
    assert loop.flux == loop.current
