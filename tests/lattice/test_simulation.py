import dataclasses
import multiprocessing
import signal
import subprocess
import sys
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

from motorlib import Free, Langmuir, Open, Ring, exact_state, load_motor, simulate, steady_state
from motorlib.command.bundle import DATA
from motorlib.lattice import event_loop

FIELDS = ["velocity", "hydrolysis_rate", "density", "current", "power", "efficiency"]
RUNS = 200


def misses(motor, track, exact, sites, duration=600):
    """By field, each run's distance from the exact value in its own error bars."""
    runs = simulate(
        motor, track, dmu=20, force=np.full(RUNS, -2), sites=sites, duration=duration, seed=7
    )
    assert runs.converged.mean() > 0.9
    fixed = (
        {"density"} if isinstance(track, Ring) else {"efficiency"} if motor.name == "asep" else ()
    )
    varying = [f for f in FIELDS if f not in fixed]
    return {
        f: np.abs(getattr(runs, f) - getattr(exact, f)) / getattr(runs, f"{f}_error")
        for f in varying
    }


def honest(miss):
    """68.3% and 95.4%, each to within about three standard deviations of a count of 200."""
    return 0.58 < np.mean(miss < 1) < 0.78 and np.mean(miss < 2) > 0.90


@pytest.mark.parametrize(
    ("name", "track", "sites"),
    [
        ("kinesin6-carter-cross", Ring(density=0.6), 5),
        ("kinesin6-carter-cross", Open(exclusion="strong"), 3),
        ("kinesin7-reconstructed", Langmuir(alpha=1, phi=0.1), 2),
        ("asep", Open(alpha=3), 8),
        (DATA / "example_motor.toml", Open(), 4),
    ],
    ids=["ring", "open", "langmuir", "coexistence", "own motor"],
)
def test_error_bars_cover_the_exact_value(name, track, sites):
    motor = load_motor(name)
    exact = exact_state(motor, track, dmu=20, force=-2, sites=sites)
    for field, miss in misses(motor, track, exact, sites).items():
        assert honest(miss), field


def test_the_same_check_fails_on_a_wrong_rate(kinesin):
    track = Ring(density=0.6)
    exact = exact_state(kinesin, track, dmu=20, force=-2, sites=5)
    assert not honest(misses(kinesin.with_parameters(adp_off=110), track, exact, 5)["velocity"])


def test_error_bars_hold_on_a_ring_with_slow_density_waves(asep):
    runs = simulate(asep, Ring(), dmu=20, force=np.zeros(RUNS), sites=100, duration=30, seed=3)
    exact = steady_state(asep, Free(), dmu=20, force=0).velocity * 50 / 99
    assert honest(np.abs(runs.velocity - exact) / runs.velocity_error)


def test_profile(kinesin):
    run = simulate(kinesin, Open(), dmu=20, force=-5, sites=4, duration=50_000, seed=1)
    assert run.profile == pytest.approx(
        exact_state(kinesin, Open(), dmu=20, force=-5, sites=4).profile, abs=0.01
    )
    assert run.profile.mean() == pytest.approx(run.density, rel=1e-9)


@pytest.mark.parametrize(
    ("track", "dmu", "sites", "duration"),
    [
        (Open(alpha=3), 20, 200, 2000),  # a wandering domain wall
        (Open(), 20, 1000, 20),  # still filling
        (Ring(), 20, 10, 0.02),  # hardly an event
        (Ring(), 20, 5000, 5),  # far shorter than its density waves
        (Langmuir(alpha=1e-9), 20, 10, 1),  # never a motor
    ],
)
def test_says_when_it_has_not_converged(asep, track, dmu, sites, duration):
    assert (
        simulate(asep, track, dmu=dmu, force=0, sites=sites, duration=duration, seed=1).converged
        is False
    )


def test_paths_follow_motors_and_change_no_number(kinesin):
    arguments = {"dmu": 20, "force": 0, "sites": 30, "duration": 2, "seed": 1}
    run = simulate(kinesin, Open(alpha=10, beta0=10), paths=True, **arguments)
    assert run.paths.shape == (len(run.times), 30)
    assert all((np.diff(frame[frame >= 0]) == -1).all() for frame in run.paths)  # none overtakes
    assert (run.paths >= 0).mean() == pytest.approx(run.density, abs=0.01)
    assert run.velocity == simulate(kinesin, Open(alpha=10, beta0=10), **arguments).velocity


def sweep(motor, **more):
    arguments = {"dmu": [19, 20, 21], "force": -2, "sites": 20, "duration": 50, "seed": 5} | more
    run = simulate(motor, Open(), **arguments)
    return np.column_stack([run.velocity, run.velocity_error, run.events, run.profile]).tolist()


