"""The same classifier on leads II and III, from which the curve is drawn."""

import pandas as pd

from ecgrepro.evaluation.declare import Method, Task
from ecgrepro.studies.time_vcg.methods.paper import on_input
from ecgrepro.studies.time_vcg.settings import EvaluationSettings


def method(task: Task, rows: pd.DataFrame, settings: EvaluationSettings) -> Method:
    return on_input("two_leads", "two_leads", rows, settings)
