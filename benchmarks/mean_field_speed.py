"""The mean field beside the plain way of computing it, and its start-up, scaling and memory."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from motorlib import Open, load_motor, max_power
from motorlib.model.motor import Motor

ROOT = Path(__file__).resolve().parent.parent
DMU = np.linspace(1, 40, 200)
FIRST_CURVE = """
import time; start = time.perf_counter()
import numpy as np, motorlib as m
m.max_power(m.load_motor("kinesin6-carter-cross"), m.Open(), dmu=np.linspace(1, 40, 200))
print(time.perf_counter() - start)
"""
MILLION = """
import resource, sys, time, numpy as np, motorlib as m
start = time.perf_counter()
m.steady_state(m.load_motor("kinesin7-reconstructed"), m.Open(),
               dmu=np.linspace(1, 40, 1000)[:, None], force=np.linspace(-7, 0, 1000))
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(time.perf_counter() - start, peak / (1e6 if sys.platform == "darwin" else 1e3))
"""


def plain_emp(motor: Motor, dmu: float, alpha: float = 5, beta: float = 3) -> float:
    """One point the plain way: a linear solve for each density, inside SciPy's scalar searches."""
    count, (start, end) = len(motor.states), motor.edges.ends.T
    unit = np.eye(count)[-1]

    def solver(force: float) -> Callable[[float], tuple[float, float]]:
        free_rates = np.exp(motor.log_rates(dmu, force))

        def solve(density: float) -> tuple[float, float]:
            rates = np.where(motor.edges.steps != 0, free_rates * (1 - density), free_rates)
            matrix = np.zeros((count, count))
            matrix[end, start] = rates
            matrix -= np.diag(matrix.sum(axis=0))
            matrix[-1] = 1
            flux = np.linalg.solve(matrix, unit)[start] * rates
            return flux @ motor.edges.steps, flux @ motor.edges.atp

        return solve

    def open_track(force: float) -> tuple[float, float]:
        solve = solver(force)

        def current(density: float) -> float:
            return density * solve(density)[0]

        top = minimize_scalar(lambda rho: -current(rho), bounds=(0, 1), method="bounded").x
        options = [top]
        if current(top) > alpha * (1 - top):
            options.append(brentq(lambda rho: current(rho) - alpha * (1 - rho), 0, top))
        if solve(top)[0] > beta:
            options.append(brentq(lambda rho: solve(rho)[0] - beta, top, 1))
        return solve(min(options, key=current))

    stall = brentq(lambda f: solver(f)(0)[0], -1.01 * dmu * motor.kT / motor.step_size, 0)
    grid = np.linspace(stall, 0, 42)
    k = 1 + int(np.argmin([f * open_track(f)[0] for f in grid[1:-1]]))
    bounds = grid[k - 1], grid[k + 1]
    force = minimize_scalar(lambda f: f * open_track(f)[0], bounds=bounds, method="bounded").x
    steps, atp = open_track(force)
    return motor.load(force) * steps / (dmu * atp)


def seconds(motor: Motor, dmu: np.ndarray, repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        max_power(motor, Open(), dmu=dmu)
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def output(*command: str | Path, cwd: str | None = None) -> list[str]:
    done = subprocess.run(command, cwd=cwd, check=True, capture_output=True, text=True)
    return done.stdout.split()


def first_curve() -> float:
    """In a new environment, where not even Python's bytecode is cached."""
    with tempfile.TemporaryDirectory() as folder:
        uv, python = (sys.executable, "-m", "uv"), Path(folder) / "bin" / "python"
        output(*uv, "venv", "--python", sys.executable, folder)
        output(*uv, "pip", "install", "-p", python, "-c", ROOT / "requirements.txt", ROOT)
        return float(output(python, "-c", FIRST_CURVE, cwd=folder)[0])


def main() -> None:
    six, seven = load_motor("kinesin6-carter-cross"), load_motor("kinesin7-reconstructed")
    start = time.perf_counter()
    plain = np.array([plain_emp(six, dmu) for dmu in DMU])
    yardstick = time.perf_counter() - start
    gap = np.median(np.abs(plain / max_power(six, Open(), dmu=DMU).efficiency - 1))
    print(f"200-point EMP curve, the plain way: {yardstick:.2f} s (median difference {gap:.0e})")
    for name, motor, target in (("six", six, 250), ("seven", seven, 10)):
        taken, tenfold = seconds(motor, DMU, 15), seconds(motor, np.linspace(1, 40, 2000), 5)
        print(f"{name} states: {1e3 * taken:.1f} ms, {yardstick / taken:.0f}× (target {target}×)")
        print(f"  ten times the points: {tenfold / taken:.1f}× the time (target about 10× at most)")
    print(f"import and first curve, new environment: {first_curve():.2f} s (target 3 s)")
    duration, peak = map(float, output(sys.executable, "-c", MILLION))
    print(f"a million steady states: {duration:.1f} s, peak {peak:.0f} MB (target 1000 MB)")


if __name__ == "__main__":
    main()
