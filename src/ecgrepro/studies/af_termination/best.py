"""`method: best`: a few physiological features and a small logistic model, chosen on learning data.

This design is frozen. A change to it is a new design, and docs/af_termination.md counts those
that have seen the test sets.
"""

import numpy as np
import pandas as pd

from ecgrepro.evaluation.learners import choose_design, design_learner, given_split, learning_rows
from ecgrepro.evaluation.predictions import Findings, cross_predict
from ecgrepro.evaluation.splits import GROUPING, HELD_OUT, Split, grouped_folds
from ecgrepro.models.stored import Stored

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
    outer = list(
        grouped_folds(learning["label"], learning["subject"], min(folds, learning["subject"].nunique()), 1, seed)
    )
    runs = [(f"{claim}_learning", HELD_OUT, learning, outer)]
    runs += [(claim, protocol, rows, splits) for protocol in GROUPING if (splits := given_split(rows, protocol))]
    for name, protocol, table, splits in runs:
        findings.add(name, "best", protocol, _predict(table, splits, negative, seed))
        # An inferred subject is what pairs two test records, under either protocol.
        if (
            negative == "S"
            and _count_pairs(learning) >= 4
            and _count_pairs(table.iloc[np.concatenate([s.test for s in splits])])
        ):
            paired = _predict(table, splits, negative, seed, paired=True)
            middle = paired.groupby("subject")["score"].transform("mean")
            paired["predicted"] = np.where(paired["score"] > middle, "T", "S")
            findings.add(f"{name}_paired", "best", protocol, paired, "paired_accuracy", "T")


def train(rows: pd.DataFrame, negative: str, seed: int) -> Stored:
    learning = learning_rows(task_rows(rows, negative, ""))
    return choose_design(learning, (learning["label"] != negative).to_numpy(), CANDIDATES[negative], seed).stored()


def _predict(
    rows: pd.DataFrame, splits: list[Split], negative: str, seed: int, *, paired: bool = False
) -> pd.DataFrame:
    learn = design_learner(rows, (rows["label"] != negative).to_numpy(), CANDIDATES[negative], seed, paired=paired)
    predictions = cross_predict(rows, splits, learn, (negative, "T"))["model"]
    return predictions[predictions["label"].isin([negative, "T"])].copy()


def _count_pairs(rows: pd.DataFrame) -> int:
    return int((rows.groupby("subject")["label"].nunique() == 2).sum())
