"""The paper's method: each beat is written as a sparse sum of training beats, and takes their atrium and site.

Tasks ask for the atrium alone. The paper's tables use `experiment.Experiment`, which also runs the second stage.
"""

import pandas as pd

from ecgrepro.evaluation._evaluator import Examples, Method, Scorer
from ecgrepro.evaluation.declare import learning_rows, part_named
from ecgrepro.models.stored import Stored
from ecgrepro.studies.fat_focus.settings import EvaluationSettings
from ecgrepro.studies.fat_focus.stages import classifier_for


def one_of_each_recording(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows without later copies of a recording, which a split by beats could not keep on one side."""
    return rows[rows["record"] == rows.groupby("recording")["record"].transform("first")]


def _fit(train: Examples, settings: EvaluationSettings) -> Scorer:
    return classifier_for(settings).fit(train.x, train.y).decision_function


def _train(rows: pd.DataFrame, settings: EvaluationSettings) -> Stored:
    rows = learning_rows(one_of_each_recording(part_named(rows, "beat")))
    atoms = rows.filter(like="beat@")
    known = {"inputs": list(atoms), "atoms": atoms.to_numpy().round(4), "labels": rows["label"].tolist()}
    return {"part": "beat", "kind": "sparse", "settings": settings.model_dump(), **known}


METHOD = Method(
    "paper",
    "The paper's sparse classifier on whole beats",
    features=lambda rows: (part_named(rows, "beat"), list(rows.filter(like="beat@"))),
    fit=lambda settings, _: lambda train: _fit(train, settings),
    train=_train,
    pool="vote",
)
