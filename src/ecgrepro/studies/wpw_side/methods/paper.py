"""The paper's method: 20 cross-recurrence features of one beat, forward selection, and nearest neighbours.

The paper's tables and their shuffles use `protocols.LeaveOneOut`, which gives the same answers for all folds at once.
"""

import numpy as np
import pandas as pd

from ecgrepro.evaluation._evaluator import Examples, Method, Scorer
from ecgrepro.evaluation.declare import learning_rows, part_named
from ecgrepro.models.scaling import fit_scaling
from ecgrepro.models.selection import ForwardSelectionKNN
from ecgrepro.models.stored import Stored, score, store
from ecgrepro.studies.wpw_side.settings import COLUMNS, EvaluationSettings

CLASSES = ("right", "left")


def _fitted(x: np.ndarray, is_left: np.ndarray, subjects: np.ndarray, settings: EvaluationSettings) -> Stored:
    step = 1 if settings.ties == "first" else -1
    scaling, model = (
        fit_scaling(x[:, ::step], settings.scaler),
        ForwardSelectionKNN(settings.neighbours, n_features_to_select=settings.select),
    )
    model.fit(scaling.apply(x[:, ::step]), is_left, subjects)
    return {"part": "one_beat", "classes": CLASSES, "inputs": COLUMNS[::step], "scaling": scaling, **store(model)}


def _fit(train: Examples, settings: EvaluationSettings) -> Scorer:
    model = _fitted(train.x, train.y, train.subjects, settings)
    return lambda x: score(model, x[:, [COLUMNS.index(name) for name in model["inputs"]]])


def _train(rows: pd.DataFrame, settings: EvaluationSettings) -> Stored:
    rows = learning_rows(part_named(rows, "one_beat"))
    return _fitted(rows[COLUMNS].to_numpy(), (rows["label"] == "left").to_numpy(), rows["subject"].to_numpy(), settings)


METHOD = Method(
    "paper",
    "The paper's nearest neighbours on cross-recurrence features",
    features=lambda rows: (part_named(rows, "one_beat"), COLUMNS),
    fit=lambda settings, _: lambda train: _fit(train, settings),
    train=_train,
)
