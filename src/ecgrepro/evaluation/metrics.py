"""Metrics from a table of predictions (subject, label, predicted, score), with patients taken as independent."""

from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ecgrepro.evaluation.intervals import Estimate, bootstrap, proportion, resampled, wilson

METRIC_NAMES = {"accuracy": "Accuracy", "auc": "AUC", "paired_accuracy": "Pairs in the right order"}


def measure(predictions: pd.DataFrame, metric: str, positive: str = "") -> Estimate:
    """`subjects` counts the whole table; the interval uses those in the metric's denominator."""
    label, predicted, subjects = (predictions[name].to_numpy() for name in ("label", "predicted", "subject"))
    actual = label == positive
    if metric == "auc":
        return _auc(predictions, positive)
    if metric == "paired_accuracy":
        return proportion(*_pairs_in_order(predictions, actual))
    if metric == "class_mean_accuracy":
        return proportion(label == predicted, subjects, class_weights(label))
    counted = _counted(predictions, metric, positive)
    *shares, _ = proportion((label == predicted)[counted], subjects[counted])
    if metric == "f1":  # a rising function of the proportion TP / (TP + FP + FN)
        shares = [2 * share / (1 + share) for share in shares]
    return Estimate(shares[0], shares[1], shares[2], len(set(subjects)))


def _counted(predictions: pd.DataFrame, metric: str, positive: str) -> np.ndarray:
    """Return which rows are in the denominator of a metric that is a share of right answers."""
    actual, called = (predictions[name].to_numpy() == positive for name in ("label", "predicted"))
    return {
        "accuracy": np.ones(len(actual), bool),
        "sensitivity": actual,
        "specificity": ~actual,
        "positive_predictivity": called,
        "negative_predictivity": ~called,
        "f1": actual | called,
    }[metric]


def class_weights(labels: np.ndarray) -> np.ndarray:
    """Weights under which every class counts alike."""
    _, members, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    return 1 / sizes[members]


def chance_of(predictions: pd.DataFrame, metric: str, positive: str = "") -> float:
    """What the metric gives with no information, if the protocol leaks none.

    For accuracy, always naming the commonest class. For the rates of one class, guessing it as often as it occurs.
    """
    if metric in ("auc", "paired_accuracy"):
        return 0.5
    shares = {name: count / len(predictions) for name, count in Counter(predictions["label"].tolist()).items()}
    if metric == "accuracy":
        return max(shares.values(), default=np.nan)
    if metric == "class_mean_accuracy":
        return 1 / len(shares)
    is_of_negatives = metric in ("specificity", "negative_predictivity")
    return float(1 - shares.get(positive, 0) if is_of_negatives else shares.get(positive, 0))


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

    return _at_least_wilson(bootstrap(share, subjects), [np.asarray(subjects)[member] for member in members])


def _auc(predictions: pd.DataFrame, positive: str) -> Estimate:
    subjects = pd.Index(sorted(set(predictions["subject"])))
    auc = weighted(predictions, "auc", positive, subjects)
    if np.isnan(value := auc(np.ones((1, len(subjects))))[0]):
        return Estimate(np.nan, np.nan, np.nan, len(subjects))
    low, high = np.nanquantile(auc(resampled(len(subjects))), [0.025, 0.975])
    compared = predictions.iloc[np.concatenate([np.concatenate(sides) for sides in _comparable(predictions, positive)])]
    classes = [own.to_numpy() for _, own in compared["subject"].groupby((compared["label"] == positive).to_numpy())]
    return _at_least_wilson(Estimate(float(value), float(low), float(high), len(subjects)), classes)


