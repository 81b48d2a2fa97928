"""What the warnings of pairs and triplets catch and miss, for random motors that are simulated.

Name "pauses" or "freezing" to try only that warning. docs/closures.md reports the counts.
"""

import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas

from motorlib import Langmuir, Motor, Open, Ring, load_motor, simulate, steady_state
from motorlib.analysis import microtubule
from motorlib.theory.freezing import MOST_STAY, longer_stay
from motorlib.theory.pauses import MOST_DISPERSION, PauseWarning, dispersion

MOTORS = 150
POINT: dict[str, Any] = {"dmu": 20, "force": 0}


Row = tuple[int, int, float, float, int]  # from, to, forward, backward, step


def motor_of(rows: list[Row], path: Path) -> Motor:
    """It binds in state 0, and lets go from there."""
    states = sorted({state for row in rows for state in row[:2]})
    text = f"format = 2\nstep_size = 8\nkT = 4.1\nstates = {states}\n"
    text += "entry = 0\nexit = 0\nparameters = { adp = 50, pi = 1000 }\n"
    for row in rows:
        text += "[[transitions]]\nfrom = {}\nto = {}\nforward = {}\n".format(*row[:3])
        text += "backward = {}\nstep = {}\n".format(*row[3:])
    path.write_text(text, encoding="utf-8")
    return load_motor(path)


def cycle(random: np.random.Generator, count: int, backward: float) -> list[Row]:
    """Forward at 1 to 10 a second, and back at up to `backward`. The last transition steps."""
    rows = []
    for state in range(count):
        forward, step = 10 ** random.random(), int(state == count - 1)
        back = 0.0 if step else backward * random.random()
        rows.append((state, (state + 1) % count, forward, back, step))
    return rows


def pausing_motor(random: np.random.Generator, path: Path) -> Motor:
    """A cycle of 1 to 3 states. A slow state branches off one of them."""
    count = int(random.integers(1, 4))
    pause, wake = 10 ** random.uniform(-4, 0), 10 ** random.uniform(-2, 0.5)
    branch = int(random.integers(count)), count, pause, wake, 0
    return motor_of([branch, *cycle(random, count, backward=1)], path)


def pause_trial(seed: int, path: Path) -> dict[str, object]:
    """The relative errors of the velocity, for one motor on one of three tracks."""
    random = np.random.default_rng(seed)
    motor, rule = pausing_motor(random, path), ["mechanical", "strong"][seed // 3 % 2]
    track, sites = [
        (Ring(density=round(random.uniform(0.2, 0.8), 2), exclusion=rule), None),
        (Langmuir(alpha=0.01, beta0=0.03, exclusion=rule), None),
        (Open(alpha=1, beta0=10, exclusion=rule), 100),
    ][seed % 3]
    run = simulate(
        motor, track, sites=sites or 400, duration=4e5 if sites else 1.5e5, seed=seed, **POINT
    )
    row = {"track": type(track).__name__, "dispersion": dispersion(motor, **POINT)}
    for closure in ("pair", "triplet"):
        state = steady_state(motor, track, closure=closure, sites=sites, **POINT)
        row[closure] = state.velocity / run.velocity - 1
    return row | {"noise": run.velocity_error / run.velocity, "converged": run.converged}


def freezing_trial(seed: int, path: Path) -> dict[str, object]:
    """The same for a cycle of 2 or 3 states on a long microtubule, with runs of 10 to 300 steps."""
    random = np.random.default_rng(seed)
    motor = motor_of(cycle(random, 2 + seed % 2, backward=10 ** random.uniform(-3, 1.5)), path)
    steps, occupancy = 10 ** random.uniform(1, 2.5), random.uniform(0.1, 0.9)
    idling = [1, 0.2, 0][seed % 3]
    (stay,) = longer_stay(motor, np.array([20.0]), np.zeros(1))
    row = {"stay": stay, "occupancy": occupancy, "idling": idling}
    try:
        track = microtubule.track(motor, 8 * steps, occupancy, 20, idling)
        found = {c: steady_state(motor, track, closure=c, **POINT) for c in ("pair", "triplet")}
    except ValueError:
        return row
    run = simulate(motor, track, sites=400, duration=3e4, seed=seed, **POINT)
    row |= {c: state.velocity / max(run.velocity, 1e-9) - 1 for c, state in found.items()}
    return row | {"full": run.density > 0.99, "converged": run.converged}


def freezing(path: Path) -> None:
    rows = pandas.DataFrame([freezing_trial(seed, path) for seed in range(MOTORS)])
    print(f"{rows.pair.isna().sum()} of {MOTORS} were refused; {rows.converged.sum()} converged")
    rows = rows.dropna()
    rows["warned"] = (rows.stay > MOST_STAY) & (rows.idling > 0)
    for closure in ("pair", "triplet"):
        error = pandas.cut(rows[closure].abs(), [0, 0.1, 0.25, 0.5, np.inf])
        print(pandas.crosstab(rows.warned, error))
    print(rows.groupby(["warned", "idling"]).agg(full=("full", "sum"), worst=("triplet", "max")))
    wrong = rows.triplet.abs() > 0.25
    print(pandas.crosstab([rows.warned, rows.occupancy > 0.5], wrong))
    for limit in (3, MOST_STAY, 100):
        warned = (rows.stay > limit) & (rows.idling > 0)
        caught = f"{(warned & wrong).sum()} of the {wrong.sum()} on which triplets err by over 25%"
        print(f"a limit of {limit} warns of {warned.sum()} motors, with {caught}")


def pauses(path: Path) -> None:
    rows = pandas.DataFrame([pause_trial(seed, path) for seed in range(MOTORS)])
    rows["warned"] = rows.dispersion > MOST_DISPERSION
    print(
        f"{rows.converged.sum()} of {MOTORS} runs converged; largest error {rows.noise.max():.1%}"
    )
    for closure in ("pair", "triplet"):
        error = pandas.cut(rows[closure].abs(), [0, 0.1, 0.25, 0.5, np.inf])
        print(pandas.crosstab(rows.warned, error))
        print(rows.groupby(["warned", "track"])[closure].agg(["size", "min", "median", "max"]))
    wrong = rows.pair.abs() > 0.25
    for limit in (1.0, 1.2, MOST_DISPERSION, 2.0):
        warned = rows.dispersion > limit
        caught = f"{(warned & wrong).sum()} of the {wrong.sum()} on which pairs err by over 25%"
        print(f"a limit of {limit} warns of {warned.sum()} motors, with {caught}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", PauseWarning)
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or ["pauses", "freezing"]:
            {"pauses": pauses, "freezing": freezing}[name](Path(folder, "m.toml"))
