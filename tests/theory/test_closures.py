"""Closures against a separate implementation, the master equation, and the simulator."""

import subprocess
import sys

import numpy as np
import pytest
from conftest import assert_matches, reference_cases, stored_motor
from hypothesis import assume, given, reject
from hypothesis import strategies as st
from random_motors import motors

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
from motorlib.theory.closures import row
from motorlib.theory.closures.newton import implicit_step

VALUES = "closure-values.jsonl"
CLOSURES = ["mean-field", "pair", "triplet"]
RULES = ["mechanical", "strong"]


@pytest.mark.parametrize(
    ("closure", "motor", "track", "arguments", "expected"),
    [
        pytest.param(closure, *case.values, id=f"{closure}-{case.id}")
        for closure in CLOSURES
        for case in reference_cases(closure, VALUES)
    ],
)
def test_states_match_a_separate_implementation(closure, motor, track, arguments, expected):
    state = steady_state(motor, track, closure=closure, **arguments)
    assert_matches(state, expected, 1e-3 if "phase" in expected else 1e-5)


@pytest.mark.parametrize(
    "motor, track, arguments, expected", list(reference_cases("pair-emp", VALUES))
)
def test_maxima_match_a_separate_implementation(motor, track, arguments, expected):
    assert_matches(max_power(motor, track, closure="pair", **arguments), expected, 5e-3)


@pytest.mark.parametrize(
    "motor, track, arguments, expected", list(reference_cases("exact", VALUES))
)
def test_exact_binding_matches_a_separate_implementation(motor, track, arguments, expected):
    assert_matches(exact_state(motor, track, **arguments), expected, 1e-5)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("closure", "sites"), [("pair", 2), ("triplet", 2), ("triplet", 3)])
def test_a_closure_as_large_as_the_lattice_is_exact(kinesin, seven, closure, sites, rule):
    point = {"dmu": [[12], [20], [35]], "force": [0, -3, -6], "sites": sites}
    for motor, binding in [(kinesin, {}), (seven, {"attach": 0.4, "detach": 2})]:
        track = Open(phi=0.1, exclusion=rule, **binding)
        exact = exact_state(motor, track, **point)
        state = steady_state(motor, track, closure=closure, **point)
        for name in ("velocity", "hydrolysis_rate", "density", "profile"):
            assert getattr(state, name) == pytest.approx(getattr(exact, name), rel=1e-6), name


@given(motors() | motors(one_way=True), st.sampled_from(RULES), st.floats(5, 25), st.floats(-3, 0))
def test_triplets_are_exact_on_three_sites_for_any_motor(motor, rule, dmu, force):
    assume(not motor.dead_ends)
    track, point = Open(exclusion=rule, attach=0.3, detach=1), {"dmu": dmu, "force": force}
    try:
        exact = exact_state(motor, track, sites=3, **point)
    except ValueError:
        reject()
    state = steady_state(motor, track, sites=3, closure="triplet", **point)
    for name in ("velocity", "hydrolysis_rate", "profile"):
        assert getattr(state, name) == pytest.approx(getattr(exact, name), rel=1e-5, abs=1e-7)


def one_way_cycle(motor_from, rates, more=""):
    """A cycle that binds ATP first and steps last, with a (forward, backward) pair for each."""
    count = len(rates)
    text = f"format = 2\nstep_size = 8\nkT = 4.1\nstates = {list(range(count))}\n"
    text += "entry = 0\nexit = 0\n[parameters]\nadp = 50\npi = 1000\n"
    for k, (forward, backward) in enumerate(rates):
        text += f"[[transitions]]\nfrom = {k}\nto = {(k + 1) % count}\n"
        if k == 0:  # at 50 µM ATP
            text += f"binds = 'ATP'\nforward = {forward / 50}\nbackward = 0\n"
        else:
            text += f"forward = {forward}\nbackward = {backward}\n"
    return motor_from(text + "step = 1\ntheta = 0.3\n" + more)


