"""The paper's proposal: its curve as the input of a classifier. It names no model, so we take a ridge logistic one."""

import pandas as pd

from ecgrepro.evaluation.declare import Method, Task
from ecgrepro.models.tuning import USUAL_STRENGTH, ChosenLogistic
from ecgrepro.studies.time_vcg.inputs import COLUMNS
from ecgrepro.studies.time_vcg.settings import EvaluationSettings


def method(task: Task, rows: pd.DataFrame, settings: EvaluationSettings) -> Method:
    return on_input("paper", "curve", rows, settings)


def on_input(name: str, form: str, rows: pd.DataFrame, settings: EvaluationSettings) -> Method:
    """Return the one classifier on a form of the beat. It has no rows if the cohort lacks the leads."""
    columns = COLUMNS[form]
    usable = rows if set(columns) <= set(rows) else rows[:0]
    return Method(name, usable, columns, ChosenLogistic([columns], settings.seed, [USUAL_STRENGTH]))
