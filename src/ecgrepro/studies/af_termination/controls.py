"""What the controls score: the paper's vote, N against T, with subjects held out."""

import pandas as pd

from ecgrepro.evaluation.learners import vote_learner
from ecgrepro.evaluation.metrics import measure
from ecgrepro.evaluation.predictions import cross_predict
from ecgrepro.evaluation.splits import grouped_folds
from ecgrepro.studies.af_termination.evaluate import build_vote, papers_part
from ecgrepro.studies.af_termination.settings import COLUMNS, EvaluationSettings

FOLDS = 5


def held_out_accuracy(rows: pd.DataFrame, settings: EvaluationSettings) -> float:
    rows = rows[rows["part"] == papers_part(rows)]
    x, ends = rows[COLUMNS].to_numpy(), (rows["label"] == "T").to_numpy()
    learn = vote_learner(build_vote(settings).members, x, ends, settings.scaler)
    splits = grouped_folds(ends, rows["subject"], FOLDS, 1, settings.seed)
    return measure(cross_predict(rows, splits, learn, ("N", "T"))["model"], "accuracy").value