def errors_of_a_random_motor(seed, motor_from):
    """Of each closure's velocity. The motor has rates from 20 to 2,000 a second, and wastes ATP."""
    rng, count, rule = np.random.default_rng(seed), 3 + seed % 2, RULES[seed // 6 % 2]
    rates = [(20 * 100 ** rng.random(), 20 * rng.random()) for _ in range(count)]
    waste = f"[[transitions]]\nfrom = {count - 1}\nto = 0\nforward = {20 * rng.random()}\n"
    motor = one_way_cycle(motor_from, rates, waste + "backward = 0\n")
    track, sites = [
        (Ring(density=0.6, exclusion=rule), None),
        (Langmuir(alpha=2, beta0=6, exclusion=rule), None),
        (Open(alpha=20, beta0=20, attach=0.05, detach=0.5, exclusion=rule), 30),
    ][seed // 2 % 3]
    point = {"dmu": 20, "force": max_power(motor, Free(), dmu=20).force / 2}
    run = simulate(
        motor, track, sites=sites or 200, duration=3000 if sites else 300, seed=seed, **point
    )
    states = (steady_state(motor, track, closure=c, sites=sites, **point) for c in CLOSURES)
    return [abs(state.velocity / run.velocity - 1) for state in states]


@pytest.mark.filterwarnings("ignore:.* can hardly let go")
def test_random_motors_against_the_simulator(motor_from):
    """No bound holds for every motor, so this asks what the manual says of a typical one."""
    errors = np.array([errors_of_a_random_motor(seed, motor_from) for seed in range(12)])
    mean_field, pair, triplet = np.median(errors, axis=0)
    assert triplet < pair < mean_field / 2
    assert pair < 0.05 and triplet < 0.03


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    "name", ["asep", "kinesin6-carter-cross", "kinesin6-visscher", "kinesin7-reconstructed"]
)
def test_the_presets_converge_from_no_load_to_stall(name, rule):
    motor, dmu = load_motor(name), np.array([[10.0], [20], [40]])
    force = stall_force(motor, dmu=dmu) * [0, 0.3, 0.6, 0.9, 0.9999]
    tracks = [(Ring(density=0.9, exclusion=rule), None), (Open(phi=0.1, exclusion=rule), None)]
    tracks += [(Open(alpha=50, exclusion=rule), 60)]
    if motor.exits == (motor.entry,):
        tracks += [(Langmuir(exclusion=rule), None)]
    for track, sites in tracks:
        state = steady_state(motor, track, dmu=dmu, force=force, closure="pair", sites=sites)
        assert np.isfinite(state.velocity).all() and (state.velocity[:, :-1] > 0).all()
        corner = {"dmu": dmu[::2], "force": force[::2, ::4], "sites": sites and 8}
        assert (steady_state(motor, track, closure="triplet", **corner).velocity[:, 0] > 0).all()


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    ("alpha", "force", "phase"), [(0.5, -3, "LD"), (5, -3, "HD"), (5, -6.3, "MC")]
)
def test_the_middle_of_a_long_track_is_the_infinite_one(kinesin, rule, alpha, force, phase):
    track, point = Open(alpha=alpha, exclusion=rule), {"dmu": 20, "force": force, "closure": "pair"}
    infinite, long = (steady_state(kinesin, track, sites=n, **point) for n in (None, 2000))
    assert infinite.phase == phase and long.phase is None
    assert long.profile[1000] == pytest.approx(infinite.density, abs=5e-3)
    assert long.current == pytest.approx(infinite.current, rel=1e-3)


@pytest.mark.parametrize("closure", CLOSURES)
def test_the_wall_stands_where_theory_puts_it(asep, closure):
    sites, alpha, beta, omega = 2000, 0.1, 0.2, 0.3
    hop = steady_state(asep, Free(), dmu=20, force=0).velocity / asep.step_size
    binding = hop * omega / sites
    track = Open(alpha=hop * alpha, beta0=hop * beta, attach=binding, detach=binding)
    profile = steady_state(asep, track, dmu=20, force=0, closure=closure, sites=sites).profile
    y, wall = (np.arange(sites) + 0.5) / sites, (omega + beta - alpha) / (2 * omega)
    expected = np.where(y < wall, alpha + omega * y, 1 - beta - omega * (1 - y))
    away = np.abs(y - wall) > 0.03
    assert profile[away] == pytest.approx(expected[away], abs=0.01)


