"""Sample and approximate entropy, equal to antropy's."""

import math

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from ecgrepro.errors import InputError
from ecgrepro.kernels import popcount

MAX_ORDER = 32
# antropy counts a difference of exactly r as a match from this length on, and not below it.
_INCLUSIVE_FROM = 5000


def sample_entropy(x: ArrayLike, m: int = 2, r: float | None = None) -> float:
    """Sample entropy under the Chebyshev distance, as antropy defines it.

    Parameters
    ----------
    x
        A finite series.
    m
        The template length.
    r
        The tolerance, in the units of `x`; by default 0.2 standard deviations.

    Returns
    -------
    float
        NaN if no templates of length m match, and infinity if none of length m + 1 do.
    """
    series, r = _checked(x, m, r)
    if len(series) < m + 2:
        return math.nan
    shorter, longer = _count_matches(series, np.argsort(series), m, r, len(series) >= _INCLUSIVE_FROM)
    if shorter == 0:
        return math.nan
    return math.log(shorter / longer) if longer else math.inf


def approximate_entropy(x: ArrayLike, m: int = 2, r: float | None = None) -> float:
    """Pincus' approximate entropy, for short series: it holds an n x n table."""
    series, r = _checked(x, m, r)
    if len(series) <= m:
        return math.nan
    close = np.abs(series[:, None] - series) <= r
    matches, phi = close, []
    for length in range(1, m + 2):
        if length > 1:
            matches = matches[:-1, :-1] & close[length - 1 :, length - 1 :]
        if length >= m:
            phi.append(np.log(matches.mean(axis=1)).mean())
    return float(phi[0] - phi[1])


def _checked(x: ArrayLike, m: int, r: float | None) -> tuple[np.ndarray, float]:
    series = np.ascontiguousarray(x, dtype=np.float64)
    if series.ndim != 1 or not np.isfinite(series).all():
        raise InputError("entropy needs a one-dimensional series without NaN or infinity")
    if not 1 <= m <= MAX_ORDER or (r is not None and not r >= 0):
        raise InputError(f"entropy needs m from 1 to {MAX_ORDER} and r of 0 or more, not m={m}, r={r}")
    return series, float(r if r is not None else 0.2 * series.std() if len(series) else 0)


@njit(cache=True, nogil=True)
def _count_matches(x: np.ndarray, order: np.ndarray, m: int, r: float, inclusive: bool) -> tuple[int, int]:
    """Pairs of templates that match over m points, and over m + 1.

    The points within r of x[i] are a run of the sorted series, so as a bitset over time they are
    the difference of two prefix bitsets. A template match is the AND of m such sets, each shifted.
    Time is taken one 64-bit word at a time, so the prefix table stays in cache.
    """
    n = len(x)
    if r == 0 and not inclusive:
        return 0, 0
    rank, low, high = _ranks(x, order, r, inclusive)
    prefix, near, both = np.empty(n + 1, np.uint64), np.empty(n, np.uint64), np.empty(n, np.uint64)
    one = np.uint64(1)
    templates, stride = n - m, 64 - m
    shorter = longer = 0
    for start in range(0, templates, stride):
        stop = min(start + stride, templates)
        _fill_prefixes(prefix, rank[start : stop + m])
        for i in range(stop + m):
            near[i] = prefix[high[i]] ^ prefix[low[i]]

        valid = (one << np.uint64(stop - start)) - one
        for i in range(stop):
            both[i] = near[i] & valid
        for i in range(start, stop):  # each pair once: only templates later than i
            both[i] &= ~((np.uint64(2) << np.uint64(i - start)) - one)
        for shift in range(1, m):
            later = near[shift:]
            for i in range(stop):
                both[i] &= later[i] >> np.uint64(shift)
        later = near[m:]
        for i in range(stop):
            shorter += popcount(both[i])
            longer += popcount(both[i] & (later[i] >> np.uint64(m)))
    return shorter, longer


@njit(cache=True, nogil=True)
def _ranks(x: np.ndarray, order: np.ndarray, r: float, inclusive: bool) -> tuple[np.ndarray, ...]:
    """Each point's rank, and the ranks low <= k < high of the points within r of it."""
    n = len(x)
    values = x[order]
    rank, low, high = np.empty(n, np.uint32), np.empty(n, np.uint32), np.empty(n, np.uint32)
    reach = r if inclusive else np.nextafter(r, 0.0)
    first = last = 0
    for k in range(n):
        while values[k] - values[first] > reach:
            first += 1
        while last < n and values[last] - values[k] <= reach:
            last += 1
        rank[order[k]], low[order[k]], high[order[k]] = k, first, last
    return rank, low, high


@njit(cache=True, nogil=True)
def _fill_prefixes(prefix: np.ndarray, ranks: np.ndarray) -> None:
    """prefix[k] gets bit b for every ranks[b] < k."""
    bits = np.uint64(0)
    filled = 0
    for key in np.sort(ranks.astype(np.int64) * 64 + np.arange(len(ranks))):
        rank = key >> 6
        prefix[filled : rank + 1] = bits
        filled = rank + 1
        bits |= np.uint64(1) << np.uint64(key & 63)
    prefix[filled:] = bits
