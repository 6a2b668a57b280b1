"""The autocorrelation of wind speed: equation 20 of the second-order paper.

The covariance at a lag is the mean product of deviations over the pairs of steps that were both
measured, so a gap neither joins distant values nor counts as a calm.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from windchain.arrays import FloatArray
from windchain.jit import compiled_sums

_MOST_DIRECT_LAGS = 256
_BLOCK = 1024


def papers_lags(step_seconds: int | None) -> int:
    """The longest lag that the papers compare: 100 ten-minute steps, or 50 hourly ones."""
    return 100 if step_seconds is None else int(np.clip(round(60_000 / step_seconds), 50, 1000))


def autocorrelation(speeds_ms: ArrayLike, lags: int) -> FloatArray:
    """At lags 0 to `lags`, of one series with NaN in its gaps. NaN where no pair shows it."""
    values = np.asarray(speeds_ms, dtype=np.float64)
    valid = ~np.isnan(values)
    if valid.all():
        deviations, pairs = values - values.mean(), len(values) - np.arange(lags + 1.0)
    else:
        deviations = np.where(valid, values - values[valid].mean(), 0.0)
        pairs = np.round(lag_sums(valid.astype(np.float64), lags))
    covariance = lag_sums(deviations, lags) / np.where(pairs > 0, pairs, np.nan)
    return covariance / (float(covariance[0]) or np.nan)


def acf_error(simulated: FloatArray, measured: FloatArray) -> float:
    """The root mean square difference, from lag 1 on, over the lags that both show."""
    differences = (simulated - measured)[1:]
    shown = differences[~np.isnan(differences)]
    return float(np.sqrt(np.mean(shown**2))) if len(shown) else np.nan


def lag_sums(values: FloatArray, lags: int) -> FloatArray:
    """The sum of `values[t] * values[t + lag]`, for each lag from 0 to `lags`."""
    if lags > _MOST_DIRECT_LAGS:
        length = fft.next_fast_len(len(values) + lags, real=True)
        power = np.abs(fft.rfft(values, length)) ** 2
        return np.array(fft.irfft(power, length)[: lags + 1], dtype=np.float64)
    return _direct_lag_sums(values, lags)


@compiled_sums
def _direct_lag_sums(values: FloatArray, lags: int) -> FloatArray:
    """A block stays in the first-level cache, and each load of it serves eight lags."""
    sums = np.zeros(lags + 8)
    block = np.empty(_BLOCK + lags + 8)
    for begin in range(0, len(values), _BLOCK):
        source = values[begin : begin + len(block)]
        for at in range(len(source)):
            block[at] = source[at]
        block[len(source) :] = 0.0
        for lag in range(0, lags + 1, 8):
            later = block[lag:]
            a = b = c = d = e = f = g = h = 0.0
            for at in range(min(_BLOCK, len(source))):
                value = block[at]
                a += value * later[at]
                b += value * later[at + 1]
                c += value * later[at + 2]
                d += value * later[at + 3]
                e += value * later[at + 4]
                f += value * later[at + 5]
                g += value * later[at + 6]
                h += value * later[at + 7]
            for offset, total in enumerate((a, b, c, d, e, f, g, h)):
                sums[lag + offset] += total
    return sums[: lags + 1]
