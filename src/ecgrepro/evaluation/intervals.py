"""95% intervals in which subjects are the sample, however many beats or repeats each gives."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

Z = 1.959963984540054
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

    That takes one subject's rows as perfectly correlated, so it errs wide. Unlike a bootstrap, it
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
    draws = np.random.default_rng(0).multinomial(len(names), np.full(len(names), 1 / len(names)), RESAMPLES)
    low, high = np.nanquantile([statistic(draw[members]) for draw in draws], [0.025, 0.975])
    return Estimate(value, float(low), float(high), len(names))


def permutation_p(observed: float, null: ArrayLike) -> float:
    scores = np.asarray(null)
    return float((1 + (scores >= observed - 1e-12).sum()) / (1 + len(scores)))
