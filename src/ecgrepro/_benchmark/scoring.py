"""Scoring a user's classifier on a task, beside our methods."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from sklearn import config_context
from sklearn.utils.parallel import Parallel, delayed
from tqdm import tqdm

from ecgrepro._benchmark.features import Features, users_method
from ecgrepro._benchmark.result import YOURS, Result
from ecgrepro._benchmark.task import Task
from ecgrepro._runtime.threads import thread_count
from ecgrepro.errors import InputError, warn
from ecgrepro.evaluation._shuffle_test import shuffler

_WORTH_PROCESSES_SECONDS = 15
_SHUFFLES_A_BATCH = 5


def evaluate(estimator: Any, task: Task, features: Features = "paper", *, shuffles: int = 200, seed: int = 0) -> Result:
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
    method, rows = users_method(estimator, task, features, YOURS)
    predictions = {YOURS: task._predictions(method, rows, seed)}
    settings = task._evaluation_settings(seed)
    null = _shuffled(shuffler(method, task._definition, task._examples, rows, settings, predictions[YOURS]), shuffles)
    return Result(task, predictions | our_predictions(task, seed), null[~np.isnan(null)])


def our_predictions(task: Task, seed: int | None = None) -> dict[str, pd.DataFrame]:
    """Return the predictions of each of our methods that can be run on the task's cohort."""
    found = {}
    for name in tqdm(task._methods, "our methods", unit="method", delay=2, leave=False):
        try:
            found[name] = task._our_predictions(name, seed)
        except InputError as error:
            warn(f"{task.name}: the method '{name}' cannot be compared: {error}")
    return {name: table for name, table in found.items() if len(table)}


def _shuffled(score: Callable[[int], float], count: int) -> np.ndarray:
    """Return the score of each shuffle. Slow ones run on every core, which changes no score."""
    started = time.monotonic()
    scores = [score(0)] if count else []
    is_slow = (time.monotonic() - started) * count > _WORTH_PROCESSES_SECONDS
    run = Parallel(thread_count() if is_slow else 1, return_as="generator", batch_size=_SHUFFLES_A_BATCH)
    with config_context(skip_parameter_validation=True):  # the first fits have checked them
        later = run(delayed(score)(number) for number in range(1, count))
        return np.array([*scores, *tqdm(later, "shuffles", count, initial=1, delay=2, leave=False)])
