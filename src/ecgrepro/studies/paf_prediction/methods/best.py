"""`method: best`: recent atrial ectopy, with P-wave and HRV features where validation wants them.

There are two designs, for a signal and for beat times alone. Both are frozen: config/looks.tsv counts any change.
"""

import pandas as pd

from ecgrepro.evaluation.declare import Method, Task, Train, learning_rows
from ecgrepro.features.timing import RECENCY_SECONDS
from ecgrepro.models.stored import Stored
from ecgrepro.models.tuning import ChosenLogistic
from ecgrepro.studies.paf_prediction.settings import EvaluationSettings
from ecgrepro.studies.paf_prediction.study import WHEN
from ecgrepro.studies.rows import part_named

CLASSES = tuple(WHEN)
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


def method(task: Task, rows: pd.DataFrame, settings: EvaluationSettings) -> Method:
    """Return the method. Whatever it is asked, it learns whether an onset is near, if the cohort has any."""
    own = own_rows(rows)
    if (own["part"] == "times").any():
        classifier = ChosenLogistic(TIMES_CANDIDATES, settings.seed, TIMES_STRENGTHS)
    else:
        classifier = ChosenLogistic(CANDIDATES, settings.seed)
    learns_from = WHEN if task.classes[1] != CLASSES[1] and can_learn(own) else None
    # At most one of a patient's records is near an onset, so the higher score counts.
    return Method("best", own, classifier.columns, classifier, learns_from=learns_from, pool="max")


def stored(train: Train, task: Task, rows: pd.DataFrame, settings: EvaluationSettings) -> Stored | None:
    """Return the model, with a second one inside it for records that hold beat times alone."""
    if not can_learn(own_rows(rows)):
        return None
    times = part_named(rows, "times")
    from_times = train(task, method(task, times, settings)) if len(times) else None
    return train(task, method(task, rows, settings)) | {"from_times": from_times}


def can_learn(rows: pd.DataFrame) -> bool:
    """Return whether each class has two patients. A `paf` record, of unknown timing, is in neither."""
    subjects = Task("", WHEN, distinct=True).examples(learning_rows(rows)).groupby("label")["subject"].nunique()
    return len(subjects) == 2 and subjects.min() >= 2


def own_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of the design for a signal, unless some record has none."""
    is_signal, is_times = rows["part"] == "best", rows["part"] == "times"
    return rows[is_signal if is_signal.sum() >= is_times.sum() else is_times]
