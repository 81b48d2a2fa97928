"""Many one-dimensional roots at once.

`scipy.optimize.elementwise.find_root` has the same method as `bracketed_root`. It is not used
because these solves nest, so that the fixed cost of an iteration sets the time of a whole curve.
"""

from collections.abc import Callable

import numpy as np

from ..common.checks import Array, Indices

LOG_RANGE = 700.0


def bracketed_root(
    f: Callable[[Array, Indices], Array],
    a: Array,
    b: Array,
    fa: Array,
    fb: Array,
    tol: float,
    rtol: float = 4e-16,
) -> Array:
    """Where f > 0 starts or stops holding between a and b, to `tol` (Chandrupatla, 1997).

    f(x, which) evaluates the problems numbered `which`. A jump across zero counts as a root.
    """
    root, which = np.empty(len(a)), np.arange(len(a))
    with np.errstate(divide="ignore", invalid="ignore"):
        t = np.clip(np.nan_to_num(fa / (fa - fb), nan=0.5), 0.02, 0.98)
    while len(which):
        x = a + t * (b - a)
        fx = f(x, which)
        same = (fx > 0) == (fa > 0)
        c, fc = np.where(same, a, b), np.where(same, fa, fb)
        b, fb = np.where(same, b, a), np.where(same, fb, fa)
        a, fa = x, fx
        with np.errstate(all="ignore"):
            least = (tol + rtol * np.abs(a)) / np.abs(b - a)
            xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
            smooth = (phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi)
            inverse_parabola = (
                fa / (fc - fb) * (fc / (fa - fb) + (c - a) / (b - a) * fb / (fc - fa))
            )
        t = np.minimum(np.maximum(np.where(smooth, inverse_parabola, 0.5), least), 1 - least)
        going = (least < 0.5) & (fa != 0)
        if not going.all():
            root[which] = np.where(np.abs(fa) <= np.abs(fb), a, b)
            which, a, b, fa, fb, t = (v[going] for v in (which, a, b, fa, fb, t))
    return root


def positive_roots(c: Array) -> Array:
    """The positive roots of the polynomials Σ c[k] u^k, one to a column, rising, then NaN."""
    if len(c) > 3:
        return np.exp(_log_roots(c))
    with np.errstate(all="ignore"):
        if len(c) == 2:
            roots = -c[:1] / c[1:]
        else:
            c = c / np.abs(c).max(axis=0)
            q = -(c[1] + np.copysign(np.sqrt(c[1] ** 2 - 4 * c[0] * c[2]), c[1])) / 2
            roots = np.array([c[0] / q, q / c[2]])
    roots[~((roots > 0) & (roots < np.inf))] = np.nan
    if len(roots) == 2:
        roots = np.array([np.fmin(*roots), np.maximum(*roots)])
    return roots


def _log_roots(c: Array) -> Array:
    """Between two turning points lies one root at most; Descartes' rule spares most of them."""
    degree, count = len(c) - 1, c.shape[1]
    powers = np.arange(degree + 1.0)[:, None]
    signs = np.sign(c)
    with np.errstate(divide="ignore"):
        logs = np.log(np.abs(c))

    def log_ratio(s: Array, columns: Indices) -> Array:
        """Of the positive terms to the negative ones: nearly linear in s = log u."""
        terms = logs[:, columns] + powers * s
        terms = np.exp(terms - terms.max(axis=0, initial=-1e300))
        plus = terms * (signs[:, columns] > 0)
        return np.log((plus.sum(axis=0) + 1e-300) / ((terms - plus).sum(axis=0) + 1e-300))

    # Fujiwara's bounds on the roots; a zero end coefficient opens them to the whole range.
    with np.errstate(invalid="ignore"):
        low = -np.fmax.reduce((logs[1:] - logs[0]) / powers[1:]) - 1
        high = np.fmax.reduce((logs[-2::-1] - logs[-1]) / powers[1:]) + 1
    low, high = np.fmax(low, -LOG_RANGE), np.fmin(high, LOG_RANGE)
    fences = np.vstack([low, np.tile(high, (degree, 1))])
    several = np.flatnonzero((signs[1:] != signs[:-1]).sum(axis=0) > 1)
    if len(several):
        turns = np.log(positive_roots(c[1:, several] * powers[1:]))
        fences[1:-1, several] = np.maximum(np.fmin(turns, high[several]), low[several])

    rank, column = np.nonzero(fences[1:] > fences[:-1])
    a, b = fences[rank, column], fences[rank + 1, column]
    fa, fb = log_ratio(a, column), log_ratio(b, column)
    rank, column, a, b, fa, fb = (v[(fa > 0) != (fb > 0)] for v in (rank, column, a, b, fa, fb))
    roots = np.full((degree, count), np.nan)
    roots[rank, column] = bracketed_root(lambda s, i: log_ratio(s, column[i]), a, b, fa, fb, 1e-13)
    return np.sort(roots, axis=0)
