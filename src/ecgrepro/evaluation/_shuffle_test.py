"""The shuffle test: what a method scores on a task when the labels mean nothing."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ecgrepro.errors import InputError
from ecgrepro.evaluation._comparison import point_score, shuffled_labels
from ecgrepro.evaluation._evaluator import Method
from ecgrepro.evaluation._tasks import TaskDefinition, task_predictions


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
