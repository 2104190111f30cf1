"""Is a score better than chance, and better than another method's on the same patients?"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ecgrepro.evaluation.intervals import Estimate, Z
from ecgrepro.evaluation.metrics import _pairs_in_order
from ecgrepro.evaluation.splits import shuffle_between_groups

_RESAMPLES = 2000


def paired_difference(first: pd.DataFrame, second: pd.DataFrame, metric: str, positive: str) -> Estimate:
    """Return the first table's score less the second's, on the examples that both have, with a 95% interval.

    The interval is a bootstrap over patients. If two methods always agree, a bootstrap has no width, so the interval
    is never narrower than the one for two proportions without a discordant pair.
    """
    unit = "record" if "record" in first else "subject"
    first, second = first[first[unit].isin(second[unit])], second[second[unit].isin(first[unit])]
    subjects = pd.Index(first["subject"].unique())
    count = len(subjects)
    draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _RESAMPLES)
    weights = np.vstack([np.ones(count), draws])
    value, *drawn = np.subtract(*(weighted(table, metric, positive, subjects)(weights) for table in (first, second)))
    (low, high), least = np.nanquantile(drawn, [0.025, 0.975]), Z**2 / (count + Z**2)
    return Estimate(value, max(min(low, value - least), -1), min(max(high, value + least), 1), count)


def point_score(predictions: pd.DataFrame, metric: str, positive: str) -> float:
    """Return a metric's value without the cost of its interval."""
    subjects = pd.Index(predictions["subject"].unique())
    return float(weighted(predictions, metric, positive, subjects)(np.ones((1, len(subjects))))[0])


def weighted(
    predictions: pd.DataFrame, metric: str, positive: str, subjects: pd.Index
) -> Callable[[np.ndarray], np.ndarray]:
    """Return the metric as a function of rows of weights, with a column for each of `subjects`."""
    is_positive = (predictions["label"] == positive).to_numpy()
    if metric == "auc":
        members = np.eye(len(subjects))[subjects.get_indexer(predictions["subject"])]
        scores, above, below = predictions["score"].to_numpy(), members[is_positive], members[~is_positive]
        wins = above.T @ ((1 + np.sign(scores[is_positive, None] - scores[~is_positive])) / 2) @ below
        return lambda w: _ratio(((w @ wins) * w).sum(axis=1), (w @ above.sum(axis=0)) * (w @ below.sum(axis=0)))
    if metric == "paired_accuracy":
        is_right, owners = _pairs_in_order(predictions, is_positive)
    else:
        is_right, owners = predictions["label"] == predictions["predicted"], predictions["subject"]
    right, tried = (np.bincount(subjects.get_indexer(owners), each, len(subjects)) for each in (is_right, None))
    return lambda w: _ratio(w @ right, w @ tried)


def shuffled_labels(examples: pd.DataFrame, rng: np.random.Generator) -> np.ndarray:
    """Return the labels, shuffled so that they mean nothing but keep their pattern within patients.

    If every patient has one label, patients exchange labels. Otherwise each takes the labels of a patient with as
    many examples, in a new order.
    """
    labels, members = examples["label"].to_numpy(), pd.factorize(examples["subject"])[0]
    if len(set(zip(members, labels, strict=True))) == members.max() + 1:
        return shuffle_between_groups(labels, members, rng)
    sizes, shuffled = np.bincount(members)[members], labels.copy()
    donors = np.lexsort((rng.random(len(labels)), rng.random(members.max() + 1)[members], sizes))
    shuffled[np.lexsort((members, sizes))] = labels[donors]
    return shuffled


def _ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return top / np.where(bottom > 0, bottom, np.nan)
