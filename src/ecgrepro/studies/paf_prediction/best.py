"""`method: best`: recent atrial ectopy, with P-wave and HRV features where validation wants them.

This design is frozen. A change to it is a new design, and docs/paf_prediction.md counts them.
"""

import pandas as pd

from ecgrepro.evaluation.learners import choose_design, design_learner, given_split_or_folds, learning_rows
from ecgrepro.evaluation.predictions import Findings, cross_predict
from ecgrepro.evaluation.splits import HELD_OUT
from ecgrepro.models.stored import Stored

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
OUTER_FOLDS = 10


def can_learn(rows: pd.DataFrame) -> bool:
    subjects = _labelled(learning_rows(rows)).groupby("label")["subject"].nunique()
    return len(subjects) == 2 and subjects.min() >= 2


def evaluate(findings: Findings, rows: pd.DataFrame, seed: int) -> None:
    """Nested: features and penalty are chosen again inside every outer fold."""
    table = _labelled(rows)
    splits = given_split_or_folds(table, HELD_OUT, min(OUTER_FOLDS, table["subject"].nunique()), 1, seed)
    learn = design_learner(table, (table["label"] == CLASSES[1]).to_numpy(), CANDIDATES, seed)
    predictions = cross_predict(table, splits, learn, CLASSES)["model"]
    findings.add("onset_auc", "best", HELD_OUT, predictions, "auc", CLASSES[1])
    kinds = predictions["record"].map(rows.set_index("record")["label"])
    for claim, other, metric in (
        ("onset_vs_normal_auc", "normal", "auc"),
        ("onset_vs_distant_auc", "distant", "auc"),
        ("onset_vs_distant_paired", "distant", "paired_accuracy"),
    ):
        if (kinds == other).any():
            findings.add(claim, "best", HELD_OUT, predictions[kinds.isin([other, CLASSES[1]])], metric, CLASSES[1])


def train(rows: pd.DataFrame, seed: int) -> Stored:
    table = _labelled(learning_rows(rows))
    design = choose_design(table, (table["label"] == CLASSES[1]).to_numpy(), CANDIDATES, seed)
    return {"part": "best", "classes": CLASSES, **design.stored()}


def _labelled(rows: pd.DataFrame) -> pd.DataFrame:
    """A `paf` record, of unknown timing, says nothing of imminence."""
    known = rows[rows["label"] != "paf"].drop_duplicates("recording")
    return known.assign(label=known["label"].where(known["label"] == CLASSES[1], CLASSES[0]))
