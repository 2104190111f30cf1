"""The evaluator: it splits the rows, fits a method on the training side, and scores the test side.

A method is given the features and labels of the training rows, and then the features alone of the test rows.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from ecgrepro.evaluation._splitters import Folds
from ecgrepro.evaluation.declare import GROUPING, HELD_OUT
from ecgrepro.evaluation.predictions import Learner, cross_predict
from ecgrepro.models.folds import Split
from ecgrepro.models.stored import Stored

Classes = tuple[str, str]  # negative, then positive
# Scores for rows of features, above 0 for the positive class. Several come by name, the main one as "model".
Scorer = Callable[[np.ndarray], np.ndarray | dict[str, np.ndarray]]


class Examples(NamedTuple):
    """Training rows. `y` is True for the positive class, and rows of one of `groups` must not be split."""

    x: np.ndarray
    y: np.ndarray
    subjects: np.ndarray
    groups: np.ndarray
    columns: Sequence[str]

    def take(self, rows: np.ndarray) -> "Examples":
        return Examples(self.x[rows], self.y[rows], self.subjects[rows], self.groups[rows], self.columns)

    def inner_folds(self, folds: int, seed: int) -> list[tuple["Examples", "Examples"]]:
        """Return pairs of training and validation rows, for a method that tunes itself."""
        rows = pd.DataFrame({"label": self.y, "subject": self.groups})
        splits = Folds(folds, at_most=True, pooled=True, seed=seed)(rows)
        return [(self.take(split.train), self.take(split.test)) for split in splits]


Fit = Callable[[Examples], Scorer]


@dataclass(frozen=True)
class Method:
    """One way of answering a study's question.

    `features` picks the method's rows, and names its columns, among all the features of a cohort. `fit` takes the
    study's evaluation settings and the two classes. `train` makes the model that `ecgrepro predict` uses, if any.
    `learns_from` gives the rows to train on, labelled with the task's classes, where they are not the task's own.
    `pool` joins the scores of several rows into one answer, such as those of a patient's beats.
    """

    name: str
    summary: str
    features: Callable[[pd.DataFrame], tuple[pd.DataFrame, Sequence[str]]]
    fit: Callable[[Any, Classes], Fit]
    train: Callable[[pd.DataFrame, Any], Stored | None] | None = None
    learns_from: Callable[[pd.DataFrame, Classes], pd.DataFrame | None] | None = None
    pool: Literal["mean", "max", "vote"] = "mean"


def predict(
    fit: Fit,
    rows: pd.DataFrame,
    columns: Sequence[str],
    classes: Classes,
    splitter: Callable[[pd.DataFrame], list[Split]],
) -> dict[str, pd.DataFrame]:
    """Return a table of predictions for each score that `fit` gives. Any label but `classes[0]` is positive."""
    groups = rows[GROUPING[getattr(splitter, "protocol", HELD_OUT)]].to_numpy()
    x, y = rows[list(columns)].to_numpy(), (rows["label"] != classes[0]).to_numpy()
    examples = Examples(x, y, rows["subject"].to_numpy(), groups, columns)
    return cross_predict(rows, splitter(rows), learner(fit, examples), classes)


def learner(fit: Fit, examples: Examples) -> Learner:
    """Return the function that fits and scores one fold."""

    def learn(train: np.ndarray, test: np.ndarray) -> dict[str, np.ndarray]:
        scores = fit(examples.take(train))(examples.x[test])
        return scores if isinstance(scores, dict) else {"model": scores}

    return learn
