"""The stationary state of a window, and its response to the chances at its edges. Compiled.

Configurations are eliminated one by one without subtraction (Grassmann, Taksar and Heyman, 1985),
so every probability has full relative precision, however small it is. Which new jumps that creates
is worked out once, as a `Plan`. Indices in the inner loops are unsigned, which spares numba's check
for negative ones.
"""

from typing import Any, NamedTuple

import numba
import numpy as np

from ...common.checks import Array, Indices
from ...common.compiled import compiled
from .window import Layout

uint64: Any = numba.uint64
#: Keeps a configuration that never occurs, or is never left, from a division by zero.
TINY = 1e-150
#: Derivatives lose digits if the configuration kept to the end is this much rarer than another.
RARE = 1e-7
#: The compiled loops handle this many numbers at a stroke, and a remainder one by one.
STROKE = 16


class Plan(NamedTuple):
    """The jumps of the reduced chains, with the configurations numbered in order of elimination.

    Those of configuration i lie from bounds[2i] to bounds[2i + 2]: first to the ones that are
    eliminated before it, and from bounds[2i + 1] on to the ones eliminated after it.
    """

    order: Indices  # [new number]: the configuration
    place: Indices  # [configuration]: its new number
    bounds: Any
    ends: Any  # [jump]: where it leads


class Response(NamedTuple):
    """Of each window in a row. Derivatives are by the logarithms of its own chances."""

    probability: Array  # [window, configuration]
    derivative: Array  # [window, configuration, chance]
    offers: Array  # [window, chance]: the logarithm of what it offers to its neighbours
    slopes: Array  # [window, offer, chance]