def test_a_long_track_flips_within_a_sliver_of_the_loads(asep):
    """Model I has its two phases side by side where α = β."""
    track = Open(phi=0.1)
    flip = asep.force(np.log(track.alpha / track.beta0) / track.phi)
    state = steady_state(asep, track, dmu=22, force=flip + np.array([-1e-5, 1e-5]), sites=1250)
    assert state.density[0] < 0.1 and state.density[1] > 0.9


@pytest.mark.parametrize(
    ("name", "track", "dmu", "sites"),
    [
        ("kinesin6-carter-cross", Open(), 19, None),
        ("kinesin6-carter-cross", Open(phi=0.1, exclusion="strong"), 25, None),
        ("kinesin6-carter-cross", Open(phi=0.1), 30, 60),
        ("kinesin7-reconstructed", Ring(density=0.8), 20, None),
        ("kinesin7-reconstructed", Open(attach=0.01, detach=0.5), 20, 40),
        ("asep", Open(), 35, 20),
        ("slipping", Langmuir(), 20, None),
        ("one_way", Ring(), 20, None),
        ("myosin_v", Open(), 33.8, None),  # its jam lasts almost to stall
    ],
)
@pytest.mark.filterwarnings("ignore:slipping can hardly let go")
def test_no_force_gives_more_than_the_maximum(name, track, dmu, sites):
    motor = load_motor(name) if name.startswith(("kinesin", "asep")) else stored_motor(name)
    solver = {"dmu": dmu, "closure": "pair", "sites": sites}
    best = max_power(motor, track, **solver)
    reach = 1.02 if name == "asep" else 1.25
    shares = np.concatenate([[1], np.linspace(0.02, reach, 60), 1 + np.linspace(-0.01, 0.01, 10)])
    scan = steady_state(motor, track, force=best.force * shares, **solver)
    assert scan.power[0] == pytest.approx(best.power, rel=1e-6)
    assert np.nanmax(scan.power) <= best.power * (1 + 1e-4)


@pytest.mark.parametrize(
    ("track", "sites"), [(Ring(), None), (Langmuir(), None), (Open(attach=0.1, detach=1), 30)]
)
def test_the_velocity_changes_sign_at_the_stall(seven, track, sites):
    solver = {"dmu": 20, "closure": "pair", "sites": sites}
    force = stall_force(seven, track, **solver) * np.array([1 - 1e-6, 1 + 1e-6])
    before, after = steady_state(seven, track, force=force, **solver).velocity
    assert before > 0 > after


def test_closures_broadcast_like_mean_field(kinesin):
    track = Open(alpha=[[1], [5]])
    state = steady_state(kinesin, track, dmu=20, force=[-3, -6, -9], closure="pair")
    assert state.phase.tolist() == [["LD", "LD", "stalled"], ["HD", "MC", "stalled"]]
    one = steady_state(kinesin, Open(alpha=5), dmu=20, force=-6, closure="pair")
    assert state.velocity[1, 1] == pytest.approx(one.velocity, rel=1e-6)
    finite = steady_state(kinesin, track, dmu=20, force=[-3, -6, -4], closure="pair", sites=9)
    assert finite.profile.shape == (2, 3, 9) and len(finite.to_frame()) == 6
    assert steady_state(kinesin, Open(), dmu=[], force=0, sites=9).profile.shape == (0, 9)
    assert max_power(kinesin, Open(), dmu=[], closure="pair").force.shape == (0,)


@pytest.mark.parametrize("closure", ["pair", "triplet"])
def test_where_neighbours_are_independent_a_closure_is_mean_field(kinesin, seven, asep, closure):
    for motor, track in [(kinesin, Free()), (kinesin, Ring(density=[0, 1])), (asep, Open())]:
        states = (
            steady_state(motor, track, dmu=20, force=-2, closure=c) for c in (closure, "mean-field")
        )
        assert np.array_equal(*(state.hydrolysis_rate for state in states))
    # Model I takes a short cut on an infinite track; on a long one it is solved like any motor.
    long = steady_state(asep, Open(), dmu=20, force=-2, closure=closure, sites=300)
    assert long.profile[150] == pytest.approx(steady_state(asep, Open(), dmu=20, force=-2).density)
    at_rest = steady_state(seven, Langmuir(), dmu=0, force=0, closure=closure)
    assert at_rest.velocity == 0
    assert at_rest.density == pytest.approx(steady_state(seven, Langmuir(), dmu=0, force=0).density)