def _comparable(predictions: pd.DataFrame, positive: str) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return the numbers of the positive and of the negative rows, in each set whose scores may be compared.

    A fold that tests more positives has trained on fewer, which lowers all its scores (Parker and others, 2007). So
    scores are compared only within a repeat, and between folds that hold the same numbers of each class.
    """
    is_positive = (predictions["label"] == positive).to_numpy()
    repeat, fold = (
        pd.factorize(predictions[name])[0] + 1 if name in predictions else np.zeros(len(predictions), int)
        for name in ("repeat", "fold")
    )
    model = np.unique(repeat * (fold.max(initial=0) + 1) + fold, return_inverse=True)[1]
    mix = np.c_[repeat, np.bincount(model)[model], np.bincount(model, is_positive)[model]]
    sets = np.unique(mix, axis=0, return_inverse=True)[1].ravel()
    found = (
        (np.flatnonzero((sets == own) & is_positive), np.flatnonzero((sets == own) & ~is_positive))
        for own in np.unique(sets)
    )
    return [(above, below) for above, below in found if len(above) and len(below)]


def _at_least_wilson(found: Estimate, subjects_by_grade: list[np.ndarray]) -> Estimate:
    if np.isnan(found.value):
        return found
    # Unequal grades count for less, as in a mean over classes.
    sizes = np.array([len(set(own)) for own in subjects_by_grade])
    low, high = wilson(found.value, min(found.subjects, len(sizes) ** 2 / (1 / sizes).sum()))
    return found._replace(low=min(found.low, low), high=max(found.high, high))


def _pairs_in_order(predictions: pd.DataFrame, actual: np.ndarray) -> tuple[pd.Series, pd.Series]:
    """Return whether each positive record outscores its subject's negative one (a tie is half), and that subject."""
    keys = ["repeat", "subject", "pair"]
    # A subject with several pairs has them matched in the order of the cohort table.
    predictions = predictions.assign(pair=predictions.groupby(["repeat", "subject", "label"]).cumcount())
    pairs = predictions[actual].merge(predictions.loc[~actual, [*keys, "score"]], on=keys, suffixes=("", "_other"))
    return (1 + np.sign(pairs["score"] - pairs["score_other"])) / 2, pairs["subject"]


def point_score(predictions: pd.DataFrame, metric: str, positive: str = "") -> float:
    """Return a metric's value without the cost of its interval."""
    if metric in ("accuracy", "class_mean_accuracy"):
        label, predicted = predictions["label"].to_numpy(), predictions["predicted"].to_numpy()
        return float(np.average(label == predicted, weights=None if metric == "accuracy" else class_weights(label)))
    subjects = pd.Index(predictions["subject"].unique())
    return float(weighted(predictions, metric, positive, subjects)(np.ones((1, len(subjects))))[0])


def weighted(
    predictions: pd.DataFrame, metric: str, positive: str, subjects: pd.Index
) -> Callable[[np.ndarray], np.ndarray]:
    """Return the metric as a function of rows of weights, with a column for each of `subjects`."""
    members = subjects.get_indexer(predictions["subject"])
    if metric == "auc":
        scores, wins, pairs = predictions["score"].to_numpy(float), *np.zeros((2, len(subjects), len(subjects)))
        for above, below in _comparable(predictions, positive):
            cells = members[above, None], members[below]
            np.add.at(wins, cells, (1 + np.sign(scores[above, None] - scores[below])) / 2)
            np.add.at(pairs, cells, 1)
        return lambda w: _ratio(((w @ wins) * w).sum(axis=1), ((w @ pairs) * w).sum(axis=1))

    def share(is_right: np.ndarray, owners: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        right, tried = (np.bincount(owners, each, len(subjects)) for each in (is_right, None))
        return lambda w: _ratio(w @ right, w @ tried)

    label = predictions["label"].to_numpy()
    if metric == "paired_accuracy":
        in_order, owners = _pairs_in_order(predictions, label == positive)
        return share(in_order.to_numpy(), subjects.get_indexer(owners))
    is_right = label == predictions["predicted"].to_numpy()
    if metric == "class_mean_accuracy":
        classes = [share(is_right[label == name], members[label == name]) for name in np.unique(label)]
        return lambda w: np.mean([own(w) for own in classes], axis=0)
    counted = _counted(predictions, metric, positive)
    rate = share(is_right[counted], members[counted])
    return (lambda w: 2 * rate(w) / (1 + rate(w))) if metric == "f1" else rate


def _ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return top / np.where(bottom > 0, bottom, np.nan)