def respond(layout: Layout, rates: Array, factors: Array) -> Response:
    """Solve a window for each row of `factors`: its chances, and then ALWAYS, FIRST and LAST."""
    windows, count, chances = len(factors), len(layout.order), len(layout.wanted)
    padded = chances if chances < STROKE else -(-chances // STROKE) * STROKE
    shapes = (count,), (count, padded), (chances,), (chances, chances)
    result = Response(*(np.empty((windows, *shape)) for shape in shapes))
    chain = layout.first, layout.target, layout.factor, layout.wanted, layout.rivals, rates
    done, last, retries = 0, int(layout.order[-1]), 0
    while done < windows:
        before = done
        done, last = _respond(_plan(layout, last), chain, factors, result, done, retries == 2)
        retries = retries + 1 if done == before else 0
    return result._replace(derivative=result.derivative[..., :chances])


def _plan(layout: Layout, last: int) -> Plan:
    """For the layout's order of elimination, but with the configuration `last` kept to the end."""
    if last not in layout.plans:
        order = np.append(layout.order[layout.order != last], last)
        place, count = np.argsort(order), len(order)
        linked = np.zeros((count, count), bool)
        linked[place.repeat(np.diff(layout.first)), place[layout.target]] = True
        for i in range(count):  # whatever led to i now leads to all that i led to
            linked[i + 1 + np.flatnonzero(linked[i + 1 :, i]), i + 1 :] |= linked[i, i + 1 :]
        np.fill_diagonal(linked, False)
        sizes = np.column_stack([np.tril(linked).sum(axis=1), np.triu(linked).sum(axis=1)])
        bounds = np.append(0, sizes.cumsum()).astype(np.uint64)
        layout.plans[last] = Plan(order, place, bounds, np.nonzero(linked)[1].astype(np.uint16))
    return layout.plans[last]


@compiled
def _eliminate(
    plan: Plan, first: Indices, target: Indices, rates: Array, values: Array, leaving: Array
) -> Array:
    """Reroute each configuration's jumps around those before it; then find the probabilities.

    This fills `values`: with the rate of each jump back, and the share of each jump onward in the
    rate of `leaving`.
    """
    order, place, bounds, ends = plan
    count, one = uint64(len(order)), uint64(1)
    row = np.zeros(count)
    for i in range(count):
        for jump in range(uint64(first[order[i]]), uint64(first[order[i] + 1])):
            row[uint64(place[uint64(target[jump])])] += rates[jump]
        for n in range(bounds[2 * i], bounds[2 * i + 1]):
            j = uint64(ends[n])
            rate, row[j] = row[j], 0
            values[n] = rate
            start, stop = bounds[2 * j + 1], bounds[2 * j + 2]
            if stop - start == count - j - one:  # a full row, which runs far faster
                for k in range(stop - start):
                    row[j + one + k] += rate * values[start + k]
            else:
                for k in range(start, stop):
                    row[ends[k]] += rate * values[k]
        row[i], total = 0, TINY  # a detour back to the start changes nothing
        for n in range(bounds[2 * i + 1], bounds[2 * i + 2]):
            total += row[ends[n]]
        for n in range(bounds[2 * i + 1], bounds[2 * i + 2]):
            values[n], row[ends[n]] = row[ends[n]] / total, 0
        leaving[i] = total

    p = row
    p[-1] = leaving[-1]
    for i in range(len(p) - 1, -1, -1):
        p[i] /= leaving[i]
        for k in range(bounds[2 * i], bounds[2 * i + 1]):
            p[ends[k]] += values[k] * p[i]
    total = p.sum()
    for i in range(count):
        p[i] /= total
    return p


@compiled
def _spread(plan: Plan, values: Array, leaving: Array, p: Array, change: Array, out: Array) -> None:
    """From `change[i]`, extra flows into each configuration i, find the changes of p they cause."""
    order, _, bounds, ends = plan
    count, columns = uint64(len(p)), uint64(change.shape[1])
    passed, total = np.empty(columns), np.zeros(columns)
    for i in range(count):
        for c in range(columns):
            passed[c] = change[i, c]
        for k in range(bounds[2 * i + 1], bounds[2 * i + 2]):
            j, share = uint64(ends[k]), values[k]
            for c in range(columns):
                change[j, c] += share * passed[c]
    for back in range(count):
        i = count - back - uint64(1)
        stay = 1 / leaving[i] if back else 0.0  # the last one's weight is held fixed
        for c in range(columns):
            passed[c] = change[i, c] * stay
            change[i, c] = passed[c]
            total[c] += passed[c]
        for k in range(bounds[2 * i], bounds[2 * i + 1]):
            j, rate = uint64(ends[k]), values[k]
            for c in range(columns):
                change[j, c] += rate * passed[c]
    for i in range(count):  # the probabilities must still sum to one
        j, weight = uint64(order[i]), p[i]
        for c in range(columns):
            out[j, c] = change[i, c] - weight * total[c]
            change[i, c] = 0


@compiled
def _respond(
    plan: Plan, chain: Any, factors: Array, result: Response, start: int, insist: bool
) -> tuple[int, int]:
    """Fill in the `Response` from the window `start` on, for as long as the plan suits.

    Returns the first window that is not done, and the configuration that it should keep to the end.
    """
    order, place, _, ends = plan
    first, target, factor, wanted, rivals, rates = chain
    probability, derivative, offers, slopes = result
    count, chances = len(order), len(wanted)
    now, values, leaving = np.empty(len(rates)), np.empty(len(ends)), np.empty(count)
    change = np.zeros((count, derivative.shape[2]))
    for w in range(start, len(factors)):
        for jump in range(len(rates)):
            now[jump] = rates[jump] * factors[w, factor[jump]]
        p = _eliminate(plan, first, target, now, values, leaving)
        likeliest = np.argmax(p)
        if not p[-1] > RARE * p[likeliest] and not (insist and w == start):
            return w, order[likeliest]

        for i in range(count):
            probability[w, i] = p[place[i]]
            for jump in range(first[i], first[i + 1]):
                if factor[jump] < chances:
                    change[place[target[jump]], factor[jump]] += now[jump] * p[place[i]]
                    change[place[i], factor[jump]] -= now[jump] * p[place[i]]
        _spread(plan, values, leaving, p, change, derivative[w])

        for c in range(chances):
            match, shared = rivals[c, wanted[c]], TINY
            for rival in rivals[c]:
                shared += probability[w, rival]
            offers[w, c] = np.log((probability[w, match] + TINY) / shared)
            slope, weight = slopes[w, c], 1 / (probability[w, match] + TINY)
            for k in range(uint64(chances)):
                slope[k] = weight * derivative[w, match, k]
            weight = 1 / shared
            for rival in rivals[c]:
                for k in range(uint64(chances)):
                    slope[k] -= weight * derivative[w, rival, k]
    return len(factors), order[-1]
