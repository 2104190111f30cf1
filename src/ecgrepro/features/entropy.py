"""Sample and approximate entropy, equal to antropy's."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ecgrepro._runtime.kernels import kernel
from ecgrepro.errors import InputError
from ecgrepro.features._template_pairs import count_pairs

# antropy counts a difference of exactly r as a match from this length on, and not below it.
_INCLUSIVE_FROM = 5000
_SHORT = 200  # up to this length, comparing every pair is faster than sorting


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
