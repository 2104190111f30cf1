"""A clinical rule's answers for a cohort, as a table and as a method."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from ecgrepro.evaluation.declare import Method

Measures = Mapping[str, float]
Decide = Callable[[Measures], dict[str, str | float]]


def answer_table(rows: pd.DataFrame, decide: Decide, doubts: Callable[[Measures], list[str]]) -> pd.DataFrame:
    """Return the rule's answers. `rows` has each record's measurements. The rule's own label becomes `predicted`."""
    answers = [{**decide(row), "doubts": "; ".join(doubts(row))} for _, row in rows.iterrows()]
    table = pd.DataFrame(answers, index=rows.index).rename(columns={"label": "predicted"})
    return rows[["record", "subject", "label"]].join(table)


def rule_method(rows: pd.DataFrame, measures: Sequence[str], decide: Decide, *, names_sites: bool = False) -> Method:
    """Return a clinical rule as a method. Its score is positive for the left side. It may answer with its sites."""
    from ecgrepro.models.classifiers import Answers, Rule, by_sign  # `predict` applies a rule without scikit-learn

    def answer(table: pd.DataFrame) -> Answers:
        answers = [decide(dict(zip(measures, row, strict=True))) for row in table.to_numpy()]
        sites = {"predicted": np.array([each["label"] for each in answers])} if names_sites else {}
        return by_sign([float(each["score"]) for each in answers]) | sites

    return Method("rule", rows, measures, Rule(answer, measures))
