"""Motors that pause, which pairs and triplets cannot follow.

A motor that stops for long collects a queue far longer than three sites. Pairs and triplets then
overestimate the current, and may well agree with each other. One lone motor shows the danger:
its pauses spread its position more widely than steps at random times would.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..model.motor import Motor
from .kinetics import occupancy

#: A motor whose `dispersion` is above this counts as one that pauses.
MOST_DISPERSION = 1.5


class PauseWarning(UserWarning):
    """Pairs or triplets were asked about a motor whose long jams they cannot follow."""


def pause_warning(motor: Motor, dmu: ArrayLike, force: ArrayLike) -> str:
    """Why pairs and triplets cannot be trusted at the worst of these points, or else "".

    `dmu` and `force` broadcast. A point whose force is NaN is left out.
    """
    points = {point for point in np.broadcast(dmu, force) if np.isfinite(point).all()}
    ratios = {point: dispersion(motor, *point) for point in points}
    pausing = [(ratio, *point) for point, ratio in ratios.items() if ratio > MOST_DISPERSION]
    if not pausing:
        return ""
    ratio, dmu, force = max(pausing)
    return (
        f"{motor.name} pauses: at Δμ = {dmu:g} kT and a force of {force:z.3g} pN, the variance of "
        f"a lone motor's position grows {ratio:.3g} times as fast as for steps at random times. "
        "Long queues form behind such a motor, so pairs and triplets can overestimate the current "
        "several times over, even where they agree; simulate it instead"
    )


def dispersion(motor: Motor, dmu: float, force: float) -> float:
    """How fast the variance of a lone motor's position grows, over its steps in either direction.

    It is 1 for steps at random times, and below 1 if a step takes several stages in turn.
    """
    steps, (source, target) = motor.edges.steps, motor.edges.ends.T
    log_rates = motor.log_rates(dmu, force).clip(-300, 300)
    rate, share = np.exp(log_rates), occupancy(motor, log_rates)
    flow, count = share[source] * rate, len(share)

    # 1. The lead of each state: how many more steps it brings in the long run than the likeliest.
    between = np.zeros((count, count))
    np.add.at(between, (source, target), rate * (source != target))
    leaving = between.sum(axis=1) + 1e-300
    surplus = (np.bincount(source, rate * steps, count) - flow @ steps) / leaving
    chances = between / leaving[:, None]  # of the next state
    chances[share.argmax()] = surplus[share.argmax()] = 0
    lead = np.linalg.solve((1 + 1e-14) * np.eye(count) - chances, surplus)  # never singular

    # 2. Position plus lead drifts equally fast in all states, so the squares of its jumps add up.
    jump = steps + lead[target] - lead[source]
    return float(flow @ jump**2 / (flow @ np.abs(steps) + 1e-300))
