"""Sample and approximate entropy, equal to antropy's."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ecgrepro._runtime.bits import WORDS, load_bitset, popcount, store_bitset
from ecgrepro._runtime.kernels import inner, kernel
from ecgrepro.errors import InputError

# antropy counts a difference of exactly r as a match from this length on, and not below it.
_INCLUSIVE_FROM = 5000
_SHORT = 200  # up to this length, comparing every pair is faster than sorting
_BLOCK = 64 * WORDS
_STRIDE = 4
_ONE, _EACH_OF_FOUR = np.uint64(1), np.uint64(0x0001_0001_0001_0001)
# Row k has the first k bits.
_FIRST_BITS = np.packbits(np.tri(_BLOCK + 1, _BLOCK, -1, bool)).view(np.uint64)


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
    """Pincus' approximate entropy. It compares every two templates, so it is for short series."""
    series, r = _checked(x, m, r)
    if len(series) <= m:
        return math.nan
    templates = len(series) - m + 1
    counts = np.ones((2, templates))  # a template matches itself
    _neighbours(series, m, r, templates, counts)
    shorter, longer = np.log(counts[0] / templates), np.log(counts[1, :-1] / (templates - 1))
    return float(shorter.sum() / len(shorter) - longer.sum() / len(longer))


def _checked(x: ArrayLike, m: int, r: float | None) -> tuple[np.ndarray, float]:
    series = np.ascontiguousarray(x, dtype=np.float64)
    if series.ndim != 1 or not np.isfinite(series).all():
        raise InputError("entropy needs a one-dimensional series without NaN or infinity")
    if m < 1 or (r is not None and not r >= 0):
        raise InputError(f"entropy needs m of 1 or more and r of 0 or more, not m={m}, r={r}")
    return series, float(r if r is not None else 0.2 * series.std() if len(series) else 0)


def _count_matches(x: np.ndarray, m: int, r: float, inclusive: bool) -> tuple[int, int]:
    """Return the pairs of templates that match over m points, and over m + 1."""
    if r == 0 and not inclusive:
        return 0, 0
    reach, count = r if inclusive else math.nextafter(r, 0.0), len(x) - m
    if len(x) > _SHORT:
        return count_pairs(x, m, reach)
    return _neighbours(x, m, reach, count, np.zeros((2, count)))


@kernel
def _neighbours(x: np.ndarray, m: int, reach: float, templates: int, counts: np.ndarray) -> tuple[int, int]:
    """Compare every two of the first `templates`, and return the pairs that match over m points and over m + 1.

    The two rows of `counts` get each template's share of those pairs.
    """
    shorter = longer = 0
    for lag in range(1, templates):
        run = 0
        for end in range(len(x) - lag):
            run = (run + 1) * (abs(x[end] - x[end + lag]) <= reach)
            if run >= m and end + lag - m + 1 < templates:
                counts[0, end - m + 1] += 1
                counts[0, end - m + 1 + lag] += 1
                shorter += 1
            if run > m:
                counts[1, end - m] += 1
                counts[1, end - m + lag] += 1
                longer += 1
    return shorter, longer


# Counting the pairs of matching templates in a long series, without comparing every pair. With templates sorted by
# their first point, those that match in it are neighbours. They are taken a block at a time, as the members of a
# bitset. In each later point, the matching ones are a run of ranks, which is the difference of two prefix bitsets; a
# whole match is the AND of these. Indices are unsigned, which spares Numba its test for negative ones.


