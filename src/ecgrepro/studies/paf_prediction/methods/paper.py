"""The paper's method: ten nonlinear features of five minutes of RR intervals, and an SVM."""

from itertools import product

import numpy as np
import pandas as pd

from ecgrepro.evaluation._evaluator import Classes, Examples, Fit, Method, Scorer
from ecgrepro.evaluation._tasks import with_classes
from ecgrepro.evaluation.declare import HELD_OUT, learning_rows, part_named
from ecgrepro.evaluation.learners import _scaled, train_stored
from ecgrepro.features.settings import HRV_NAMES
from ecgrepro.models.stored import Stored
from ecgrepro.studies.paf_prediction.settings import EvaluationSettings
from ecgrepro.studies.paf_prediction.svm import build_svm

# Each question's negative label, its positive labels, and the name of that class.
QUESTIONS = {
    "paf_vs_normal": ("normal", ("pre-onset", "distant", "paf"), "paf"),
    "onset_vs_normal": ("normal", ("pre-onset",), "pre-onset"),
    "onset_vs_distant": ("distant", ("pre-onset",), "pre-onset"),
}
_TUNING_GRID = list(product((1.0, 4.0, 16.0), (0.9, 2.0, 4.5)))


def question_rows(rows: pd.DataFrame, question: str, protocol: str) -> pd.DataFrame:
    """Return the rows of a question's two classes, or none if the cohort lacks either."""
    negative, positives, name = QUESTIONS[question]
    table = with_classes(rows, {negative: (negative,), name: positives})
    if table["label"].nunique() < 2:
        return table[:0]
    return table.drop_duplicates("recording") if protocol == HELD_OUT else table


def fit_svm(settings: EvaluationSettings, cost: float | None = None, sigma: float | None = None) -> Fit:
    return _scaled(build_svm(settings, cost, sigma), settings.scaler)


def fit_tuned(settings: EvaluationSettings) -> Fit:
    """Return a fit that chooses C and sigma by three-fold validation inside the training rows."""

    def fit(train: Examples) -> Scorer:
        right = np.zeros(len(_TUNING_GRID))
        for inner, held in train.inner_folds(3, settings.seed):
            if len(set(inner.y)) == 2:
                scores = np.array([fit_svm(settings, *pair)(inner)(held.x) for pair in _TUNING_GRID])
                right += ((scores > 0) == held.y).sum(axis=1)
        return fit_svm(settings, *_TUNING_GRID[right.argmax()])(train)

    return fit


def _train(rows: pd.DataFrame, settings: EvaluationSettings) -> Stored | None:
    """Return the model of the first question for which the cohort has both classes."""
    for question, (negative, _, positive) in QUESTIONS.items():
        if len(table := question_rows(learning_rows(part_named(rows, "5min")), question, HELD_OUT)):
            y = (table["label"] == positive).to_numpy()
            classifier = train_stored(build_svm(settings), table, HRV_NAMES, y, settings.scaler)
            return {"part": "5min", "classes": [negative, positive], **classifier}
    return None


def _learns_from(rows: pd.DataFrame, classes: Classes) -> pd.DataFrame | None:
    """Whatever it is asked, the paper's model learns who has PAF, if the cohort has people without it."""
    table = question_rows(rows, "paf_vs_normal", HELD_OUT)
    if classes[1] == "paf" or not len(table):
        return None
    return table.assign(label=np.where(table["label"] == "paf", classes[1], classes[0]))


METHOD = Method(
    "paper",
    "The paper's SVM on ten features of the RR intervals",
    features=lambda rows: (part_named(rows, "5min"), HRV_NAMES),
    fit=lambda settings, _: fit_svm(settings),
    train=_train,
    learns_from=_learns_from,
)
