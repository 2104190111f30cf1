"""`evaluate` and `score_predictions`, which hand a user's method to the runner and set it beside ours."""

import platform
import re
import sys
from collections.abc import Iterable, Sequence
from typing import cast

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator

from ecgrepro.benchmark.estimators import BASELINES, Pool, UsersClassifier, seeded_globally
from ecgrepro.benchmark.features import Features, users_method
from ecgrepro.benchmark.given import given_methods
from ecgrepro.benchmark.quick_logistic import for_shuffles
from ecgrepro.benchmark.result import Result
from ecgrepro.benchmark.task import RUN_COLUMNS, Task, check_count
from ecgrepro.benchmark.writing import FURTHER_METRICS, PUBLISHED, About
from ecgrepro.errors import InputError
from ecgrepro.evaluation.intervals import permutation_p
from ecgrepro.evaluation.printing import SCORE
from ecgrepro.evaluation.scores import differences, result_row, summarise

_LIBRARIES = ("ecgrepro", "numpy", "scipy", "pandas", "sklearn")
_NUMBERS = ["value", "low", "high", "subjects", "difference", "difference_low", "difference_high", *SCORE]
_FROZEN_SEED = 0
# The papers' classifiers take a time that grows as the square of their rows, or faster.
_MOST_ROWS = 5000


