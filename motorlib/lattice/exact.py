"""The stationary solution of a small lattice's full master equation."""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..common.checks import Array, Indices
from ..model.motor import Motor
from ..model.rules import TAKEN, VACANT, WALL, Lattice, lattices
from ..model.state import LatticeState, observables, stacked
from ..model.tracks import Ring, Track

MAX_OPEN = 20_000  # configurations
MAX_PERIODIC = 60_000  # more, since the rotations of one configuration are solved as one
MAX_SITES = 200
MAX_POINTS = 1_000
#: A net rate is right to PRECISION of itself, plus FLOOR of the two rates whose difference it is.
PRECISION, FLOOR = 1e-7, 1e-13


class Jumps(NamedTuple):
    """Events, each from one numbered configuration to another."""

    source: Indices
    target: Indices
    rate: Array
    effect: Array  # [event]: its steps, and the ATP that it binds


def exact_state(
    motor: Motor, track: Track, *, dmu: ArrayLike, force: ArrayLike, sites: int
) -> LatticeState:
    """The exact steady state, for up to 20,000 configurations (60,000 on a loop)."""
    shape, points = lattices(motor, track, sites, MAX_POINTS, dmu, force)
    for lattice in points:
        _check_size(lattice)
    return LatticeState(**stacked(shape, [_solve(lattice) for lattice in points]))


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
    """Each configuration as one string of bytes, which NumPy can sort and look up."""
    return np.ascontiguousarray(rows).view(f"S{rows.shape[1]}").ravel()


def _representatives(lattice: Lattice, rows: NDArray[np.uint8]) -> Indices:
    """For each configuration, the first among those that a rotation of the loop makes of it."""
    first = np.arange(len(rows))
    if lattice.periodic:
        turned = np.searchsorted(_keys(rows), _keys(np.roll(rows, 1, axis=1)))
        for _ in range(lattice.sites - 1):
            first = np.minimum(first, first[turned])
    return first


def _jumps(lattice: Lattice, rows: NDArray[np.uint8], stands_for: Indices) -> Jumps:
    """Every event among the representatives: each rule, applied at every site where it fits."""
    seen = np.where(rows > 0, np.uint8(TAKEN), np.uint8(VACANT))
    behind, ahead = np.roll(seen, 1, axis=1), np.roll(seen, -1, axis=1)
    if not lattice.periodic:
        behind[:, 0] = ahead[:, -1] = WALL
    keys, found = _keys(rows), [np.zeros((0, 5))]
    chosen = np.unique(stands_for)
    behind, here, ahead = behind[chosen], rows[chosen], ahead[chosen]
    for (left, content, right), moves in lattice.rules().items():
        place, site = np.nonzero((behind == left) & (here == content) & (ahead == right))
        source = chosen[place]
        for move in moves:
            after, each = rows[source], np.arange(len(source))
            after[each, site] = 0
            after[each, (site + move.step) % lattice.sites] = move.content
            target = stands_for[np.searchsorted(keys, _keys(after))]
            columns = np.broadcast_arrays(source, target, move.rate, move.step, move.atp)
            found.append(np.column_stack(columns))
    table = np.vstack(found)
    source, target = table[:, :2].T.astype(np.intp)
    return Jumps(source, target, table[:, 2], table[:, 3:])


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


def _stationary(count: int, jumps: Jumps) -> tuple[Array, Array, bool]:
    """The probabilities, the net (steps, ATP) a second, and whether these are precise.

    A sparse LU gives a first answer, and iterative refinement corrects it. The flows into and out
    of a configuration nearly cancel, so they are summed without rounding.
    """
    from scipy.sparse import csc_array, eye_array
    from scipy.sparse.linalg import splu

    if count == 1:
        return np.ones(1), jumps.rate @ jumps.effect, True
    source, target, rate = (v[jumps.source != jumps.target] for v in jumps[:3])
    leaving = np.bincount(source, rate, count)
    # Solve for the visits of the jump chain, which are far closer in size than probabilities are.
    # A tiny shift makes the matrix regular and diagonally dominant, so it needs no pivoting, and a
    # symmetric ordering cuts the fill-in severalfold.
    chain = csc_array((rate / leaving[source], (target, source)), shape=(count, count))
    matrix = csc_array((1 + 1e-14) * eye_array(count) - chain)
    factors = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})

    probability, net = factors.solve(np.ones(count)) / leaving, np.zeros(2)
    for refinement in range(60):
        probability /= probability.sum()
        flow = probability[source] * rate
        surplus = _exact_sums(np.append(flow, -flow), np.append(target, source), count)
        correction = factors.solve(surplus) / leaving
        # The correction's flows are added apart, since a probability has no room for their digits.
        parts = [(p[jumps.source] * jumps.rate) * jumps.effect.T for p in (probability, correction)]
        before, net = net, np.array([math.fsum(row[row != 0]) for row in np.hstack(parts)])
        probability = probability + correction
        net /= probability.sum()
        if refinement and (np.abs(correction) <= 1e-13 * probability).all():
            break

    gross = (probability[jumps.source] * jumps.rate) @ np.abs(jumps.effect)
    steady = (np.abs(net - before) <= PRECISION * np.abs(net) + FLOOR * gross).all()
    # Where parts of the chain hardly communicate, refinement crawls and small steps prove nothing.
    settled = np.abs(correction).sum() <= 1e-3 * PRECISION
    return probability / probability.sum(), net, bool(steady and settled)


def _exact_sums(values: Array, group: Indices, count: int) -> Array:
    """The sum of the values in each of `count` groups, rounded only once."""
    ordered = values[np.argsort(group)].tolist()
    edges = [0, *np.cumsum(np.bincount(group, minlength=count)).tolist()]
    return np.array([math.fsum(ordered[a:b]) for a, b in itertools.pairwise(edges)])


def _solve(lattice: Lattice) -> dict[str, Any]:
    # List the configurations, and the jumps between them.
    rows = _configurations(lattice)
    stands_for = _representatives(lattice, rows)
    jumps = _jumps(lattice, rows, stands_for)

    # Keep those among which the lattice ends up, and number them anew.
    first = np.where(np.arange(lattice.sites) < lattice.motors, lattice.entry, 0).astype(np.uint8)
    start = int(stands_for[np.searchsorted(_keys(rows), _keys(first[None]))[0]])
    kept = _recurrent(len(rows), jumps.source, jumps.target, start)
    inside = np.isin(jumps.source, kept)
    source, target = (np.searchsorted(kept, ends[inside]) for ends in jumps[:2])
    jumps = Jumps(source, target, jumps.rate[inside], jumps.effect[inside])

    probability, net, precise = _stationary(len(kept), jumps)
    if not precise:
        raise ValueError(
            f"at dmu = {lattice.dmu:g}, force = {lattice.force:g} the rates differ too much for "
            f"the master equation to be solved to {PRECISION:g}; use a smaller force or dmu"
        )

    profile = probability @ (rows[kept] > 0)
    if lattice.periodic:
        profile[:] = profile.mean()
    motors = lattice.motors if isinstance(lattice.track, Ring) else profile.sum()
    values = (lattice.dmu, lattice.force, *(net / motors), motors / lattice.sites)
    fields = observables(lattice.motor, *map(np.asarray, values))
    return fields | {"profile": profile, "flux": fields["current"] * lattice.sites_per_bond}
