"""A clinical rule's answers for a cohort, as a table and as predictions."""

from collections.abc import Callable, Mapping

import pandas as pd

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
