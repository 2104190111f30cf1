"""What the controls score: forward selection on one beat, with subjects held out."""

import pandas as pd

from ecgrepro.evaluation.splits import HELD_OUT
from ecgrepro.studies.wpw_side.protocols import LeaveOneOut
from ecgrepro.studies.wpw_side.settings import EvaluationSettings


def held_out_accuracy(rows: pd.DataFrame, settings: EvaluationSettings) -> float:
    rows = rows[rows["part"] == "one_beat"]
    codes = (rows["label"] == "left").to_numpy().astype("int64")
    return LeaveOneOut(rows, HELD_OUT, settings).accuracy(codes, settings.neighbours)
