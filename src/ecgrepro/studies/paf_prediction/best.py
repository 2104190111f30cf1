"""`method: best`: recent atrial ectopy, with P-wave and HRV features where validation wants them.

There are two designs, for a signal and for beat times alone. Both are frozen: config/looks.tsv counts any change.
"""

import numpy as np
import pandas as pd

from ecgrepro.evaluation.learners import Design, choose_design, given_split_or_folds, learning_rows
from ecgrepro.evaluation.predictions import Findings, cross_predict
from ecgrepro.evaluation.splits import HELD_OUT
from ecgrepro.features.timing import RECENCY_SECONDS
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
_RESET, _RUN, _UNSTEADY = (tuple(f"{kind}_{span}" for span in RECENCY_SECONDS) for kind in ("reset", "run", "unsteady"))
TIMES_CANDIDATES = (
    (*_RESET, *_RUN),
    ("reset_15s", "reset_1min", "run_1min", "unsteady_15s", "unsteady_30min"),
    (*_RESET, *_RUN, *_UNSTEADY),
)
TIMES_STRENGTHS = (0.01, 0.1)
OUTER_FOLDS = 10


def can_learn(rows: pd.DataFrame) -> bool:
    subjects = _labelled(learning_rows(rows)).groupby("label")["subject"].nunique()
    return len(subjects) == 2 and subjects.min() >= 2


def evaluate(findings: Findings, rows: pd.DataFrame, seed: int) -> None:
    """Nested: features and penalty are chosen again inside every outer fold."""
    table = _labelled(rows)
    splits = given_split_or_folds(table, HELD_OUT, min(OUTER_FOLDS, table["subject"].nunique()), 1, seed)

    def learn(train: np.ndarray, test: np.ndarray) -> dict[str, np.ndarray]:
        return {"model": fit(table.iloc[train], seed).score(table.iloc[test])}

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


def own_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Those of the design for a signal, unless some record has none."""
    is_signal, is_times = rows["part"] == "best", rows["part"] == "times"
    return rows[is_signal if is_signal.sum() >= is_times.sum() else is_times]


def fit(rows: pd.DataFrame, seed: int) -> Design:
    is_near = (rows["label"] == CLASSES[1]).to_numpy()
    if rows["part"].iloc[0] == "times":
        return choose_design(rows, is_near, TIMES_CANDIDATES, seed, strengths=TIMES_STRENGTHS)
    return choose_design(rows, is_near, CANDIDATES, seed)


def train(rows: pd.DataFrame, seed: int) -> Stored:
    return {"part": rows["part"].iloc[0], "classes": CLASSES, **fit(_labelled(learning_rows(rows)), seed).stored()}


def _labelled(rows: pd.DataFrame) -> pd.DataFrame:
    """A `paf` record, of unknown timing, says nothing of imminence."""
    known = rows[rows["label"] != "paf"].drop_duplicates("recording")
    return known.assign(label=known["label"].where(known["label"] == CLASSES[1], CLASSES[0]))
