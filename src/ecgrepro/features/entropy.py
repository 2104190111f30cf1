"""Sample and approximate entropy, equal to antropy's."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ecgrepro._runtime.bits import popcount
from ecgrepro._runtime.kernels import inner, kernel
from ecgrepro.errors import InputError

# antropy counts a difference of exactly r as a match from this length on, and not below it.
_INCLUSIVE_FROM = 5000
_STRIDE = 4
_LEVELS = 2**16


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
    shorter, longer = _count_matches(series, m, r, len(series) >= _INCLUSIVE_FROM)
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


def _count_matches(x: np.ndarray, m: int, r: float, inclusive: bool) -> tuple[int, int]:
    """Pairs of templates that match over m points, and over m + 1.

    With templates sorted by their first point, those that match in it are neighbours. They are
    taken 64 at a time, as the bits of a word. In each later point, the matching ones are a run of
    ranks, which is the difference of two prefix bitsets; a whole match is the AND of these.
    """
    if r == 0 and not inclusive:
        return 0, 0
    order, values, count = _rough_order(x), np.empty(len(x) + _STRIDE), len(x) - m
    spans, runs = np.empty((2, len(x)), np.uint32), np.empty((2, m, count), np.uint32)
    earliest, members = np.empty(count, np.int64), np.empty((m, count), np.int64)
    _rank(x, order, values, r if inclusive else math.nextafter(r, 0.0), spans)
    _arrange(order, spans, runs, earliest, members)
    scratch = np.empty(count, np.uint64), np.empty(len(x) + 1, np.uint8), np.zeros(65, np.uint64)
    return _count_words(runs, earliest, members, *scratch)


def _rough_order(x: np.ndarray) -> np.ndarray:
    """By 16-bit levels, which NumPy sorts by radix, several times as fast. Few values of a short series share one."""
    lowest, span = x.min(), float(np.ptp(x))
    if len(x) > _LEVELS // 2 or not 1e-300 < span < np.inf:
        return np.argsort(x)
    return np.argsort(((x - lowest) * ((_LEVELS - 1) / span)).astype(np.uint16), kind="stable")


@kernel
def _rank(x: np.ndarray, order: np.ndarray, values: np.ndarray, reach: float, spans: np.ndarray) -> None:
    """Finishes `order`. For each point, the ranks spans[0] <= k < spans[1] are of the points within reach of it."""
    n = len(x)
    for k in range(n):
        point, at = order[k], k
        while at and values[at - 1] > x[point]:
            values[at], order[at] = values[at - 1], order[at - 1]
            at -= 1
        values[at], order[at] = x[point], point
    for k in range(n, len(values)):
        values[k] = np.inf
    # Several steps at a time without a branch, which the processor could not predict.
    first = last = np.uint64(0)
    for k in range(n):
        below = above = _STRIDE
        while below == _STRIDE or above == _STRIDE:
            below = above = 0
            for step in range(_STRIDE):
                below += values[k] - values[first + np.uint64(step)] > reach
                above += (values[last + np.uint64(step)] - values[k] <= reach) & (last + np.uint64(step) < np.uint64(n))
            first, last = first + np.uint64(below), last + np.uint64(above)
        spans[0, order[k]], spans[1, order[k]] = first, last


@kernel
def _arrange(order: np.ndarray, spans: np.ndarray, runs: np.ndarray, earliest: np.ndarray, members: np.ndarray) -> None:
    """For each template, in the order of first points: the first that matches it there, and its later points' spans.

    `members` gets, for each later point, each word's templates in that point's order, as 64 x rank + bit.
    """
    m, count = members.shape
    templates_under, place = np.zeros(len(order) + 1, np.int64), np.zeros(count, np.int64)
    for k in range(len(order)):
        start, p = order[k], templates_under[k]
        templates_under[k + 1] = p + (start < count)
        if start < count:
            place[start], earliest[p] = p, templates_under[spans[0, start]]
            for point in range(m):
                runs[0, point, p], runs[1, point, p] = spans[0, start + point + 1], spans[1, start + point + 1]
    for point in range(m):
        filled = np.zeros(count // 64 + 1, np.int64)
        for k in range(len(order)):
            start = order[k] - point - 1
            if 0 <= start < count:
                word = place[start] >> 6
                members[point, 64 * word + filled[word]] = 64 * k + (place[start] & 63)
                filled[word] += 1


@kernel
def _count_words(
    runs: np.ndarray,
    earliest: np.ndarray,
    members: np.ndarray,
    matches: np.ndarray,
    under: np.ndarray,
    prefix: np.ndarray,
) -> tuple[int, int]:
    m, count = members.shape
    one = np.uint64(1)
    shorter = longer = stop = 0
    for base in range(0, count, 64):
        size = min(64, count - base)
        while stop < count and earliest[stop] < base + 64:
            stop += 1
        word, first = matches[: stop - base], earliest[base:stop]
        for p in range(len(word)):
            word[p] = ~np.uint64(0) << np.uint64(max(first[p] - base, 0))
        for p in range(size):  # each pair once
            word[p] &= (one << np.uint64(p)) - one
        for point in range(m):
            if point == m - 1:
                shorter += _count_bits(word)
            _fill_prefixes(under, prefix, members[point, base : base + size])
            lower, upper = runs[0, point, base:stop], runs[1, point, base:stop]
            for p in range(len(word)):
                word[p] &= prefix[under[upper[p]]] ^ prefix[under[lower[p]]]
        longer += _count_bits(word)
    return shorter, longer


@inner
def _count_bits(words: np.ndarray) -> int:
    total = 0
    for p in range(len(words)):
        total += popcount(words[p])
    return total


@inner
def _fill_prefixes(under: np.ndarray, prefix: np.ndarray, members: np.ndarray) -> None:
    """Afterwards prefix[under[k]] has the bit of every member whose rank is under k."""
    filled = np.uint64(0)
    for taken in range(len(members)):
        until = np.uint64((members[taken] >> 6) + 1)
        for k in range(filled, until):
            under[k] = taken
        filled = until
        prefix[taken + 1] = prefix[taken] | np.uint64(1) << np.uint64(members[taken] & 63)
    for k in range(filled, np.uint64(len(under))):
        under[k] = len(members)
