"""The stationary state of a window, and its response to the chances at its edges. Compiled.

Configurations are eliminated one by one without subtraction (Grassmann, Taksar and Heyman, 1985),
so every probability has full relative precision, however small it is. Indices in the inner loops
are unsigned, which spares numba's check for negative ones.
"""

from typing import Any

import numba
import numpy as np

from ...common.checks import Array, Indices
from ...common.compiled import compiled

uint64: Any = numba.uint64
#: Keeps a configuration that never occurs, or is never left, from a division by zero.
TINY = 1e-150
#: The jumps of the reduced chains: (bounds, ends, values, leaving). Those of configuration i lie
#: from bounds[2i] to bounds[2i + 2]: first its rates to the ones eliminated before it, and from
#: bounds[2i + 1] on its shares, of the rate `leaving`, to the ones eliminated after it.
Reduced = tuple[Any, Any, Array, Array]


@compiled
def _eliminate(
    order: Indices, place: Indices, first: Indices, target: Indices, rates: Array, reduced: Reduced
) -> Array:
    """Reroute each configuration's jumps around those before it; then find the probabilities."""
    bounds, ends, values, leaving = reduced
    count, one = uint64(len(order)), uint64(1)
    row, n = np.zeros(count), uint64(0)
    for i in range(count):
        for jump in range(first[order[i]], first[order[i] + 1]):
            row[place[target[jump]]] += rates[jump]
        for j in range(i):
            if row[j] != 0:
                rate, row[j] = row[j], 0
                ends[n], values[n] = j, rate
                n += one
                start, stop = bounds[2 * j + 1], bounds[2 * j + 2]
                if stop - start == count - j - one:  # a full row, which runs far faster
                    for k in range(stop - start):
                        row[j + one + k] += rate * values[start + k]
                else:
                    for k in range(start, stop):
                        row[ends[k]] += rate * values[k]
        row[i], onward, total = 0, n, TINY  # a detour back to the start changes nothing
        for j in range(i + one, count):
            if row[j] != 0:
                total += row[j]
                ends[n], values[n], row[j] = j, row[j], 0
                n += one
        bounds[2 * i + 1], bounds[2 * i + 2], leaving[i] = onward, n, total
        for k in range(onward, n):
            values[k] /= total

    p = row
    p[-1] = leaving[-1]
    for i in range(len(p) - 1, -1, -1):
        p[i] /= leaving[i]
        for k in range(bounds[2 * i], bounds[2 * i + 1]):
            p[ends[k]] += values[k] * p[i]
    p /= p.sum()
    return p


@compiled
def _spread(change: Array, p: Array, reduced: Reduced) -> None:
    """Turn `change[i]`, extra flows into each configuration i, into the changes of p they cause."""
    bounds, ends, values, leaving = reduced
    count, columns = change.shape
    for i in range(count):
        for k in range(bounds[2 * i + 1], bounds[2 * i + 2]):
            _add(change, ends[k], values[k], change, i)
    change[-1] = 0
    total = np.zeros((1, columns))
    for i in range(count - 1, -1, -1):
        for c in range(columns):
            change[i, c] /= leaving[i]
        _add(total, 0, 1.0, change, i)
        for k in range(bounds[2 * i], bounds[2 * i + 1]):
            _add(change, ends[k], values[k], change, i)
    for i in range(count):  # the probabilities must still sum to one
        _add(change, i, -p[i], total, 0)


@compiled
def _add(table: Array, i: int, weight: float, other: Array, j: int) -> None:
    for c in range(uint64(table.shape[1])):
        table[uint64(i), c] += weight * other[uint64(j), c]


@compiled
def respond(
    order: Indices,
    first: Indices,
    target: Indices,
    rates: Array,
    factor: Indices,
    wanted: Indices,
    rivals: Indices,
    factors: Array,
) -> tuple[Array, Array, Array, Array]:
    """Solve a window for each row of `factors`; the other arguments are those of its `Layout`.

    Returns the probabilities, the logarithm of each chance that a window offers to its
    neighbours, and the derivatives of those logarithms and of the probabilities by the logarithms
    of the window's own chances.
    """
    windows, count, chances = len(factors), len(order), len(wanted)
    probability, response = np.empty((windows, count)), np.zeros((windows * count, chances))
    offers, slopes = np.empty((windows, chances)), np.zeros((windows * chances, chances))
    bounds, ends = np.zeros(2 * count + 1, np.uint64), np.empty(count**2, np.uint32)
    reduced = bounds, ends, np.empty(count**2), np.empty(count)
    order, place, change = order.copy(), np.empty_like(order), np.empty((count, chances))
    now = np.empty_like(rates)
    for w in range(windows):
        for jump in range(len(rates)):
            now[jump] = rates[jump] * factors[w, factor[jump]]
        for attempt in range(3):
            for i in range(count):
                place[order[i]] = i
            p = _eliminate(order, place, first, target, now, reduced)
            # Derivatives lose digits if the configuration that is kept to the end is a rare one.
            likeliest = np.argmax(p)
            if p[-1] > 1e-7 * p[likeliest] or attempt == 2:
                break
            for i in range(likeliest, count - 1):
                order[i], order[i + 1] = order[i + 1], order[i]

        change[:] = 0
        for i in range(count):
            probability[w, i] = p[place[i]]
            for jump in range(first[i], first[i + 1]):
                if factor[jump] < chances:
                    change[place[target[jump]], factor[jump]] += now[jump] * p[place[i]]
                    change[place[i], factor[jump]] -= now[jump] * p[place[i]]
        _spread(change, p, reduced)

        for c in range(chances):
            own, shared = place[rivals[c, wanted[c]]], TINY
            for rival in rivals[c]:
                shared += p[place[rival]]
            offers[w, c] = np.log((p[own] + TINY) / shared)
            _add(slopes, w * chances + c, 1 / (p[own] + TINY), change, own)
            for rival in rivals[c]:
                _add(slopes, w * chances + c, -1 / shared, change, place[rival])
        for i in range(count):
            _add(response, w * count + i, 1.0, change, place[i])
    return probability, offers, slopes, response.reshape(windows, count, chances)
