"""The study's two questions, and the rows that each uses."""

import pandas as pd

from ecgrepro.errors import InputError
from ecgrepro.evaluation.declare import learning_rows

# Each claim, and the class that it tells T from.
TASKS = {"set_a": "N", "set_b": "S"}


def questions_of(rows: pd.DataFrame) -> dict[str, str]:
    """Return those of TASKS for which the cohort has both classes to learn from."""
    labels = set(learning_rows(rows)["label"])
    tasks = {claim: negative for claim, negative in TASKS.items() if {negative, "T"} <= labels}
    if not tasks:
        raise InputError(f"af_termination needs T records and N or S records to learn from; found {sorted(labels)}")
    return tasks


def question_rows(rows: pd.DataFrame, claim: str) -> pd.DataFrame:
    """Return the rows of the claim's two classes, in the learning set and in its own test set."""
    return rows[rows["label"].isin([TASKS[claim], "T"]) & rows["split"].isin(["", "train", "test", claim[-1]])]