@pytest.mark.parametrize(
    ("track", "arguments", "message"),
    [
        (Open(), {"closure": "pairs"}, "unknown closure 'pairs' .did you mean 'pair'"),
        (Open(), {"closure": 2}, "unknown closure 2"),
        (Open(), {"sites": 1}, "sites must be a whole number from 2"),
        (Open(), {"sites": 2.5}, "sites must be a whole number"),
        (Ring(), {"sites": 10}, "sites makes an Open.. track finite"),
        (Open(attach=1), {"closure": "pair"}, "sites"),
        (Open(), {"closure": "triplet", "sites": 5000}, "at most 1,953 sites"),
        (Open(alpha=np.ones(200_000)), {"closure": "pair"}, "at most 100,000 points"),
    ],
)
def test_what_cannot_be_solved_is_refused(seven, track, arguments, message):
    with pytest.raises(ValueError, match=message):
        steady_state(seven, track, **{"dmu": 20, "force": 0} | arguments)


@pytest.mark.parametrize("sites", [20, 50, 400])
def test_past_stall_a_long_track_is_right_or_refused(asep, sites):
    """With α = β, motors and gaps are alike, so the track is half full."""
    try:
        state = steady_state(asep, Open(alpha=3), dmu=20, force=-11, sites=sites)
    except ValueError as error:
        assert sites > 20 and "past its stall" in str(error)
    else:
        assert state.density == pytest.approx(0.5, abs=1e-5)


def test_a_motor_too_large_for_triplets_is_sent_to_pairs(motor_from):
    motor = one_way_cycle(motor_from, [(9, 0)] * 10)
    with pytest.raises(ValueError, match=r'1,331 configurations.*closure="pair"'):
        steady_state(motor, Ring(), dmu=20, force=0, closure="triplet")
    assert steady_state(motor, Ring(), dmu=20, force=0, closure="pair").velocity > 0


def test_near_equilibrium_the_emp_is_one_half_or_refused(kinesin):
    best = max_power(kinesin, Open(), dmu=1e-3, closure="pair")
    assert best.efficiency == pytest.approx(0.5, abs=1e-3)
    with pytest.raises(ValueError, match="too small a share"):
        max_power(kinesin, Open(), dmu=1e-6, closure="pair")


def test_an_unconverged_number_is_never_returned(kinesin, monkeypatch):
    monkeypatch.setattr(row, "MOST_STEPS", 3)
    for track, sites in [(Ring(), None), (Open(), None), (Open(), 20)]:
        with pytest.raises(ValueError, match="does not converge"):
            steady_state(kinesin, track, dmu=20, force=-3, closure="pair", sites=sites)


def test_mean_field_loads_no_compiler():
    code = (
        "import sys, motorlib as m;"
        "m.max_power(m.load_motor('kinesin6-visscher'), m.Open(), dmu=20);"
        "sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("free", [(False, False), (True, False), (False, True), (True, True)])
@pytest.mark.parametrize(("count", "split"), [(1, 2), (2, 0), (5, 2), (3, 5)])
def test_a_step_solves_the_rows_linear_system(count, split, free):
    width, random = 5, np.random.default_rng(count)
    slopes, mismatch = random.normal(size=(count, width, width)), random.normal(size=(count, width))
    matrix = 1.5 * np.eye(count * width).reshape(count, width, count, width)
    for w, c in np.ndindex(count, width):
        giver = w - 1 if c < split else w + 1
        if 0 <= giver < count or free[c >= split]:
            giver = np.clip(giver, 0, count - 1)
            matrix[w, c, giver] -= slopes[giver, c]
        else:
            mismatch[w, c] = 0
    expected = np.linalg.solve(matrix.reshape(count * width, -1), mismatch.ravel())
    assert implicit_step(slopes, mismatch, 1.5, split, *free).ravel() == pytest.approx(expected)


def test_a_curve_does_not_stray_to_the_bulk_beyond_the_peak(kinesin):
    fuels, track = np.arange(18, 24.1, 0.5), Open(exclusion="strong")
    curve = max_power(kinesin, track, dmu=fuels, closure="pair").power
    apart = [max_power(kinesin, track, dmu=dmu, closure="pair").power for dmu in fuels[::3]]
    assert curve[::3] == pytest.approx(apart, rel=1e-4)