def evaluate(
    estimator: BaseEstimator,
    task: Task,
    features: Features = "paper",
    *,
    name: str = "yours",
    pool: Pool = "mean",
    baselines: bool = True,
    shuffles: int = 200,
    seed: int = 0,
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
        The name of one of our methods, to use its features; or a function from one record to its features, or to a
        row for each of its windows; or a table, a mapping or an array that covers the rows of `task.table`.
    name
        What the result calls the method.
    pool
        How the answers for a record's windows become one: by their "mean" score, their "max", or a "majority".
    baselines
        Whether our methods are scored beside it.
    shuffles
        How often the labels are shuffled to get `p_value`. 0 skips that test.
    seed
        Sets the folds, the shuffles, every `random_state` that is None, and NumPy's and Python's shared generators.
    """
    _check_call(task, name, baselines, shuffles, seed)
    with seeded_globally(seed):
        method = users_method(estimator, task, features, name, seed, pool)
        claim, runner = task.claim(method, shuffles), task.runner(seed)
        runs, trains_again = runner.runs(claim), shuffles and not task.has_test_set
        shuffled = runner.shuffled(for_shuffles(claim, runner) if trains_again else claim, in_processes=True)
    classifier = cast(UsersClassifier, method.classifier)
    source = f"the features of ecgrepro's method '{features}'" if isinstance(features, str) else "our own features"
    shown = re.sub(r" at 0x\w+", "", " ".join(repr(estimator).split()))
    description = f"The classifier was {shown}, on {source}."
    libraries = classifier.prepared.libraries
    return _result(task, name, runs, shuffled, seed, baselines, description, classifier.notes, libraries)


def score_predictions(
    task: Task, table: pd.DataFrame, *, name: str = "yours", baselines: bool = True, shuffles: int = 200, seed: int = 0
) -> Result:
    """Score predictions that were made anywhere, for the tested records of `task.splits(seed)`.

    Parameters
    ----------
    table
        A row for each tested `record`, and for each `repeat` if there are several. `score` is higher for the second of
        `task.classes`, and `predicted` is a class, or 0 or 1. Either will do. Without `predicted`, scores that all lie
        between 0 and 1 are cut at 0.5, and others at 0.
    name, baselines, shuffles, seed
        As for `evaluate`. Only a test set has a shuffle test, since cross-validation would have to train again.
    """
    _check_call(task, name, baselines, shuffles, seed)
    (methods, notes), runner = given_methods(task, table, name, seed), task.runner(seed)
    claims = [task.claim(method, shuffles) for method in methods]
    tables = [runner.runs(claim) for claim in claims]
    runs = pd.concat([own.assign(repeat=own["repeat"] + at) for at, own in enumerate(tables)], ignore_index=True)
    # Each repeat meets the same shuffles, since the runner's seed sets them.
    shuffled = np.mean([runner.shuffled(claim) for claim in claims], axis=0) if task.has_test_set else np.empty(0)
    description = "The predictions were made outside ecgrepro, which cannot tell what they were trained on."
    return _result(task, name, runs, shuffled, seed, baselines, description, notes)


def _check_call(task: Task, name: str, baselines: bool, shuffles: int, seed: int) -> None:
    if not isinstance(task, Task):
        example = f", as in load_task({task!r})" if isinstance(task, str) else f"; got a {type(task).__name__}"
        raise InputError(f"the task must come from load_task{example}")
    check_count("shuffles", shuffles)
    check_count("seed", seed)
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"name must be some text; got {name!r}")
    if not isinstance(baselines, bool | np.bool_):
        raise InputError(f"baselines must be True or False; got {baselines!r}")
    if baselines and name in (*task.method_names, PUBLISHED):
        raise InputError(f"'{name}' is the name of a row of the comparison; choose another, or pass baselines=False")


def _result(
    task: Task,
    name: str,
    runs: pd.DataFrame,
    shuffled: np.ndarray,
    seed: int,
    baselines: bool,
    description: str,
    notes: Sequence[str],
    libraries: Iterable[str] = (),
) -> Result:
    ours, remarks = _our_runs(task, seed) if baselines else ({}, [])
    row, positive = result_row(runs, task.metric, task.classes[1]), task.classes[1]
    metrics = [(x, *summarise(runs, x, positive)[:3]) for x in dict.fromkeys([task.metric, *FURTHER_METRICS])]
    public = [cohort.name for cohort in task.cohorts if cohort.kind not in ("own", "simulated")]
    return Result(
        name=name,
        task=task.name,
        task_version=task.version,
        metric=task.metric,
        seed=int(seed),
        versions=_versions(libraries),
        **{key: float(row[key]) for key in (*SCORE, "value", "low", "high", "chance")},  # type: ignore[arg-type]
        subjects=int(row["subjects"]),
        p_value=permutation_p(row["score"], shuffled) if len(shuffled) else np.nan,
        shuffled=shuffled.tolist(),
        overlap=float(runs["overlap"].mean()),
        description=description,
        notes=[*task.notes, *notes, *remarks],
        about=About(task.question, list(task.classes), task.protocol, task.notice, task.limits, public),
        metrics=pd.DataFrame(metrics, columns=["metric", *SCORE]),
        comparison=_comparison(task, name, {name: runs} | ours, baselines),
        predictions=runs.filter(RUN_COLUMNS).drop(columns="overlap"),
    )


def _our_runs(task: Task, seed: int) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """Return the runs of our methods, which are the leaderboard's if the splits are; and notes if they are not."""
    if task.shipped.runs and (seed == _FROZEN_SEED or task.splits(seed).equals(task.splits(_FROZEN_SEED))):
        return task.predictions_of_ours(seed, task.shipped.runs), []
    notes = ["Our methods were run once on these splits, so their scores may differ from those of a leaderboard."]
    left_out = []
    if (rows := len(task.method("paper", seed).rows)) > _MOST_ROWS:
        left_out = ["paper", *BASELINES]
        notes.append(f"{', '.join(left_out)} are left out: they would be too slow on {rows:,} rows of features.")
    return task.predictions_of_ours(seed, dict.fromkeys(left_out, pd.DataFrame())), notes


def _comparison(task: Task, name: str, runs: dict[str, pd.DataFrame], with_published: bool) -> pd.DataFrame:
    """Return a row for each table of `runs`, of which the first is the user's, and one for any published figure."""
    metric, positive, others = task.metric, task.classes[1], list(runs)[1:]
    rows = [{"method": name, "kind": "own", "training": ""}]
    rows += [
        {"method": x, "kind": "baseline" if x in BASELINES else "ours", "training": task.further_training(x)}
        for x in others
    ]
    scored = [row | result_row(runs[row["method"]], metric, positive) for row in rows]
    pairs = differences(runs, metric, positive, [(name, other) for other in others])
    pairs = pairs.rename(columns={"low": "difference_low", "high": "difference_high"}).drop(columns="subjects")
    scored[1:] = [row | pair for row, pair in zip(scored[1:], pairs.to_dict("records"), strict=True)]
    if with_published and not np.isnan(task.published):
        scored.append({"method": PUBLISHED, "kind": PUBLISHED, "value": task.published, "score": task.published})
    words = ["better", "kind", "training"]
    table = pd.DataFrame(scored).reindex(columns=["method", *_NUMBERS, "comparisons", "p_adjusted", *words])
    return table.assign(**{word: [x if isinstance(x, str) else "" for x in table[word]] for word in words})


def _versions(further: Iterable[str]) -> dict[str, str]:
    names = dict.fromkeys([*_LIBRARIES, *sorted(further)])
    found = {name: getattr(sys.modules.get(name), "__version__", None) for name in names}
    versions = {name.replace("sklearn", "scikit-learn"): str(version) for name, version in found.items() if version}
    return versions | {"Python": platform.python_version()}