def count_pairs(x: np.ndarray, m: int, reach: float) -> tuple[int, int]:
    """Return how many pairs of templates lie within `reach` over m points, and over m + 1."""
    n, count = len(x), len(x) - m
    order, spans = _rough_order(x), np.empty(n, np.uint64)
    _rank(x, order, np.full(n + _STRIDE, np.nan), reach, spans, np.zeros(n + 1, np.uint32))
    (runs, members), earliest = np.empty((2, m, count), np.uint64), np.empty(count, np.uint32)
    filled = np.zeros((m, count // _BLOCK + 1), np.uint32)
    _arrange(order, spans, runs, earliest, members, filled, np.empty((2, n), np.uint32))
    fours, prefix = np.empty((m, n // 4 + 1), np.uint64), np.empty((m, len(_FIRST_BITS)), np.uint64)
    prefix[:, :WORDS] = 0
    return _count(runs, earliest, members, fours.view(np.uint16), fours, prefix, _FIRST_BITS)


def _rough_order(x: np.ndarray) -> np.ndarray:
    """Sort by 17-bit levels, each with its index in the other bits, which is several times as fast as `argsort`."""
    lowest = float(x.min())
    span = float(x.max()) - lowest
    if len(x) > 2**15 or not 1e-300 < span < np.inf:
        return np.argsort(x).astype(np.uint32)
    keys = np.empty(len(x), np.uint32)
    _fill_keys(x, lowest, (2**17 - 1) / span, keys)
    keys.sort()
    keys &= 2**15 - 1
    return keys


@kernel
def _fill_keys(x: np.ndarray, lowest: float, scale: float, keys: np.ndarray) -> None:
    for k in range(len(x)):
        keys[k] = np.int32((x[k] - lowest) * scale) << 15 | k


@kernel
def _rank(
    x: np.ndarray, order: np.ndarray, values: np.ndarray, reach: float, spans: np.ndarray, ending: np.ndarray
) -> None:
    """Finish `order`, and give each point its span: the ranks, first <= k < last, of the points within reach of it.

    A span is one word, 2^32 x last + first.
    """
    for k in range(len(x)):
        point, at = order[k], k
        while at and values[at - 1] > x[point]:
            values[at], order[at] = values[at - 1], order[at - 1]
            at -= 1
        values[at], order[at] = x[point], point
    first = last = np.uint64(0)
    for k in range(len(x)):
        # Several steps at a time without a branch, which the processor could not predict.
        steps = _STRIDE
        while steps == _STRIDE:
            steps = 0
            for step in range(_STRIDE):
                steps += values[last + np.uint64(step)] - values[k] <= reach
            last += np.uint64(steps)
        ending[last] += 1
        first += ending[k]  # a point is too far below this one if its own span has ended
        spans[order[k]] = last << np.uint64(32) | first


@kernel
def _arrange(
    order: np.ndarray,
    spans: np.ndarray,
    runs: np.ndarray,
    earliest: np.ndarray,
    members: np.ndarray,
    filled: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """For each template, in the order of first points: the first that matches it there, and its later points' spans.

    `members` gets, for each later point, each block's templates in that point's order, as _BLOCK x rank + bit.
    """
    m, count = members.shape
    templates_under, place, size, placed = scratch[0], scratch[1], np.uint64(_BLOCK), np.uint64(0)
    for k in range(len(order)):
        start, templates_under[k] = order[k], placed
        if start < count:
            place[start], earliest[placed] = placed, templates_under[np.uint32(spans[start])]
            placed += _ONE
    for point in range(m):
        for k in range(len(order)):
            at = order[k]
            if 0 <= at - point - 1 < count:
                own = np.uint64(place[np.uint64(at - point - 1)])
                block = own // size
                runs[point, own] = spans[at]
                members[point, block * size + filled[point, block]] = np.uint64(k) * size + own % size
                filled[point, block] += 1


@kernel
def _count(
    runs: np.ndarray,
    earliest: np.ndarray,
    members: np.ndarray,
    under: np.ndarray,
    fours: np.ndarray,
    prefix: np.ndarray,
    first_bits: np.ndarray,
) -> tuple[int, int]:
    m, count = members.shape
    shorter = longer = stop = 0
    last = np.uint64(m - 1)
    for base in range(0, count, _BLOCK):
        while stop < count and earliest[stop] < base + _BLOCK:
            stop += 1
        for point in range(m):
            _fill_prefixes(under[point], fours[point], prefix[point], members[point, base : base + _BLOCK], first_bits)
        for p in range(np.uint64(base), np.uint64(stop)):
            # Each pair once: a template meets only those before it.
            near = _between(first_bits, max(np.int64(earliest[p]) - base, 0), min(np.int64(p) - base, _BLOCK))
            for point in range(last):
                near = near & _in_span(prefix[point], under[point], runs[point, p])
            shorter += popcount(near)
            longer += popcount(near & _in_span(prefix[last], under[last], runs[last, p]))
    return shorter, longer


@inner
def _between(prefix: np.ndarray, lower: Any, upper: Any) -> int:
    return load_bitset(prefix, lower) ^ load_bitset(prefix, upper)


@inner
def _in_span(prefix: np.ndarray, under: np.ndarray, span: np.uint64) -> int:
    return _between(prefix, under[np.uint32(span)], under[span >> np.uint64(32)])


@inner
def _fill_prefixes(
    under: np.ndarray, fours: np.ndarray, prefix: np.ndarray, members: np.ndarray, first_bits: np.ndarray
) -> None:
    """Afterwards row under[k] of `prefix` has the bit of every member whose rank is under k.

    `fours` is `under` as words of four counts. One multiplication gives the running sums within a word.
    """
    for k in range(len(fours)):
        fours[k] = 0
    size, so_far = np.uint64(_BLOCK), load_bitset(first_bits, 0)
    for taken in range(len(members)):
        bit = members[taken] % size
        under[members[taken] // size + _ONE], so_far = 1, so_far ^ _between(first_bits, bit, bit + _ONE)
        store_bitset(prefix, taken + 1, so_far)
    carried = np.uint64(0)
    for k in range(len(fours)):
        sums = fours[k] * _EACH_OF_FOUR
        fours[k] = sums + carried * _EACH_OF_FOUR
        carried += sums >> np.uint64(48)
