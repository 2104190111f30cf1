"""The shuffle test: what a method scores on a task when the labels mean nothing."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ecgrepro._runtime.progress import progress
from ecgrepro.errors import InputError
from ecgrepro.evaluation._evaluator import Method
from ecgrepro.evaluation._tasks import TaskDefinition, task_predictions
from ecgrepro.evaluation.declare import HELD_OUT
from ecgrepro.evaluation.intervals import permutation_p
from ecgrepro.evaluation.metrics import point_score
from ecgrepro.evaluation.predictions import Findings
from ecgrepro.evaluation.splitters import shuffled_labels


def shuffler(
    method: Method,
    task: TaskDefinition,
    examples: pd.DataFrame,
    features: pd.DataFrame,
    settings: Any,
    predictions: pd.DataFrame,
) -> Callable[[int], float]:
    """Return a function that gives the score of the shuffle with some number, or NaN if that cannot be fitted.

    On a test set, the labels are shuffled against the method's fixed `predictions`. In cross-validation the method is
    trained again, on one new deal of the folds. One deal varies more than a mean of several, so p errs high.
    """
    has_test_set, positive = (examples["split"] == "test").any(), task.classes[1]

    def score(number: int) -> float:
        rng = np.random.default_rng([settings.seed, number])
        if has_test_set:
            return point_score(predictions.assign(label=shuffled_labels(predictions, rng)), task.metric, positive)
        shuffled = examples.assign(label=shuffled_labels(examples, rng))
        splits = replace(task.splitter(settings), repeats=1, seed=int(rng.integers(2**31)))(shuffled)
        try:
            return point_score(
                task_predictions(method, task, shuffled, features, settings, splits), task.metric, positive
            )
        except InputError:  # a training fold with one class
            return np.nan

    return score


def shuffle_table(
    method: Method, tasks: Sequence[TaskDefinition], rows: pd.DataFrame, settings: Any, findings: Findings
) -> pd.DataFrame:
    """Return the shuffle test of each task whose claim the findings hold, with subjects held out."""
    tests = []
    for task in tasks:
        if (predictions := findings.predictions.get((task.claim, method.name, HELD_OUT))) is None:
            continue
        own = method.features(rows)[0]
        score = shuffler(method, task, task.examples(own.drop_duplicates("record")), own, settings, predictions)
        null = pd.Series(map(score, progress(range(settings.permutations), "shuffling", "shuffle"))).dropna()
        if len(null):
            observed = point_score(predictions, task.metric, task.classes[1])
            tests.append((task.claim, HELD_OUT, observed, null.mean(), permutation_p(observed, null), len(null)))
    return pd.DataFrame(tests, columns=["claim", "protocol", "accuracy", "shuffled_mean", "p_value", "shuffles"])
