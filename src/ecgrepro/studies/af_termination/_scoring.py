"""The study's tasks and methods, and what its controls score."""

from functools import partial

import pandas as pd

from ecgrepro.evaluation._evaluator import predict
from ecgrepro.evaluation._splitters import Folds
from ecgrepro.evaluation._tasks import TaskDefinition
from ecgrepro.evaluation.metrics import measure
from ecgrepro.studies._declarations import Scoring
from ecgrepro.studies.af_termination.evaluate import _repeat, evaluate
from ecgrepro.studies.af_termination.methods import best, paper, rule
from ecgrepro.studies.af_termination.settings import EvaluationSettings

_CONTROL_FOLDS = 5
_on_aftdb = partial(TaskDefinition, cohort="aftdb", splitter=lambda settings: Folds(settings.folds, seed=settings.seed))
_TASKS = (
    _on_aftdb(
        name="set_a",
        question="Will this episode of AF stop within a second, or last an hour?",
        labels={"N": ("N",), "T": ("T",)},
        meaning="Each record is one minute of AF in two leads. After N, AF goes on for an hour; "
        "after T, it stops within a second.",
        limits="There are 20 records to learn from, and the test set has been public since 2004. "
        "Patients are inferred.",
        patients=29,
        claim="set_a",
        test_set="a",
    ),
    _on_aftdb(
        name="set_b",
        question="Will this episode of AF stop within a second, or within a minute?",
        labels={"S": ("S",), "T": ("T",)},
        meaning="Each record is one minute of AF in two leads. After S, AF stops within a minute; "
        "after T, within a second.",
        limits="The ten tested patients are also in the learning set, so each is left out of it for its own records.",
        patients=10,
        claim="set_b",
        test_set="b",
    ),
)


def held_out_accuracy(rows: pd.DataFrame, settings: EvaluationSettings) -> float:
    """Return the accuracy of the paper's vote, N against T, with subjects held out."""
    folds = Folds(_CONTROL_FOLDS, seed=settings.seed)
    table = predict(paper.fit_vote(settings), *paper.METHOD.features(rows), ("N", "T"), folds)["model"]
    return measure(table, "accuracy").value


SCORING = Scoring(
    evaluate, (paper.METHOD, best.METHOD, rule.METHOD), _TASKS, held_out_accuracy, repeat=_repeat, shuffled=_TASKS
)
