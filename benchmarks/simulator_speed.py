"""Events a second on one core, beside rebop: six-state kinesin, half-filled ring, no load."""

import time

import numpy as np
import rebop

from motorlib import Ring, load_motor, simulate

KINESIN = load_motor("kinesin6-carter-cross")
SIZES = (125, 1250, 12_500)


def own_rate(sites: int) -> float:
    """The whole call, with its set-up and error bars."""
    start = time.perf_counter()
    run = simulate(
        KINESIN, Ring(density=0.5), dmu=20, force=0, sites=sites, duration=5e5 / sites, seed=1
    )
    return run.events / (time.perf_counter() - start)


def rebop_rate(sites: int) -> float:
    """The same lattice as reactions: each site has a species for each state and for a vacancy."""
    system = rebop.Gillespie()
    rates = np.exp(KINESIN.log_rates(20, 0))
    for i in range(sites):
        for (start, end), rate, step in zip(
            KINESIN.edges.ends, rates, KINESIN.edges.steps, strict=True
        ):
            j = (i + step) % sites
            before, after = [f"s{start}_{i}"], [f"s{end}_{j}"]
            if step:
                before, after = [*before, f"e_{j}"], [*after, f"e_{i}"]
            system.add_reaction(float(rate), before, after)
    taken = set(np.random.default_rng(1).permutation(sites)[: sites // 2].tolist())
    first = {f"s0_{i}" if i in taken else f"e_{i}": 1 for i in range(sites)}

    def run(duration: float, records: int) -> tuple[float, int]:
        start = time.perf_counter()
        result = system.run(first, duration, records, rng=1, sparse=True, var_names=["e_0"])
        return time.perf_counter() - start, len(result["time"])

    events = run(0.5, 0)[1]  # with no fixed records it returns every event
    return events / (run(0.5, 1)[0] - run(1e-9, 1)[0])  # its set-up is not counted


def main() -> None:
    own_rate(SIZES[0])  # compiles, or loads the cache
    rounds = [[*map(own_rate, SIZES), rebop_rate(1250)] for _ in range(5)]
    small, middle, large, peer = np.median(rounds, axis=0)
    for sites, rate in zip(SIZES, (small, middle, large), strict=True):
        print(f"{sites:>6,} sites: {rate / 1e6:.1f} million events a second")
    print(
        f"rebop at 1,250 sites: {peer:,.0f} a second; ratio {middle / peer:,.0f}× (target 1,200×)"
    )
    print(f"an event at 12,500 sites costs {small / large:.2f}× one at 125 (target 1.5× at most)")


if __name__ == "__main__":
    main()
