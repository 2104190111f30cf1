"""A task: one two-class question about one cohort, with the splits and the metric on which any method is scored."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ecgrepro.errors import InputError
from ecgrepro.evaluation._evaluator import Classes, Method, predict
from ecgrepro.evaluation._splitters import Splitter
from ecgrepro.evaluation.declare import learning_rows
from ecgrepro.evaluation.predictions import with_scores
from ecgrepro.models.folds import Split


@dataclass(frozen=True, kw_only=True)
class TaskDefinition:
    """What a study declares about one of its tasks.

    `labels` gives the cohort's labels in each class, the negative class first. `meaning` says what the classes are,
    and `limits` what a score cannot show. `patients` counts those tested. `claim` names the published figure, if any.
    A test set is either the rows of `cohort` whose split is `test_set`, or all of `test_cohort`.
    With `by_subject`, a patient gets one answer. With `distinct`, a duplicated recording is learned from once.
    """

    name: str
    question: str
    cohort: str
    labels: dict[str, tuple[str, ...]]
    meaning: str
    limits: str
    patients: int
    splitter: Callable[[Any], Splitter]
    metric: str = "accuracy"
    claim: str = ""
    test_set: str = ""
    test_cohort: str = ""
    by_subject: bool = False
    distinct: bool = False

    @property
    def classes(self) -> Classes:
        negative, positive = self.labels
        return negative, positive

    def examples(self, records: pd.DataFrame) -> pd.DataFrame:
        """Return those of a cohort's records that take part, labelled by class and split into train and test."""
        rows = with_classes(records[records["split"].isin(["", "train", "test", self.test_set])], self.labels)
        is_test = ~rows["split"].isin(["", "train"])
        is_kept = is_test | ~rows.duplicated("recording") if self.distinct else pd.Series(True, rows.index)
        if self.metric == "paired_accuracy":
            is_kept &= ~is_test | (rows.groupby(["subject", is_test])["label"].transform("nunique") == 2)
        rows = rows.assign(split=rows["split"].mask(is_test, "test"))[is_kept].reset_index(drop=True)
        if learning_rows(rows)["label"].nunique() < 2:
            wanted = " and ".join(" or ".join(labels) for labels in self.labels.values())
            raise InputError(f"the task {self.name} needs records labelled {wanted} to learn from")
        return rows


def with_classes(rows: pd.DataFrame, labels: dict[str, tuple[str, ...]]) -> pd.DataFrame:
    """Return the rows whose label is in some class, with that class as their label."""
    named = rows["label"].map({label: name for name, members in labels.items() for label in members})
    return rows.assign(label=named)[named.notna()]


def task_predictions(
    method: Method,
    task: TaskDefinition,
    examples: pd.DataFrame,
    features: pd.DataFrame,
    settings: Any,
    splits: list[Split],
) -> pd.DataFrame:
    """Return a method's answer for each tested example. `splits` divide `examples`, and `features` are the cohort's."""
    rows, columns = method.features(features)
    place = pd.Index(examples["record"]).get_indexer(rows["record"])
    own, place = rows[place >= 0], place[place >= 0]
    own = own.assign(label=examples["label"].to_numpy()[place])
    lessons = method.learns_from(learning_rows(rows), task.classes) if method.learns_from else None

    def divide(split: Split) -> Split:
        if lessons is None:
            train = np.flatnonzero(np.isin(place, split.train))
        else:
            train = len(own) + np.flatnonzero(~lessons["subject"].isin(examples["subject"].iloc[split.test]))
        return split._replace(train=train, test=np.flatnonzero(np.isin(place, split.test)))

    divided = [split for split in map(divide, splits) if len(split.test)]
    every = own if lessons is None else pd.concat([own, lessons], ignore_index=True)
    tables = predict(method.fit(settings, task.classes), every, columns, task.classes, lambda _: divided)
    if not task.by_subject and own["record"].is_unique:
        answers = tables["model"].filter(["repeat", "fold", "record", "subject", "label", "predicted", "score"])
        return answers.assign(predicted=tables.get("answer", answers)["predicted"])
    return _pooled(tables["model"], task, method.pool)


def _pooled(predictions: pd.DataFrame, task: TaskDefinition, pool: str) -> pd.DataFrame:
    """Return one answer for each record, or for each subject, from the scores of its rows."""
    if pool == "vote":  # an even vote goes to the positive class
        predictions = predictions.assign(score=np.where(predictions["score"] > 0, 1.0, -1.0) + 1e-9)
    keys = ["repeat", "fold", *["record"] * (not task.by_subject), "subject", "label"]
    table = predictions.groupby(keys, sort=False, as_index=False)["score"].agg("max" if pool == "max" else "mean")
    return with_scores(table[keys], table["score"].to_numpy(), task.classes)
