"""A maximum of power by a closure, against the events that simulating one takes."""

import resource
import sys
import time
from collections.abc import Callable

import numpy as np

from motorlib import Open, load_motor, max_power, simulate, steady_state

KINESIN = load_motor("kinesin6-carter-cross")
EVENTS = 2.7e9  # what notebook 08 spends on one maximum
CURVES = {"pair": np.arange(15, 27.1, 0.25), "triplet": np.arange(18, 25.1, 0.5)}
TARGETS = {"pair": "1,000×, aim 2,000×", "triplet": "150×, aim 500×"}


def seconds(
    work: Callable[..., object], repeats: int, *arguments: object, **named: object
) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work(KINESIN, *arguments, **named)
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def profiles() -> None:
    """In each phase. This comes first, so that the peak of memory is its own."""
    for phase, track, force in (("LD", Open(alpha=1), -3), ("HD", Open(), -3), ("MC", Open(), -6)):
        short, long = (
            seconds(steady_state, 3, track, dmu=20, force=force, closure="pair", sites=sites)
            for sites in (1250, 12_500)
        )
        print(f"pair profile, {phase}: {short:.2f} s on 1,250 sites; {long / short:.1f}× on 12,500")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )
    print(f"  peak of memory: {peak:.0f} MB (target 1000 MB on 1,250 sites)")


def maxima(track: Open) -> None:
    run = {"dmu": 20, "force": -5.25, "sites": 200, "duration": 20_000, "seed": 1}
    events = simulate(KINESIN, track, **run).events  # type: ignore[arg-type]
    simulated = EVENTS * seconds(simulate, 3, track, **run) / events
    print(f"{track.exclusion} exclusion: simulating one maximum takes {simulated:.0f} s")
    for closure, dmu in CURVES.items():
        taken = seconds(max_power, 3 if closure == "pair" else 1, track, dmu=dmu, closure=closure)
        taken /= len(dmu)
        print(f"  {closure}: {taken:.3f} s, {simulated / taken:,.0f}× (target {TARGETS[closure]})")


def main() -> None:
    steady_state(KINESIN, Open(), dmu=20, force=0, closure="pair")  # compiles, or loads the cache
    profiles()
    for exclusion in ("mechanical", "strong"):
        maxima(Open(exclusion=exclusion))


if __name__ == "__main__":
    main()
