"""Sample and approximate entropy, equal to antropy's."""

import math

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from ecgrepro.errors import InputError
from ecgrepro.kernels import popcount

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
    if m < 1 or (r is not None and not r >= 0):
        raise InputError(f"entropy needs m of 1 or more and r of 0 or more, not m={m}, r={r}")
    return series, float(r if r is not None else 0.2 * series.std() if len(series) else 0)


@njit(cache=True, nogil=True)
def _count_matches(x: np.ndarray, order: np.ndarray, m: int, r: float, inclusive: bool) -> tuple[int, int]:
    """Pairs of templates that match over m points, and over m + 1.

    With templates sorted by their first point, those that match in it are neighbours. They are
    taken 64 at a time, as the bits of a word. In each later point, the matching ones are a run of
    ranks, which is the difference of two prefix bitsets; a whole match is the AND of these.
    """
    n = len(x)
    if r == 0 and not inclusive:
        return 0, 0
    low, high = _ranks(x, order, r, inclusive)
    starts = order[order < n - m]
    count = len(starts)
    earliest = np.empty(count, np.int64)  # the first template that matches each in its first point
    templates_under = np.zeros(n + 1, np.int64)
    for k in range(n):
        templates_under[k + 1] = templates_under[k] + (order[k] < n - m)
    lows, highs = np.empty((m, count), np.uint32), np.empty((m, count), np.uint32)
    for p in range(count):
        earliest[p] = templates_under[low[starts[p]]]
        for point in range(m):
            lows[point, p], highs[point, p] = low[starts[p] + point + 1], high[starts[p] + point + 1]
    members = _members_by_rank(starts, order, m)

    matches, under, prefix = np.empty(count, np.uint64), np.empty(n + 1, np.uint8), np.zeros(65, np.uint64)
    one = np.uint64(1)
    shorter = longer = 0
    for base in range(0, count, 64):
        size, stop = min(64, count - base), np.searchsorted(earliest, base + 64)
        word, first = matches[: stop - base], earliest[base:stop]
        for p in range(len(word)):
            word[p] = ~np.uint64(0) << np.uint64(max(first[p] - base, 0))
        for p in range(size):  # each pair once
            word[p] &= (one << np.uint64(p)) - one
        for point in range(m):
            if point == m - 1:
                shorter += _count_bits(word)
            _fill_prefixes(under, prefix, members[point, base : base + size])
            lower, upper = lows[point, base:stop], highs[point, base:stop]
            for p in range(len(word)):
                word[p] &= prefix[under[upper[p]]] ^ prefix[under[lower[p]]]
        longer += _count_bits(word)
    return shorter, longer


@njit(cache=True, nogil=True)
def _count_bits(words: np.ndarray) -> int:
    total = 0
    for p in range(len(words)):
        total += popcount(words[p])
    return total


@njit(cache=True, nogil=True)
def _ranks(x: np.ndarray, order: np.ndarray, r: float, inclusive: bool) -> tuple[np.ndarray, ...]:
    """For each point, the ranks low <= k < high of the points within r of it."""
    n = len(x)
    values = x[order]
    low, high = np.empty(n, np.uint32), np.empty(n, np.uint32)
    reach = r if inclusive else np.nextafter(r, 0.0)
    first = last = 0
    for k in range(n):
        while values[k] - values[first] > reach:
            first += 1
        while last < n and values[last] - values[k] <= reach:
            last += 1
        low[order[k]], high[order[k]] = first, last
    return low, high


@njit(cache=True, nogil=True)
def _members_by_rank(starts: np.ndarray, order: np.ndarray, m: int) -> np.ndarray:
    """For each later point, each word's templates in that point's order, as 64 x rank + bit."""
    place = np.empty(len(starts), np.int64)
    for p in range(len(starts)):
        place[starts[p]] = p
    members = np.empty((m, len(starts)), np.int64)
    for point in range(m):
        free = np.arange(0, len(starts), 64)
        for k in range(len(order)):
            start = order[k] - point - 1
            if 0 <= start < len(starts):
                word = place[start] >> 6
                members[point, free[word]] = 64 * k + (place[start] & 63)
                free[word] += 1
    return members


@njit(cache=True, nogil=True, inline="always")
def _fill_prefixes(under: np.ndarray, prefix: np.ndarray, members: np.ndarray) -> None:
    """Afterwards prefix[under[k]] has the bit of every member whose rank is under k."""
    filled = np.uint64(0)
    for taken in range(len(members)):
        until = np.uint64((members[taken] >> 6) + 1)
        for k in range(filled, until):
            under[k] = taken
        filled = until
        prefix[taken + 1] = prefix[taken] | np.uint64(1) << np.uint64(members[taken] & 63)
    under[filled:] = len(members)
