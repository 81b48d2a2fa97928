"""One implicit step for the chances of a row of windows, at a cost in proportion to its length.

A window takes its chances b for the site behind from the window before it, and its chances a for
the site ahead from the one after. With the slopes S of the offers, and d = 1 + damping:

    d b[w] − S[w − 1] (b, a)[w − 1] = mismatch,    d a[w] − S[w + 1] (b, a)[w + 1] = mismatch.

Going back from the last window, each one's a and the next one's b are written as linear functions
of its own b. Those are few, so the systems to solve are small. Going forward gives the numbers.
A linear function is kept as a matrix, whose last column is the constant term.

The loops are written out: on matrices this small they beat LAPACK's calls, and compile far sooner.
"""

import numpy as np

from ...common.checks import Array
from ...common.compiled import compiled


@compiled
def implicit_step(
    slopes: Array, mismatch: Array, d: float, split: int, first_is_free: bool, last_is_free: bool
) -> Array:
    """The change of each chance. The first `split` are the b. A free end is its own neighbour."""
    count, width = mismatch.shape
    ahead = np.zeros((count, width - split, split + 1))  # a[w] from b[w]
    onward = np.zeros((count, split, split + 1))  # b[w + 1] from b[w]
    taken, echo = np.zeros((width - split, split + 1)), np.zeros((split, split + 1))
    last = count - 1
    if last_is_free:
        _offered(slopes[last, split:], mismatch[last, split:], taken, ahead[last])
        _solve(d, slopes[last, split:], split, ahead[last])
    for w in range(last - 1, -1, -1):
        # d a[w] from b[w + 1]; and what b[w + 1] then owes to b[w], and by way of a[w] to itself.
        _offered(slopes[w + 1, split:], mismatch[w, split:], ahead[w + 1], taken)
        for i in range(width - split):
            ahead[w, i, split] = taken[i, split] / d
        _offered(slopes[w, :split], mismatch[w + 1, :split], ahead[w], onward[w])
        echo.fill(0)
        _add_product(echo, 1 / d, slopes[w, :split], split, taken)
        _solve(d, echo, 0, onward[w])
        _add_product(ahead[w], 1 / d, taken, 0, onward[w])

    b = np.zeros((split, split + 1))
    if first_is_free:
        _offered(slopes[0, :split], mismatch[0, :split], ahead[0], echo)
        _offered(slopes[0, :split], mismatch[0, :split], ahead[0], b)
        _solve(d, echo, 0, b)
    change = np.empty((count, width))
    for i in range(width):
        for_b = i < split
        change[0, i] = b[i, split] if for_b else _value(ahead[0, i - split], change[0])
    for w in range(1, count):
        for i in range(split):
            change[w, i] = _value(onward[w - 1, i], change[w - 1])
        for i in range(split, width):
            change[w, i] = _value(ahead[w, i - split], change[w])
    return change


@compiled
def _value(function: Array, b: Array) -> float:
    total = function[-1]
    for k in range(len(function) - 1):
        total += function[k] * b[k]
    return total


@compiled
def _offered(slopes: Array, mismatch: Array, a: Array, out: Array) -> None:
    """mismatch + slopes · (b, a), as a function of b, given a as one."""
    split = out.shape[1] - 1
    for i in range(len(out)):
        for k in range(split):
            out[i, k] = slopes[i, k]
        out[i, split] = mismatch[i]
    _add_product(out, 1.0, slopes, split, a)


@compiled
def _add_product(out: Array, scale: float, left: Array, column: int, right: Array) -> None:
    """Add scale × left @ right, with the columns of `left` counted from `column`."""
    for i in range(len(out)):
        for j in range(len(right)):
            weight = scale * left[i, column + j]
            for k in range(out.shape[1]):
                out[i, k] += weight * right[j, k]


@compiled
def _solve(d: float, coupling: Array, column: int, x: Array) -> None:
    """Replace x by (d − coupling)⁻¹ x, with columns counted from `column`. Gauss, with pivots."""
    n, m = x.shape
    table, row = np.empty((n, n + m)), np.empty(n + m)
    for i in range(n):
        for k in range(n):
            table[i, k] = d * (i == k) - coupling[i, column + k]
        for k in range(m):
            table[i, n + k] = x[i, k]
    for i in range(n):
        pivot = i
        for j in range(i + 1, n):
            if abs(table[j, i]) > abs(table[pivot, i]):
                pivot = j
        scale = 1 / table[pivot, i]
        for k in range(n + m):
            row[k] = table[pivot, k] * scale
            table[pivot, k], table[i, k] = table[i, k], row[k]
        for j in range(i + 1, n):
            weight = table[j, i]
            for k in range(np.uint64(i), np.uint64(n + m)):  # unsigned: no check for negative ones
                table[j, k] -= weight * row[k]
    for i in range(n - 1, -1, -1):  # substitute back
        for k in range(m):
            x[i, k] = table[i, n + k]
        for j in range(i):
            weight = table[j, i]
            for k in range(m):
                table[j, n + k] -= weight * x[i, k]
