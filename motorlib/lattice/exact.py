"""The stationary solution of a small lattice's full master equation."""

import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..common import checks
from ..common.checks import Array, Indices
from ..model.motor import Motor
from ..model.rules import TAKEN, VACANT, WALL, Lattice, lattices
from ..model.state import LatticeState, observables, stacked
from ..model.tracks import Ring, Track

MAX_OPEN = 20_000  # configurations
MAX_PERIODIC = 60_000  # more, since the rotations of one configuration are solved as one
MAX_SITES = 200
MAX_POINTS = 1_000
PRECISION = 1e-7


def exact_state(
    motor: Motor, track: Track, *, dmu: ArrayLike, force: ArrayLike, sites: int
) -> LatticeState:
    """The exact steady state, for up to 20,000 configurations (60,000 on a loop)."""
    inputs = {"dmu": checks.dmu_values(dmu), "force": checks.force_values(force)}
    shape, points = lattices(motor, track, sites, MAX_POINTS, **inputs)
    for lattice in points:
        _check_size(lattice)
    results = [_solve(lattice) for lattice in points]
    return LatticeState(**stacked(shape, results))


def _check_size(lattice: Lattice) -> None:
    states, n, motors = len(lattice.motor.states), lattice.sites, lattice.motors
    if isinstance(lattice.track, Ring):
        log_size = math.lgamma(n + 1) - math.lgamma(motors + 1) - math.lgamma(n - motors + 1)
        log_size += motors * math.log(states)
    else:
        log_size = n * math.log(states + 1)
    limit = MAX_PERIODIC if lattice.periodic else MAX_OPEN
    if log_size > math.log(limit + 0.5) or n > MAX_SITES:
        small = log_size < 25
        size = f"{math.exp(log_size):,.0f}" if small else f"about 1e{log_size / math.log(10):.0f}"
        raise ValueError(
            f"{n:,} sites give {size} configurations; exact_state is limited to "
            f"{limit:,} configurations and {MAX_SITES} sites here; use fewer, or simulate()"
        )


def _configurations(lattice: Lattice) -> NDArray[np.uint8]:
    """Every content of every site, one configuration to a row, in sorted order."""
    contents, n = len(lattice.motor.states) + 1, lattice.sites
    if not isinstance(lattice.track, Ring):
        return np.array(list(itertools.product(range(contents), repeat=n)), np.uint8)
    places = np.array(list(itertools.combinations(range(n), lattice.motors)))
    states = np.array(list(itertools.product(range(1, contents), repeat=lattice.motors)))
    rows: NDArray[np.uint8] = np.zeros((len(places), len(states), n), np.uint8)
    np.put_along_axis(rows, places[:, None], states[None], axis=2)
    rows = rows.reshape(-1, n)
    return rows[np.argsort(_keys(rows))]


def _keys(rows: NDArray[np.uint8]) -> NDArray[Any]:
    return np.ascontiguousarray(rows).view(f"S{rows.shape[1]}").ravel()


def _representatives(lattice: Lattice, rows: NDArray[np.uint8]) -> Indices:
    """For each configuration, the first among those that a rotation of the loop makes of it."""
    first = np.arange(len(rows))
    if lattice.periodic:
        turned = np.searchsorted(_keys(rows), _keys(np.roll(rows, 1, axis=1)))
        for _ in range(lattice.sites - 1):
            first = np.minimum(first, first[turned])
    return first


def _jumps(
    lattice: Lattice, rows: NDArray[np.uint8], stands_for: Indices
) -> tuple[Indices, Indices, Array, Array]:
    """Every event among the representatives: before, after, its rate, and its (step, ATP)."""
    seen = np.where(rows > 0, np.uint8(TAKEN), np.uint8(VACANT))
    behind, ahead = np.roll(seen, 1, axis=1), np.roll(seen, -1, axis=1)
    if not lattice.periodic:
        behind[:, 0] = ahead[:, -1] = WALL
    keys, found = _keys(rows), [np.zeros((0, 5))]
    own = np.unique(stands_for)
    behind, here, ahead = behind[own], rows[own], ahead[own]
    for (left, content, right), moves in lattice.rules().items():
        place, site = np.nonzero((behind == left) & (here == content) & (ahead == right))
        source = own[place]
        for move in moves:
            after, each = rows[source], np.arange(len(source))
            after[each, site] = 0
            after[each, (site + move.step) % lattice.sites] = move.content
            target = stands_for[np.searchsorted(keys, _keys(after))]
            columns = np.broadcast_arrays(source, target, move.rate, move.step, move.atp)
            found.append(np.column_stack(columns))
    table = np.vstack(found)
    return table[:, 0].astype(np.intp), table[:, 1].astype(np.intp), table[:, 2], table[:, 3:]


