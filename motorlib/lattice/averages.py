"""Error bars for averages over time, whose bins are correlated."""

from typing import NamedTuple

import numpy as np

from ..common.checks import Array


class Average(NamedTuple):
    value: float
    error: float  # one standard error
    memory: float  # the integrated autocorrelation time, as a share of the whole series
    drift: float  # the second half minus the first, in standard errors of that difference


def ratio(top: Array, bottom: Array, wave_lifetime: float = 0) -> Average:
    """Σ top / Σ bottom over the bins, with the error of its linearisation.

    On a ring, `wave_lifetime` is that of the longest density wave, as a share of the whole series.
    """
    if not bottom.sum():
        return Average(np.nan, np.nan, np.inf, 0.0)
    value = top.sum() / bottom.sum()
    residual = (top - value * bottom) / bottom.mean()
    if np.abs(residual).max() <= 1e-9 * abs(value):  # constant, but for rounding
        return Average(value, 0.0, 0.0, 0.0)
    count = len(residual)
    variance = _variance_of_mean(residual)
    # Each half is judged by its own scatter, which a drift between the two does not inflate.
    halves = residual[: count // 2], residual[count // 2 :]
    spread = np.sqrt(sum(map(_variance_of_mean, halves)))
    drift = (halves[1].mean() - halves[0].mean()) / max(spread, 1e-300)
    error = np.sqrt(max(variance, _faint_tail(residual, wave_lifetime * count)))
    return Average(value, float(error), variance / residual.var(), drift)


def _autocovariance(series: Array) -> Array:
    centred = series - series.mean()
    return np.correlate(centred, centred, "full")[len(series) - 1 :] / len(series)


def _variance_of_mean(series: Array) -> float:
    """Sum the autocovariance while its adjacent pairs stay positive (Geyer, 1992)."""
    count, covariance = len(series), _autocovariance(series)
    pairs = covariance[0:-1:2] + covariance[1::2]
    kept = max(1, int(np.argmax(np.append(pairs, 0) <= 0)))
    total = max(2 * pairs[:kept].sum() - covariance[0], covariance[0] / 10)
    # Taking out the sample's own mean lowers each of the 4·kept − 1 terms by the result.
    return float(total / max(count - (4 * kept - 1), count / 4))


def _faint_tail(series: Array, lifetime: float) -> float:
    """The variance of the mean if the autocovariance falls as lag^(−2/3) for `lifetime` bins.

    The total current of a ring does so until its longest density wave has decayed (van Beijeren,
    Kutner and Spohn, 1985). That tail is lost in the noise lag by lag, yet its sum is large.
    """
    if lifetime < 1:
        return 0.0
    count, covariance = len(series), _autocovariance(series)
    lags = np.arange(1, count)
    shape = lags ** (-2 / 3) * np.exp(-lags / lifetime)
    whole = 2 * shape @ (1 - lags / count) / count
    size = covariance[1:17].sum() / max((shape[:16] - whole).sum(), 1e-300)
    return float(covariance[0] / count + size * whole)
