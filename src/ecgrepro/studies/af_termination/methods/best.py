"""`method: best`: a few physiological features and a small logistic model, chosen on learning data.

This design is frozen. A change to it is a new design, and docs/af_termination.md counts those
that have seen the test sets.
"""

import pandas as pd

from ecgrepro.evaluation.declare import Method, Task
from ecgrepro.models.tuning import ChosenLogistic
from ecgrepro.studies.af_termination.settings import EvaluationSettings
from ecgrepro.studies.rows import part_named

_EVERYTHING = (
    "frequency",
    "final_frequency",
    "last_second",
    "trend",
    "organisation",
    "rr_mean",
    "rr_variation",
    "rr_trend",
)
# By the class that T is told from.
CANDIDATES = {
    "N": (
        ("frequency",),
        ("final_frequency",),
        ("frequency", "organisation"),
        ("frequency", "rr_mean"),
        ("frequency", "final_frequency", "organisation", "rr_mean"),
        _EVERYTHING,
    ),
    "S": (("last_second",), ("final_fall",), ("last_second", "final_frequency"), ("final_fall", "trend"), _EVERYTHING),
}


def method(task: Task, rows: pd.DataFrame, settings: EvaluationSettings, *, paired: bool = False) -> Method:
    """Return the method. A `paired` one learns only from the differences between a patient's two records."""
    negative = task.classes[0]
    classifier = ChosenLogistic(CANDIDATES[negative], settings.seed, paired=paired)
    # Against N, the learning set's S records serve as further examples of AF that ends.
    learns_from = {"N": ("N",), "T": ("S", "T")} if negative == "N" else None
    return Method("best", part_named(rows, "best"), classifier.columns, classifier, learns_from=learns_from)