def _recurrent(count: int, source: Indices, target: Indices, start: int) -> Indices:
    """The configurations among which a lattice that begins at `start` ends up."""
    from scipy.sparse import csgraph, csr_array

    graph = csr_array((np.ones(len(source)), (source, target)), shape=(count, count))
    _, group = csgraph.connected_components(graph, connection="strong")
    reachable = csgraph.breadth_first_order(graph, start, return_predecessors=False)
    closed = np.setdiff1d(group[reachable], group[source][group[source] != group[target]])
    if len(closed) > 1:
        raise ValueError(
            "this lattice can lock up in more than one way, so it has no single steady state; "
            "let the motor leave from more states, or use mechanical exclusion"
        )
    return np.flatnonzero(group == closed[0])


def _stationary(count: int, source: Indices, target: Indices, rate: Array) -> list[NDArray[Any]]:
    """The last two estimates of the probabilities, refined in extended precision."""
    from scipy.sparse import csc_array, eye_array
    from scipy.sparse.linalg import splu

    if count == 1:
        return [np.ones(1)] * 2
    source, target, rate = (v[source != target] for v in (source, target, rate))
    leaving = np.zeros(count, np.longdouble)
    np.add.at(leaving, source, rate)
    # Visits of the jump chain are far closer to each other in size than probabilities are.
    chain = csc_array((rate / leaving[source], (target, source)), shape=(count, count))
    # Inverse iteration. The shifted matrix is diagonally dominant, so it needs no pivoting,
    # and a symmetric ordering cuts the fill-in severalfold.
    matrix = csc_array((1 + 1e-14) * eye_array(count) - chain.astype(float))
    options = {"SymmetricMode": True}
    factors = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)
    visits = factors.solve(np.ones(count)).astype(np.longdouble)
    estimates: list[NDArray[Any]] = []
    for _ in range(30):
        visits /= visits.sum()
        estimates = [*estimates[-1:], visits / leaving / (visits / leaving).sum()]
        if len(estimates) == 2 and np.allclose(estimates[0], estimates[1], rtol=1e-16, atol=0):
            break
        visits = visits + factors.solve((chain @ visits - visits).astype(float))
    return estimates


def _solve(lattice: Lattice) -> dict[str, Any]:
    rows = _configurations(lattice)
    stands_for = _representatives(lattice, rows)
    source, target, rate, effect = _jumps(lattice, rows, stands_for)
    first = np.where(np.arange(lattice.sites) < lattice.motors, lattice.entry, 0).astype(np.uint8)
    start = int(stands_for[np.searchsorted(_keys(rows), _keys(first[None]))[0]])
    kept = _recurrent(len(rows), source, target, start)
    inside = np.isin(source, kept)
    source, target = np.searchsorted(kept, source[inside]), np.searchsorted(kept, target[inside])
    rate, effect = rate[inside], effect[inside]
    earlier, probability = _stationary(len(kept), source, target, rate)

    net, before = ((p[source] * rate) @ effect for p in (probability, earlier))
    gross = (probability[source] * rate) @ np.abs(effect)
    if not (np.abs(net - before) <= PRECISION * np.abs(net) + 1e-13 * gross).all():
        raise ValueError(
            f"at dmu = {lattice.dmu:g}, force = {lattice.force:g} the rates differ too much for "
            f"the master equation to be solved to {PRECISION:g}; use a smaller force or dmu"
        )
    profile = (probability @ (rows[kept] > 0)).astype(float)
    if lattice.periodic:
        profile[:] = profile.mean()
    ring = isinstance(lattice.track, Ring)
    motors = lattice.motors if ring else profile.sum()
    values = (lattice.dmu, lattice.force, *(net / motors).astype(float), motors / lattice.sites)
    return observables(lattice.motor, *map(np.asarray, values)) | {"profile": profile}
