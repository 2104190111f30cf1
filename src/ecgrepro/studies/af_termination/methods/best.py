"""`method: best`: a few physiological features and a small logistic model, chosen on learning data.

This design is frozen. A change to it is a new design, and docs/af_termination.md counts those
that have seen the test sets.
"""

import numpy as np
import pandas as pd

from ecgrepro.evaluation._evaluator import Classes, Method, predict
from ecgrepro.evaluation._splitters import Folds
from ecgrepro.evaluation.declare import GROUPING, HELD_OUT, learning_rows, part_named
from ecgrepro.evaluation.learners import _designed
from ecgrepro.evaluation.predictions import Findings
from ecgrepro.models.stored import Stored
from ecgrepro.models.tuning import choose_design, columns_of
from ecgrepro.studies.af_termination._questions import questions_of
from ecgrepro.studies.af_termination.settings import EvaluationSettings

_EVERYTHING = (
    "frequency",
    "final_frequency",
    "last_second",
    "trend",
    "organisation",
    "rr_mean",
    "rr_variation",
    "rr_trend",
)
# By the class that T is told from.
CANDIDATES = {
    "N": (
        ("frequency",),
        ("final_frequency",),
        ("frequency", "organisation"),
        ("frequency", "rr_mean"),
        ("frequency", "final_frequency", "organisation", "rr_mean"),
        _EVERYTHING,
    ),
    "S": (("last_second",), ("final_fall",), ("last_second", "final_frequency"), ("final_fall", "trend"), _EVERYTHING),
}
_COLUMNS = columns_of([*CANDIDATES["N"], *CANDIDATES["S"]])


def task_rows(rows: pd.DataFrame, negative: str, test_set: str) -> pd.DataFrame:
    """Against N, the learning set's S records serve as further examples of AF that ends."""
    is_learning = rows["split"].isin(["", "train"])
    return rows[
        (rows["label"].isin([negative, "T"]) & (is_learning | rows["split"].isin(["test", test_set])))
        | (is_learning & (rows["label"] == "S"))
    ]


def evaluate_task(findings: Findings, rows: pd.DataFrame, claim: str, negative: str, folds: int, seed: int) -> None:
    """Nested validation on the learning set, and then the test set if there is one."""
    rows = task_rows(rows, negative, claim[-1])
    learning = learning_rows(rows)
    runs = [(f"{claim}_learning", HELD_OUT, learning, learning)]
    runs += [(claim, protocol, rows, rows.drop(learning.index)) for protocol in GROUPING if len(learning) < len(rows)]
    for name, protocol, table, tested in runs:
        splitter = Folds(folds, at_most=True, protocol=protocol, seed=seed)
        findings.add(name, "best", protocol, _predict(table, splitter, negative))
        # An inferred subject is what pairs two test records, under either protocol.
        if negative == "S" and _count_pairs(learning) >= 4 and _count_pairs(tested):
            paired = _predict(table, splitter, negative, paired=True)
            middle = paired.groupby("subject")["score"].transform("mean")
            paired["predicted"] = np.where(paired["score"] > middle, "T", "S")
            findings.add(f"{name}_paired", "best", protocol, paired, "paired_accuracy", "T")


def train(rows: pd.DataFrame, negative: str, seed: int) -> Stored:
    learning = learning_rows(task_rows(rows, negative, ""))
    return choose_design(learning, (learning["label"] != negative).to_numpy(), CANDIDATES[negative], seed).stored()


def _predict(rows: pd.DataFrame, folds: Folds, negative: str, *, paired: bool = False) -> pd.DataFrame:
    fit = _designed(CANDIDATES[negative], folds.seed, paired=paired)
    predictions = predict(fit, rows, _COLUMNS, (negative, "T"), folds)["model"]
    return predictions[predictions["label"].isin([negative, "T"])].copy()


def _count_pairs(rows: pd.DataFrame) -> int:
    return int((rows.groupby("subject")["label"].nunique() == 2).sum())


def _train(rows: pd.DataFrame, settings: EvaluationSettings) -> Stored:
    negative = next(iter(questions_of(rows).values()))
    return {"part": "best", "classes": [negative, "T"], **train(part_named(rows, "best"), negative, settings.seed)}


def _learns_from(rows: pd.DataFrame, classes: Classes) -> pd.DataFrame | None:
    return rows.assign(label=rows["label"].replace("S", "T")) if classes[0] == "N" else None


METHOD = Method(
    "best",
    "Our logistic model on the f-waves' frequency and the rhythm",
    features=lambda rows: (part_named(rows, "best"), _COLUMNS),
    fit=lambda settings, classes: _designed(CANDIDATES[classes[0]], settings.seed),
    train=_train,
    learns_from=_learns_from,
)
