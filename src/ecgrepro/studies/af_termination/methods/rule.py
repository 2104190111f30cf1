"""`method: rule`: the f-waves' peak frequency against one threshold, after Petrutiu and others."""

from collections.abc import Sequence
from typing import Self

import numpy as np
import pandas as pd

from ecgrepro.evaluation.declare import Method, Task
from ecgrepro.models.classifiers import Answers, Classifier, Rule, by_sign
from ecgrepro.models.stored import Stored
from ecgrepro.studies.af_termination.settings import EvaluationSettings
from ecgrepro.studies.rows import part_named

COLUMN = "peak_frequency"
# Two published one-number methods, which serve as a control on real data. In both, a low value means that AF ends.
OTHER_GROUPS = {"petrutiu": "peak_frequency", "alcaraz": "main_wave_entropy"}
# The frequencies, in Hz, under which three entrants of the 2004 challenge called a record T.
PUBLISHED_CUTS = {"langley": 5.55, "xi": 5.9, "hayn": 6.3}


def method(task: Task, rows: pd.DataFrame, settings: EvaluationSettings) -> Method:
    return Method("rule", part_named(rows, "rule"), [COLUMN], Threshold())


def of_other_groups(rows: pd.DataFrame) -> list[Method]:
    return [Method(name, part_named(rows, "outside"), [column], Threshold()) for name, column in OTHER_GROUPS.items()]


def with_published_cuts(rows: pd.DataFrame) -> list[Method]:
    """Return three entrants' rules on our f-waves. They learn nothing, so they check the f-waves alone."""

    def under(cut: float) -> Rule:
        return Rule(lambda table: by_sign(cut - table[COLUMN]), [COLUMN])

    outside = part_named(rows, "outside")
    return [Method(name, outside, [COLUMN], under(cut)) for name, cut in PUBLISHED_CUTS.items()]


class Threshold(Classifier):
    """Calls the second class where its one feature is below a learned cut."""

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        self.cut_ = threshold(X[:, 0], y > 0)
        return self

    def answers(self, X: np.ndarray) -> Answers:
        return by_sign(self.cut_ - X[:, 0])

    def stored(self, columns: Sequence[str]) -> Stored:
        cut = round(self.cut_, 6)
        model = {"kind": "linear", "inputs": columns, "scaling": [[cut], [cut], [1.0]], "weights": [-1.0], "bias": 0.0}
        return {"shown": {"frequency_hz": COLUMN}, **model}


def threshold(values: np.ndarray, is_positive: np.ndarray) -> float:
    """Return the cut with the fewest errors, where lower values are positive. Of several, the middle one is taken."""
    levels = np.unique(values)
    cuts = (levels[1:] + levels[:-1]) / 2 if len(levels) > 1 else levels
    right = ((values < cuts[:, None]) == is_positive).sum(axis=1)
    return float(np.median(cuts[right == right.max()]))