def test_the_seed_alone_decides(kinesin):
    expected = sweep(kinesin)
    with ThreadPoolExecutor(1) as one:
        assert sweep(kinesin, executor=one) == expected
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as two:
        assert sweep(kinesin, executor=two) == expected
    assert sweep(kinesin, seed=6) != expected
    unseeded = simulate(kinesin, Open(), dmu=[19], force=-2, sites=20, duration=50)
    assert sweep(kinesin, dmu=[19], seed=unseeded.seed)[0][0] == unseeded.velocity[0]


def test_on_a_dask_cluster(kinesin):
    from distributed import Client, LocalCluster

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        assert sweep(kinesin, executor=client.get_executor()) == sweep(kinesin)
        with pytest.raises(ValueError, match="get_executor"):
            sweep(kinesin, executor=client)


def test_a_frozen_lattice_returns(kinesin):
    run = simulate(
        kinesin,
        Ring(density=1, exclusion="strong"),
        dmu=20,
        force=0,
        sites=50,
        duration=1e20,
        seed=1,
    )
    assert (run.events, run.velocity, run.density, run.converged) == (0, 0, 1, True)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"duration": 1e12}, r"events or more, and the limit is 2e\+11"),
        ({"sites": 10**7}, "sites must be .*1,000,000"),
        ({"sites": 30_000, "paths": True}, "limit is 20,000"),
        ({"duration": 0}, "duration must be"),
        ({"seed": -1}, "seed must be"),
        ({"dmu": []}, "1 to 10,000 points"),
    ],
)
def test_refusals(kinesin, changes, message):
    with pytest.raises(ValueError, match=message):
        simulate(kinesin, Ring(), **{"dmu": 20, "force": 0, "sites": 100, "duration": 1} | changes)


def test_memory_does_not_grow_with_the_duration(kinesin):
    peaks = []
    for duration in (1, 10, 1000):  # the first call loads the compiled loop
        tracemalloc.start()
        simulate(kinesin, Ring(), dmu=20, force=0, sites=100, duration=duration, seed=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 2 * peaks[1]


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
def test_an_interrupt_ends_a_run_that_would_take_an_hour():
    script = """
import signal, sys, threading
from motorlib import Ring, load_motor, simulate
assert "numba" not in sys.modules
signal.signal(signal.SIGINT, signal.default_int_handler)
motor = load_motor("asep")
simulate(motor, Ring(), dmu=20, force=0, sites=100, duration=1)
threading.Timer(0.5, lambda: print("running", flush=True)).start()
simulate(motor, Ring(), dmu=[20, 20, 20], force=0, sites=100, duration=3e7)
"""
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as child:
        try:
            assert child.stdout.readline() == b"running\n"
            child.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in child.communicate(timeout=60)[1]
        finally:
            child.kill()


def test_a_users_motor_runs_with_langmuir_kinetics():
    motor = dataclasses.replace(load_motor(DATA / "example_motor.toml"), exits=("ADP",))
    track, arguments = Langmuir(alpha=1, exclusion="strong"), {"dmu": 20, "force": -1, "sites": 4}
    run = simulate(motor, track, duration=20_000, seed=1, **arguments)
    assert (
        abs(run.velocity - exact_state(motor, track, **arguments).velocity) < 4 * run.velocity_error
    )


def test_a_run_as_a_frame(kinesin):
    at = {"dmu": [[19], [20]], "force": [0, -1, -2], "sites": 5, "duration": 5, "seed": 1}
    run = simulate(kinesin, Open(), paths=True, **at)
    frame = run.to_frame()
    assert frame["dmu"].tolist() == [19] * 3 + [20] * 3
    assert frame["force"].tolist() == [0, -1, -2] * 2
    for name in [*FIELDS, *(f"{field}_error" for field in FIELDS), "converged", "events"]:
        np.testing.assert_array_equal(frame[name], getattr(run, name).ravel())
    assert not {"profile", "paths", "times"} & set(frame)
    assert len(simulate(kinesin, Open(), **at | {"dmu": 20, "force": 0}).to_frame()) == 1


def test_the_loop_compiles_once_for_all_motors(asep, kinesin, seven):
    for motor in (asep, kinesin, seven):
        for track in (Ring(), Open(idling=0.5), Open(exclusion="strong")):
            simulate(motor, track, dmu=20, force=0, sites=10, duration=0.1, seed=1)
    assert len(event_loop.advance.signatures) == 1
