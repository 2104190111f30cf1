"""What the controls score: the paper's SVM on the last five minutes, with subjects held out."""

import pandas as pd

from ecgrepro.evaluation.learners import scaled_learner
from ecgrepro.evaluation.metrics import measure
from ecgrepro.evaluation.predictions import cross_predict
from ecgrepro.evaluation.splits import grouped_folds
from ecgrepro.features.settings import HRV_NAMES
from ecgrepro.studies.paf_prediction.settings import EvaluationSettings
from ecgrepro.studies.paf_prediction.svm import build_svm


def held_out_accuracy(rows: pd.DataFrame, settings: EvaluationSettings) -> float:
    rows = rows[rows["part"] == "5min"]
    x, is_near = rows[list(HRV_NAMES)].to_numpy(), (rows["label"] == "pre-onset").to_numpy()
    learn = scaled_learner(build_svm(settings), x, is_near, settings.scaler)
    splits = grouped_folds(is_near, rows["subject"], settings.folds, settings.repeats, settings.seed)
    return measure(cross_predict(rows, splits, learn, ("normal", "pre-onset"))["model"], "accuracy").value
