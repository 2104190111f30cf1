"""`evaluate`, which scores a user's classifier on a task beside our methods, and the result that it returns."""

from html import escape
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator

from ecgrepro.benchmark.features import Features, users_method
from ecgrepro.benchmark.task import ANSWER, Task
from ecgrepro.errors import InputError
from ecgrepro.evaluation.intervals import permutation_p
from ecgrepro.evaluation.metrics import METRIC_NAMES, chance_of, measure, paired_difference

if TYPE_CHECKING:
    from matplotlib.figure import Figure

YOURS, PUBLISHED = "yours", "published"
_DIFFERENCE = ["difference", "difference_low", "difference_high"]


class Result:
    """A method's score on a task. Print it for a table, or call `plot`.

    Attributes
    ----------
    value, low, high
        The score as a fraction, and its 95% interval over patients.
    chance
        The score of a method that knows nothing.
    p_value
        The share of shuffles of the labels that score as well. It is NaN if there were none.
    predictions
        A row for each tested example, in each repeat of the folds.
    comparison
        A row for your method, for each of ours on the same splits, and for the published figure. `difference` is
        yours less that row's, with a 95% interval over the patients that both were tested on.
    """

    def __init__(self, task: Task, predictions: dict[str, pd.DataFrame], shuffled: np.ndarray) -> None:
        self._task, self._shuffled, self.predictions = task, shuffled, predictions[YOURS]
        metric, positive = task.metric, task.classes[1]
        estimates = {name: measure(table, metric, positive) for name, table in predictions.items()}
        self.value, self.low, self.high, self._subjects = estimates[YOURS]
        self.chance = chance_of(self.predictions, metric, positive)
        self.p_value = permutation_p(self.value, shuffled) if len(shuffled) else np.nan
        rows = [{"method": name, **estimate._asdict()} for name, estimate in estimates.items()]
        for row in rows[1:]:
            difference = paired_difference(self.predictions, predictions[row["method"]], metric, positive)
            row |= dict(zip(_DIFFERENCE, difference[:3], strict=True))
        rows += [] if np.isnan(task.published) else [{"method": PUBLISHED, "value": task.published}]
        self.comparison = pd.DataFrame(rows).reindex(
            columns=["method", "value", "low", "high", "subjects", *_DIFFERENCE]
        )

    def plot(self) -> "Figure":
        """Return a Matplotlib figure of each method's score and interval, with chance and the published figure."""
        from ecgrepro.plots.scores import ranking_figure

        rows = self.comparison[self.comparison["method"] != PUBLISHED]
        task = self._task
        return ranking_figure(
            rows.assign(
                task=task.name, metric=task.metric, chance=self.chance, published=task.published, notice=task.notice
            )
        )

    def __repr__(self) -> str:
        before, table, after = self._parts()
        return "\n".join([*before, "", *map(str.rstrip, table.to_string(index=False).splitlines()), "", *after])

    def _repr_html_(self) -> str:
        before, table, after = self._parts()
        opening, closing = ("".join(f"<p>{escape(line)}</p>" for line in lines) for lines in (before, after))
        return opening + table.to_html(index=False, border=0) + closing

    def _parts(self) -> tuple[list[str], pd.DataFrame, list[str]]:
        task, rows = self._task, list(self.comparison.itertuples())
        before = [f"{task.name}: {task.question}", *filter(None, [task.notice and f"{task.notice}."])]
        before.append(
            f"{METRIC_NAMES[task.metric]} on {self._subjects} held-out patients. Guessing gets {self.chance:.0%}."
        )
        table = pd.DataFrame(
            {
                "method": self.comparison["method"],
                "score": [f"{row.value:.0%}" for row in rows],
                "95% interval": ["" if np.isnan(r.low) else f"{100 * r.low:.0f} to {r.high:.0%}" for r in rows],
                "yours less this, in points": [
                    _points(r.difference, r.difference_low, r.difference_high) for r in rows
                ],
            }
        )
        after = ["A difference whose interval holds 0 does not show that either method is better."]
        if count := len(self._shuffled):
            after.append(
                f"With {count} shuffles of the labels, yours averages {self._shuffled.mean():.0%} (p = "
                f"{self.p_value:.2g})."
            )
        if PUBLISHED in set(table["method"]):
            after.append("The published figure comes from the paper's own patients and splits.")
        return before, table, [*after, *filter(None, [task.limits])]


def _points(value: float, low: float, high: float) -> str:
    return "" if np.isnan(value) else f"{round(100 * value):+d} ({round(100 * low):+d} to {round(100 * high):+d})"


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
