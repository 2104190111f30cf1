"""95% intervals in which subjects are the sample, however many beats or repeats each gives."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

LEVEL, Z = 0.05, 1.959963984540054
RESAMPLES = 2000


class Estimate(NamedTuple):
    value: float
    low: float
    high: float
    subjects: int


def wilson(share: float, size: float) -> tuple[float, float]:
    centre = (share + Z**2 / (2 * size)) / (1 + Z**2 / size)
    half = Z * np.sqrt(share * (1 - share) / size + Z**2 / (4 * size**2)) / (1 + Z**2 / size)
    return 0.0 if share == 0 else float(centre - half), 1.0 if share == 1 else float(centre + half)


def proportion(successes: ArrayLike, subjects: ArrayLike, weights: ArrayLike | None = None) -> Estimate:
    """Wilson's interval, at Kish's effective number of subjects.

    That takes one subject's rows as perfectly correlated, and different subjects as independent. Unlike a bootstrap, it
    does not collapse when every row is right.
    """
    shares = None if weights is None else np.asarray(weights)
    counts = np.bincount(np.unique(np.asarray(subjects), return_inverse=True)[1], shares)
    if not len(counts):
        return Estimate(np.nan, np.nan, np.nan, 0)
    share = float(np.average(np.asarray(successes, dtype=float), weights=shares))
    return Estimate(share, *wilson(share, counts.sum() ** 2 / (counts**2).sum()), len(counts))


def bootstrap(statistic: Callable[[np.ndarray], float], subjects: ArrayLike) -> Estimate:
    """A percentile interval. `statistic` takes each row's weight: how often its subject was drawn."""
    names, members = np.unique(np.asarray(subjects), return_inverse=True)
    value = statistic(np.ones(len(members)))
    if np.isnan(value):
        return Estimate(np.nan, np.nan, np.nan, len(names))
    low, high = np.nanquantile([statistic(draw[members]) for draw in resampled(len(names))], [0.025, 0.975])
    return Estimate(value, float(low), float(high), len(names))


def resampled(subjects: int) -> np.ndarray:
    """Return how often each subject is drawn, with a row for each sample of the bootstrap."""
    return np.random.default_rng(0).multinomial(subjects, np.full(subjects, 1 / subjects), RESAMPLES)


def widened(estimate: Estimate, share: float, inflation: float, added_variance: float) -> tuple[float, float]:
    """Return an interval around `share`, whose variance is the estimate's times `inflation`, plus `added_variance`.

    Each end is Wilson's, for the number of independent subjects that would give that variance. So it stays between 0
    and 1, and is the estimate's own end if there is nothing to add.
    """
    ends, added = [], added_variance / (share * (1 - share)) if 0 < share < 1 else 0
    for side, end in enumerate((estimate.low, estimate.high)):
        if not 0 < end < 1 or end == estimate.value:
            ends.append(end)
            continue
        size = Z**2 * end * (1 - end) / (estimate.value - end) ** 2
        ends.append(wilson(share, 1 / (inflation / size + added))[side])
    return ends[0], ends[1]


def permutation_p(observed: float, null: ArrayLike) -> float:
    scores = np.asarray(null)
    return float((1 + (scores >= observed - 1e-12).sum()) / (1 + len(scores)))
