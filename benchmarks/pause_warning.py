"""What the warning about pauses catches and misses: random motors with a slow state, simulated.

It takes about three minutes. docs/closures.md reports the counts.
"""

import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas

from motorlib import Langmuir, Motor, Open, Ring, load_motor, simulate, steady_state
from motorlib.theory.pauses import MOST_DISPERSION, PauseWarning, dispersion

MOTORS = 150
POINT: dict[str, Any] = {"dmu": 20, "force": 0}


def random_motor(random: np.random.Generator, path: Path) -> Motor:
    """A cycle of 1 to 3 states, at 1 to 10 a second. A slow state branches off one of them."""
    count = int(random.integers(1, 4))
    text = f"format = 2\nstep_size = 8\nkT = 4.1\nstates = {list(range(count + 1))}\n"
    text += "entry = 0\nexit = 0\nparameters = { adp = 50, pi = 1000 }\n"
    pause, wake = 10 ** random.uniform(-4, 0), 10 ** random.uniform(-2, 0.5)
    rows = [(int(random.integers(count)), count, pause, wake, 0)]
    for state in range(count):
        forward = 10 ** random.random()
        step = int(state == count - 1)
        rows.append((state, (state + 1) % count, forward, 0.0 if step else random.random(), step))
    for row in rows:
        text += "[[transitions]]\nfrom = {}\nto = {}\nforward = {}\n".format(*row[:3])
        text += "backward = {}\nstep = {}\n".format(*row[3:])
    path.write_text(text, encoding="utf-8")
    return load_motor(path)


def trial(seed: int, path: Path) -> dict[str, object]:
    """The relative errors of the velocity, for one motor on one of three tracks."""
    random = np.random.default_rng(seed)
    motor, rule = random_motor(random, path), ["mechanical", "strong"][seed // 3 % 2]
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


def main() -> None:
    warnings.simplefilter("ignore", PauseWarning)
    with tempfile.TemporaryDirectory() as folder:
        rows = pandas.DataFrame([trial(seed, Path(folder, "m.toml")) for seed in range(MOTORS)])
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
    main()
