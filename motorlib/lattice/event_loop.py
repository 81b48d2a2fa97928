"""The compiled loop of the simulator: Gillespie's direct method, at a cost independent of size.

Sites with the same possible moves form a class, and each class keeps a list of its sites.
An event draws a class by its total rate, a member at random, and then one of the class's moves.
Indices are unsigned throughout, which spares numba's check for negative ones.
"""

import math
from typing import Any

import numba
import numpy as np
from numba import uint64
from numpy.typing import NDArray

from ..common.compiled import compiled

Cells = NDArray[Any]
Word = Any  # a uint64 once compiled

#: A site's key is 16·content + 4·(what is behind) + (what is ahead).
CONTENT, BEHIND, AHEAD = 16, 4, 1
#: The entries of the tally.
EVENTS, STEPS, ATP, MOTORS, ARRIVALS, DEPARTURES = range(6)


@numba.njit(inline="always")
def _next(a: Word, b: Word, c: Word, d: Word) -> tuple[Word, ...]:
    """xoshiro256++ (Blackman and Vigna, 2021): 64 random bits, then the new state."""
    total = a + d
    bits = ((total << uint64(23)) | (total >> uint64(41))) + a
    c ^= a
    d ^= b
    return bits, a ^ d, b ^ c, c ^ (b << uint64(17)), (d << uint64(45)) | (d >> uint64(19))


@numba.njit(inline="always")
def _uniform(bits: Word) -> float:
    """In [0, 1)."""
    return np.int64(bits >> uint64(11)) * 2.0**-53


@compiled
def advance(
    classes: Cells,  # [key]: the class of such a site; class 0 has no moves
    rate: Cells,  # [class]: its moves' summed rate
    end_rate: Cells,  # [class]: the same for the further classes of an open track's two end sites
    share: Cells,  # [class, move]: where the move's part of that rate ends, from 0 to 1
    moves: Cells,  # [class, move]: new content, step, ATP
    keys: Cells,  # [site], two bytes each to stay in cache; the last site is next to the first
    places: Cells,  # [site]: where it stands in the list of its class
    labels: Cells,  # [site]: the number of the motor on it
    members: Cells,  # [class, place]: site
    count: Cells,  # [class]
    dwell: Cells,  # [site]: times of leaving minus times of arriving
    tally: Cells,
    random: Cells,
    now: float,
    until: float,
    most: int,
) -> tuple[float, float]:
    """Run until the time `until`, or for `most` events. Returns the time, and ∫ motors dt."""
    s0, s1, s2, s3 = random[0], random[1], random[2], random[3]
    zero, one, end = uint64(0), uint64(1), uint64(len(keys) - 1)
    motors, steps, atp, events, motor_time = tally[MOTORS], 0, 0, 0, 0.0
    kinds, running = uint64(len(rate)), np.zeros(len(rate))  # the total rate up to each class

    def beside(i: Word, way: int) -> Word:
        if way > 0:
            return zero if i == end else i + one
        return end if i == zero else i - one

    def rekey(i: Word, key: Word) -> None:
        """Give site i a new key, and move it to the list of its new class."""
        old, new = classes[keys[i]], classes[np.uint64(key)]
        keys[i] = key
        if new == old:
            return
        count[old] -= 1
        place, last = places[i], members[old, uint64(count[old])]
        members[old, place] = last
        places[last] = place
        members[new, uint64(count[new])] = i
        places[i] = count[new]
        count[new] += 1

    while events < most:
        # When: an exponential wait, at the total rate of the bulk and the two ends.
        bits, s0, s1, s2, s3 = _next(s0, s1, s2, s3)
        exponential = -math.log(1.0 - _uniform(bits))
        bulk = 0.0
        for c in range(one, kinds):
            bulk += count[c] * rate[c]
            running[c] = bulk
        with_first = bulk + end_rate[classes[keys[zero]]]
        total = with_first + end_rate[classes[keys[end - one]]]
        wait = exponential / total
        if not now + wait < until:  # waiting has no memory, so the draw can be dropped
            motor_time += motors * (until - now)
            now = until
            break
        now += wait
        motor_time += motors * wait
        events += 1

        # Where and what: a class, one of its sites, and one of its moves. Counting instead of
        # searching leaves the processor no branch to mispredict.
        bits, s0, s1, s2, s3 = _next(s0, s1, s2, s3)
        point, kind = _uniform(bits) * total, one
        for c in range(one, kinds - one):
            kind += uint64(running[c] <= point)
        bits, s0, s1, s2, s3 = _next(s0, s1, s2, s3)
        if point < bulk:
            i = uint64(members[kind, ((bits >> uint64(20)) * uint64(count[kind])) >> uint64(44)])
        else:
            i = zero if point < with_first else end - one
            kind = uint64(classes[keys[i]])
        bits, s0, s1, s2, s3 = _next(s0, s1, s2, s3)
        point = _uniform(bits)
        move = uint64(share[kind, 0] <= point) + uint64(share[kind, 1] <= point)
        while share[kind, move] <= point:
            move += one

        # Make the move, and tell the neighbours of each site that fills or empties.
        content, step = moves[kind, move, 0], moves[kind, move, 1]
        atp += moves[kind, move, 2]
        key = keys[i]
        around = key % CONTENT
        if step != 0:
            near, far = (AHEAD, BEHIND) if step > 0 else (BEHIND, AHEAD)
            back, j = beside(i, -step), beside(i, step)
            front = beside(j, step)
            rekey(i, around + near)
            rekey(back, keys[back] - near)
            rekey(j, keys[j] + CONTENT * content - far)
            rekey(front, keys[front] + far)
            labels[j] = labels[i]
            dwell[i] += now
            dwell[j] -= now
            steps += step
            continue
        rekey(i, CONTENT * content + around)
        if content == 0 or key < CONTENT:
            change = 1 if content != 0 else -1
            back, front = beside(i, -1), beside(i, 1)
            rekey(back, keys[back] + change * AHEAD)
            rekey(front, keys[front] + change * BEHIND)
            labels[i] = tally[ARRIVALS]
            tally[ARRIVALS if content != 0 else DEPARTURES] += 1
            motors += change
            dwell[i] -= change * now

    random[0], random[1], random[2], random[3] = s0, s1, s2, s3
    tally[EVENTS] += events
    tally[STEPS] += steps
    tally[ATP] += atp
    tally[MOTORS] = motors
    return now, motor_time
