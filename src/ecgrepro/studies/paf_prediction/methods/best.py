"""`method: best`: recent atrial ectopy, with P-wave and HRV features where validation wants them.

There are two designs, for a signal and for beat times alone. Both are frozen: config/looks.tsv counts any change.
"""

from typing import Any

import numpy as np
import pandas as pd

from ecgrepro.evaluation._evaluator import Classes, Examples, Fit, Method, Scorer, predict
from ecgrepro.evaluation._splitters import Folds
from ecgrepro.evaluation.declare import HELD_OUT, learning_rows, part_named
from ecgrepro.evaluation.learners import _designed
from ecgrepro.evaluation.predictions import Findings
from ecgrepro.features.timing import RECENCY_SECONDS
from ecgrepro.models.stored import Stored
from ecgrepro.models.tuning import choose_design, columns_of
from ecgrepro.studies.paf_prediction.settings import EvaluationSettings

CLASSES = ("not pre-onset", "pre-onset")
_ECTOPY = ("premature_1min", "premature_5min")
_HRV = ("rr_mean", "rr_trend", "rmssd", "sdnn")
_P_WAVE = ("p_width", "p_variability", "p_change")
CANDIDATES = (
    _ECTOPY[:1],
    _ECTOPY[1:],
    _ECTOPY,
    (*_ECTOPY, "premature_30min", "runs"),
    (*_ECTOPY, "rmssd"),
    (*_ECTOPY, *_HRV),
    (*_ECTOPY, *_P_WAVE),
    (*_ECTOPY, "premature_30min", "runs", "ventricular", *_HRV, *_P_WAVE),
)
_RESET, _RUN, _UNSTEADY = (tuple(f"{kind}_{span}" for span in RECENCY_SECONDS) for kind in ("reset", "run", "unsteady"))
TIMES_CANDIDATES = (
    (*_RESET, *_RUN),
    ("reset_15s", "reset_1min", "run_1min", "unsteady_15s", "unsteady_30min"),
    (*_RESET, *_RUN, *_UNSTEADY),
)
TIMES_STRENGTHS = (0.01, 0.1)
OUTER_FOLDS = 10
# By the part of the features that each design reads.
_DESIGNS: dict[str, dict[str, Any]] = {
    "best": {"candidates": CANDIDATES},
    "times": {"candidates": TIMES_CANDIDATES, "strengths": TIMES_STRENGTHS},
}


def can_learn(rows: pd.DataFrame) -> bool:
    subjects = _labelled(learning_rows(rows)).groupby("label")["subject"].nunique()
    return len(subjects) == 2 and subjects.min() >= 2


def evaluate(findings: Findings, rows: pd.DataFrame, seed: int) -> None:
    """Nested: features and penalty are chosen again inside every outer fold."""
    folds = Folds(OUTER_FOLDS, at_most=True, seed=seed)
    predictions = predict(_fit(seed), *_features(_labelled(rows)), CLASSES, folds)["model"]
    findings.add("onset_auc", "best", HELD_OUT, predictions, "auc", CLASSES[1])
    kinds = predictions["record"].map(rows.set_index("record")["label"])
    for claim, other, metric in (
        ("onset_vs_normal_auc", "normal", "auc"),
        ("onset_vs_distant_auc", "distant", "auc"),
        ("onset_vs_distant_paired", "distant", "paired_accuracy"),
    ):
        if (kinds == other).any():
            findings.add(claim, "best", HELD_OUT, predictions[kinds.isin([other, CLASSES[1]])], metric, CLASSES[1])


def own_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Those of the design for a signal, unless some record has none."""
    is_signal, is_times = rows["part"] == "best", rows["part"] == "times"
    return rows[is_signal if is_signal.sum() >= is_times.sum() else is_times]


def train(rows: pd.DataFrame, seed: int) -> Stored:
    part, learning = rows["part"].iloc[0], _labelled(learning_rows(rows))
    design = choose_design(learning, (learning["label"] == CLASSES[1]).to_numpy(), seed=seed, **_DESIGNS[part])
    return {"part": part, "classes": CLASSES, **design.stored()}


def _features(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    own = own_rows(rows)
    return own, columns_of(_DESIGNS[own["part"].iloc[0]]["candidates"]) if len(own) else []


def _fit(seed: int) -> Fit:
    def fit(train: Examples) -> Scorer:
        return _designed(seed=seed, **_DESIGNS["best" if _ECTOPY[0] in train.columns else "times"])(train)

    return fit


def _train(rows: pd.DataFrame, settings: EvaluationSettings) -> Stored | None:
    own, times = own_rows(rows), part_named(rows, "times")
    if not can_learn(own):
        return None
    return train(own, settings.seed) | {"from_times": train(times, settings.seed) if len(times) else None}


def _learns_from(rows: pd.DataFrame, classes: Classes) -> pd.DataFrame | None:
    """Whatever it is asked, this method learns whether an onset is near, if the cohort has any."""
    if classes[1] == CLASSES[1] or not can_learn(rows):
        return None
    table = _labelled(rows)
    return table.assign(label=np.where(table["label"] == CLASSES[1], classes[1], classes[0]))


def _labelled(rows: pd.DataFrame) -> pd.DataFrame:
    """A `paf` record, of unknown timing, says nothing of imminence."""
    known = rows[rows["label"] != "paf"].drop_duplicates("recording")
    return known.assign(label=known["label"].where(known["label"] == CLASSES[1], CLASSES[0]))


METHOD = Method(
    "best",
    "Our logistic model on recent premature beats",
    features=_features,
    fit=lambda settings, _: _fit(settings.seed),
    train=_train,
    learns_from=_learns_from,
    pool="max",  # at most one of a patient's records is near an onset
)
