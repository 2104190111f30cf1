"""The study's tasks and methods, and what its controls score."""

from functools import partial

import pandas as pd

from ecgrepro.evaluation._evaluator import predict
from ecgrepro.evaluation._splitters import Folds
from ecgrepro.evaluation._tasks import TaskDefinition
from ecgrepro.evaluation.metrics import measure
from ecgrepro.studies._declarations import Scoring
from ecgrepro.studies.paf_prediction.evaluate import _repeat, evaluate
from ecgrepro.studies.paf_prediction.methods import best, paper
from ecgrepro.studies.paf_prediction.settings import EvaluationSettings

_WHO = {"normal": ("normal",), "paf": ("pre-onset", "distant", "paf")}
_WHEN = {"not pre-onset": ("normal", "distant"), "pre-onset": ("pre-onset",)}
_HALF_HOURS = "Each record is half an hour in two leads, without AF."
_WHO_MEANS = f"{_HALF_HOURS} Paf means that the person has paroxysmal AF, whether or not an episode is near."
_WHEN_MEANS = f"{_HALF_HOURS} A pre-onset record ends where an episode starts; the others are 45 minutes from any."


def _papers_folds(settings: EvaluationSettings) -> Folds:
    return Folds(settings.folds, repeats=settings.repeats, seed=settings.seed)


def _ten_folds(settings: EvaluationSettings) -> Folds:
    return Folds(best.OUTER_FOLDS, at_most=True, seed=settings.seed)


_on_afpdb = partial(TaskDefinition, cohort="afpdb", distinct=True, splitter=_papers_folds)
_TASKS = (
    _on_afpdb(
        name="afpdb",
        question="Does this person have paroxysmal AF?",
        labels=_WHO,
        meaning=_WHO_MEANS,
        limits="The two groups may differ in age, health and recorder, so a score need not be about AF.",
        patients=47,
        claim="accuracy_5min",
    ),
    _on_afpdb(
        name="afpdb_onset",
        question="Is an episode of AF about to start?",
        labels=_WHEN,
        meaning=_WHEN_MEANS,
        limits="Half of the records come from people without AF, so a score partly tells who has it, not when.",
        patients=47,
        metric="auc",
        splitter=_ten_folds,
    ),
    _on_afpdb(
        name="event_1",
        question="Does this person have paroxysmal AF? (the 2001 challenge)",
        labels=_WHO,
        meaning=f"{_WHO_MEANS} A person's answer is the mean score of their two records.",
        limits="The test set has been public since 2001, and has been scored many times.",
        patients=50,
        test_cohort="afpdb_test",
        by_subject=True,
    ),
    _on_afpdb(
        name="event_2",
        question="Which of a patient's two records comes just before AF? (the 2001 challenge)",
        labels=_WHEN,
        meaning=_WHEN_MEANS,
        limits="One of the two is known to precede AF, which no monitor knows. "
        "The test set has been public since 2001.",
        patients=28,
        metric="paired_accuracy",
        test_cohort="afpdb_test",
    ),
    TaskDefinition(
        name="ltafdb",
        question="In a patient with AF, is an episode about to start?",
        cohort="ltafdb_onsets",
        labels={"distant": ("distant",), "pre-onset": ("pre-onset",)},
        meaning="Each record is half an hour of beat times. "
        "It ends at an onset, or is 45 minutes from any AF in the same patient.",
        limits="There is no signal. The last minute may hold the first beats of AF, and the AUC says nothing of "
        "false alarms a day.",
        patients=30,
        metric="auc",
        splitter=_ten_folds,
    ),
)


def held_out_accuracy(rows: pd.DataFrame, settings: EvaluationSettings) -> float:
    """Return the accuracy of the paper's SVM, pre-onset against normal, with subjects held out."""
    tables = predict(
        paper.fit_svm(settings), *paper.METHOD.features(rows), ("normal", "pre-onset"), _papers_folds(settings)
    )
    return measure(tables["model"], "accuracy").value


SCORING = Scoring(evaluate, (paper.METHOD, best.METHOD), _TASKS, held_out_accuracy, repeat=_repeat, shuffled=_TASKS[:1])
