"""A clinical rule's answers for a cohort, as a table and as predictions."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from ecgrepro.evaluation._evaluator import Method
from ecgrepro.evaluation.declare import part_named

Measures = Mapping[str, float]


def answer_table(
    rows: pd.DataFrame, decide: Callable[[Measures], dict[str, str | float]], doubts: Callable[[Measures], list[str]]
) -> pd.DataFrame:
    """`rows` has each record's measurements. The rule's own label becomes `predicted`."""
    answers = [{**decide(row), "doubts": "; ".join(doubts(row))} for _, row in rows.iterrows()]
    table = pd.DataFrame(answers, index=rows.index).rename(columns={"label": "predicted"})
    return rows[["record", "subject", "label"]].join(table)


def beside(predictions: pd.DataFrame, answers: pd.DataFrame, column: str = "predicted") -> pd.DataFrame:
    """The rule's predictions for just the records on which a trained method was tested."""
    tested = predictions.drop_duplicates("record")[["repeat", "fold", "record", "subject", "label"]]
    return tested.merge(answers[["record", column, "score"]].rename(columns={column: "predicted"}), on="record")


def _as_method(
    name: str, part: str, measures: Sequence[str], decide: Callable[[Measures], dict[str, str | float]]
) -> Method:
    """Return a clinical rule as a method. It learns nothing, and its score is positive for the left side."""

    def score(x: np.ndarray) -> np.ndarray:
        return np.array([decide(dict(zip(measures, row, strict=True)))["score"] for row in x], float)

    return Method("rule", name, lambda rows: (part_named(rows, part), measures), lambda *_: lambda _train: score)
