"""Scoring a user's classifier on a task, beside our methods."""

import numpy as np
from sklearn.base import BaseEstimator

from ecgrepro.benchmark.features import Features, users_method
from ecgrepro.benchmark.result import YOURS, Result
from ecgrepro.benchmark.task import ANSWER, Task
from ecgrepro.errors import InputError


def evaluate(
    estimator: BaseEstimator, task: Task, features: Features = "paper", *, shuffles: int = 200, seed: int = 0
) -> Result:
    """Score a classifier on a task, with every tested patient held out of its training.

    Parameters
    ----------
    estimator
        Any scikit-learn classifier or pipeline. A copy is trained for each fold, with the classes as 0 and 1.
        Missing features are filled with the training fold's medians.
    task
        A task from `load_task`.
    features
        The name of one of our methods, to use its features; or a function from one record to a mapping or an array
        of numbers; or a table with a row for each row of `task.table`.
    shuffles
        How often the labels are shuffled to get `p_value`. 0 skips that test.
    seed
        Sets the folds, the shuffles, and any `random_state` of the estimator that is None.
    """
    if not isinstance(task, Task):
        raise InputError(f"the task must come from load_task, as in load_task({task!r})")
    for name, number in (("shuffles", shuffles), ("seed", seed)):
        if not isinstance(number, int | np.integer) or number < 0:
            raise InputError(f"{name} must be a whole number, 0 or more")
    claim, runner = task.claim(users_method(estimator, task, features, YOURS, seed), shuffles), task.runner(seed)
    yours, shuffled = runner.predictions(claim).filter(ANSWER), runner.shuffled(claim, in_processes=True)
    return Result(task, {YOURS: yours} | task.predictions_of_ours(seed), shuffled)
