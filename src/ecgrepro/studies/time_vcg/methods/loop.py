"""The same classifier on the frontal loop, which is the curve without its time."""

import pandas as pd

from ecgrepro.evaluation.declare import Method, Task
from ecgrepro.studies.time_vcg.methods.paper import on_input
from ecgrepro.studies.time_vcg.settings import EvaluationSettings


def method(task: Task, rows: pd.DataFrame, settings: EvaluationSettings) -> Method:
    return on_input("loop", "loop", rows, settings)
