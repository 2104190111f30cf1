"""The study's task and methods, and what its controls score."""

import pandas as pd

from ecgrepro.evaluation._splitters import Folds
from ecgrepro.evaluation._tasks import TaskDefinition
from ecgrepro.evaluation.declare import HELD_OUT
from ecgrepro.evaluation.metrics import measure
from ecgrepro.studies._declarations import Scoring
from ecgrepro.studies.fat_focus.evaluate import _repeat, evaluate
from ecgrepro.studies.fat_focus.experiment import Experiment
from ecgrepro.studies.fat_focus.methods import _best, paper, rule
from ecgrepro.studies.fat_focus.settings import EvaluationSettings
from ecgrepro.studies.fat_focus.stages import REGIONS, SIDES, predict, sides_of

_TASK = TaskDefinition(
    name="bundle_branch",
    question="Which side of the heart is activated first? (a stand-in, whose P waves hold no answer)",
    cohort="bundle_branch",
    labels={
        side: tuple(label for label in REGIONS if sides_of([label], EvaluationSettings())[0] == side) for side in SIDES
    },
    meaning="Twelve-lead ECGs with bundle-branch block. "
    "In your own cohort, a site counts as its atrium, and the septum as right.",
    limits="These patients have no atrial tachycardia. "
    "Their label lies in the QRS complex, where a P-wave rule cannot see it.",
    patients=23,
    splitter=lambda settings: Folds(settings.folds, seed=settings.seed),
    by_subject=True,
    distinct=True,
)


def held_out_accuracy(rows: pd.DataFrame, settings: EvaluationSettings) -> float:
    """Return the accuracy of stage 1, by beat, with subjects held out."""
    experiment = Experiment(rows[rows["part"] == "beat"], settings)
    return experiment.score("stage_1", HELD_OUT, experiment.labels)


def _accuracy_of_best(rows: pd.DataFrame, settings: EvaluationSettings) -> float:
    return measure(_best.held_out(rows[rows["part"] == "polarity"], settings)["stage_1"], "accuracy").value


SCORING = Scoring(
    evaluate,
    (paper.METHOD, _best.METHOD, rule.METHOD),
    (_TASK,),
    held_out_accuracy,
    apply_model=predict,
    repeat=_repeat,
    best_control=_accuracy_of_best,
)
