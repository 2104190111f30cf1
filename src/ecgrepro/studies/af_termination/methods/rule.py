"""`method: rule`: the f-waves' peak frequency against one threshold, after Petrutiu and others."""

import numpy as np
import pandas as pd

from ecgrepro.evaluation._evaluator import Examples, Method, Scorer, predict
from ecgrepro.evaluation._splitters import Folds
from ecgrepro.evaluation.declare import GROUPING, learning_rows, part_named
from ecgrepro.evaluation.predictions import Findings
from ecgrepro.models.stored import Stored
from ecgrepro.studies.af_termination._questions import TASKS, question_rows, questions_of
from ecgrepro.studies.af_termination.settings import EvaluationSettings

COLUMN = "peak_frequency"


def threshold(values: np.ndarray, is_positive: np.ndarray) -> float:
    """Return the cut with the fewest errors, where lower values are positive. Of several, the middle one is taken."""
    levels = np.unique(values)
    cuts = (levels[1:] + levels[:-1]) / 2 if len(levels) > 1 else levels
    right = ((values < cuts[:, None]) == is_positive).sum(axis=1)
    return float(np.median(cuts[right == right.max()]))


def fit_threshold(train: Examples) -> Scorer:
    cut = threshold(train.x[:, 0], train.y)
    return lambda x: cut - x[:, 0]


def evaluate(findings: Findings, rows: pd.DataFrame, claim: str, settings: EvaluationSettings) -> None:
    for protocol in GROUPING:
        folds = Folds(settings.folds, protocol=protocol, seed=settings.seed)
        table = predict(fit_threshold, question_rows(rows, claim), [COLUMN], (TASKS[claim], "T"), folds)["model"]
        findings.add(claim, "rule", protocol, table)


def _train(rows: pd.DataFrame, _settings: EvaluationSettings) -> Stored:
    claim, negative = next(iter(questions_of(rows).items()))
    learning = learning_rows(question_rows(part_named(rows, "rule"), claim))
    cut = round(threshold(learning[COLUMN].to_numpy(), (learning["label"] == "T").to_numpy()), 6)
    model = {"kind": "linear", "inputs": [COLUMN], "scaling": [[cut], [cut], [1.0]], "weights": [-1.0], "bias": 0.0}
    return {"part": "rule", "classes": [negative, "T"], "shown": {"frequency_hz": COLUMN}, **model}


METHOD = Method(
    "rule",
    "The f-waves' peak frequency against one threshold",
    features=lambda rows: (part_named(rows, "rule"), [COLUMN]),
    fit=lambda *_: fit_threshold,
    train=_train,
)
