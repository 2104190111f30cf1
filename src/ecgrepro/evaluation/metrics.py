"""Scores, their intervals and their differences, from a table of predictions: subject, label, predicted, score."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ecgrepro.evaluation.intervals import RESAMPLES, Estimate, Z, bootstrap, proportion, wilson

METRIC_NAMES = {"accuracy": "Accuracy", "auc": "AUC", "paired_accuracy": "Pairs in the right order"}


def measure(predictions: pd.DataFrame, metric: str, positive: str = "") -> Estimate:
    """`subjects` counts the whole table; the interval uses those in the metric's denominator."""
    label, predicted, subjects = (predictions[name].to_numpy() for name in ("label", "predicted", "subject"))
    actual, called = label == positive, predicted == positive
    if metric == "auc":
        return concordance(predictions["score"], actual, subjects)
    if metric == "paired_accuracy":
        return proportion(*_pairs_in_order(predictions, actual))
    if metric == "class_mean_accuracy":
        return proportion(label == predicted, subjects, class_weights(label))
    counted = {
        "accuracy": np.ones(len(label), bool),
        "sensitivity": actual,
        "specificity": ~actual,
        "positive_predictivity": called,
        "f1": actual | called,
    }[metric]
    *shares, _ = proportion((label == predicted)[counted], subjects[counted])
    if metric == "f1":  # a rising function of the proportion TP / (TP + FP + FN)
        shares = [2 * share / (1 + share) for share in shares]
    return Estimate(shares[0], shares[1], shares[2], len(set(subjects)))


def class_weights(labels: np.ndarray) -> np.ndarray:
    """Weights under which every class counts alike."""
    _, members, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    return 1 / sizes[members]


def chance_of(predictions: pd.DataFrame, metric: str, positive: str = "") -> float:
    """What the metric gives with no information, if the protocol leaks none.

    For accuracy, always naming the commonest class. For the rates of one class, guessing it as often as it occurs.
    """
    shares = predictions["label"].value_counts(normalize=True)
    if metric in ("auc", "paired_accuracy"):
        return 0.5
    if metric == "accuracy":
        return float(shares.max())
    if metric == "class_mean_accuracy":
        return 1 / len(shares)
    return float(1 - shares.get(positive, 0) if metric == "specificity" else shares.get(positive, 0))


def concordance(scores: ArrayLike, grades: ArrayLike, subjects: ArrayLike) -> Estimate:
    """Return the share of pairs of different grade whose scores are in that order. For two grades, the AUC.

    A bootstrap cannot leave a perfect ordering, however few the subjects. So the interval is never
    narrower than Wilson's for a proportion of as many subjects.
    """
    ranks = np.unique(np.asarray(scores), return_inverse=True)[1]
    levels = np.asarray(grades)
    members = [levels == level for level in np.unique(levels)]

    def share(weights: np.ndarray) -> float:
        lower = np.zeros(len(ranks))
        ordered = pairs = 0.0
        for member in members:
            here = np.bincount(ranks[member], weights[member], len(ranks))
            ordered += float(here @ (np.cumsum(lower) - lower / 2))
            pairs += here.sum() * lower.sum()
            lower += here
        return ordered / pairs if pairs else np.nan

    found = bootstrap(share, subjects)
    if np.isnan(found.value):
        return found
    # Unequal grades count for less, as in a mean over classes.
    sizes = np.array([len(set(np.asarray(subjects)[member])) for member in members])
    low, high = wilson(found.value, min(found.subjects, len(sizes) ** 2 / (1 / sizes).sum()))
    return found._replace(low=min(found.low, low), high=max(found.high, high))


def _pairs_in_order(predictions: pd.DataFrame, actual: np.ndarray) -> tuple[pd.Series, pd.Series]:
    """Return whether each positive record outscores its subject's negative one (a tie is half), and that subject."""
    keys = ["repeat", "subject", "pair"]
    # A subject with several pairs has them matched in the order of the cohort table.
    predictions = predictions.assign(pair=predictions.groupby(["repeat", "subject", "label"]).cumcount())
    pairs = predictions[actual].merge(predictions.loc[~actual, [*keys, "score"]], on=keys, suffixes=("", "_other"))
    return (1 + np.sign(pairs["score"] - pairs["score_other"])) / 2, pairs["subject"]


def paired_difference(first: pd.DataFrame, second: pd.DataFrame, metric: str, positive: str) -> Estimate:
    """Return the first table's score less the second's, on the examples that both have, with a 95% interval.

    The interval is a bootstrap over patients. If two methods always agree, a bootstrap has no width, so the interval
    is never narrower than the one for two proportions without a discordant pair.
    """
    unit = "record" if "record" in first else "subject"
    first, second = first[first[unit].isin(second[unit])], second[second[unit].isin(first[unit])]
    subjects = pd.Index(first["subject"].unique())
    count = len(subjects)
    draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), RESAMPLES)
    weights = np.vstack([np.ones(count), draws])
    value, *drawn = np.subtract(*(weighted(table, metric, positive, subjects)(weights) for table in (first, second)))
    (low, high), least = np.nanquantile(drawn, [0.025, 0.975]), Z**2 / (count + Z**2)
    return Estimate(value, max(min(low, value - least), -1), min(max(high, value + least), 1), count)


def point_score(predictions: pd.DataFrame, metric: str, positive: str = "") -> float:
    """Return a metric's value without the cost of its interval."""
    if metric in ("accuracy", "class_mean_accuracy"):
        label, predicted = predictions["label"].to_numpy(), predictions["predicted"].to_numpy()
        return float(np.average(label == predicted, weights=None if metric == "accuracy" else class_weights(label)))
    if metric not in ("auc", "paired_accuracy"):
        return measure(predictions, metric, positive).value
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


def _ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return top / np.where(bottom > 0, bottom, np.nan)
