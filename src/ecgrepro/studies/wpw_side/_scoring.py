"""The study's tasks and methods, and what its controls score."""

from functools import partial

import pandas as pd

from ecgrepro.evaluation._splitters import EachLeftOut, Folds
from ecgrepro.evaluation._tasks import TaskDefinition
from ecgrepro.evaluation.declare import HELD_OUT
from ecgrepro.evaluation.metrics import measure
from ecgrepro.studies._declarations import Scoring
from ecgrepro.studies.wpw_side.evaluate import _repeat, evaluate
from ecgrepro.studies.wpw_side.methods import best, paper, rule
from ecgrepro.studies.wpw_side.protocols import LeaveOneOut
from ecgrepro.studies.wpw_side.settings import EvaluationSettings

_sides = partial(TaskDefinition, labels={side: (side,) for side in paper.CLASSES}, splitter=lambda _: EachLeftOut())
_blocks = partial(
    _sides,
    meaning="Twelve-lead ECGs with bundle-branch block. "
    "Left means that the left ventricle is activated first, as in right block.",
    limits="These patients have no accessory pathway. They stand in for those who do, and are easier to tell apart.",
)
_TASKS = (
    _sides(
        name="ptbxl_wpw",
        question="Is the accessory pathway on the left or the right?",
        cohort="ptbxl_wpw",
        meaning="Twelve-lead ECGs with pre-excitation, at 100 Hz. "
        "Left and right are types A and B in the ECG's report.",
        limits="The types were read from the ECG, not found at ablation, so a method that reads lead V1 repeats the "
        "labels.",
        patients=21,
        claim="lo_sfs",
    ),
    _blocks(
        name="bundle_branch",
        question="Which ventricle is activated first? (a stand-in)",
        cohort="bundle_branch",
        patients=23,
    ),
    _blocks(
        name="ptbxl_bundle_branch",
        question="Which ventricle is activated first? (a larger stand-in, at 100 Hz)",
        cohort="ptbxl_bundle_branch",
        patients=196,
        splitter=lambda settings: Folds(10, at_most=True, seed=settings.seed),
    ),
)


def held_out_accuracy(rows: pd.DataFrame, settings: EvaluationSettings) -> float:
    """Return the accuracy of forward selection on one beat, with subjects held out."""
    rows = rows[rows["part"] == "one_beat"]
    codes = (rows["label"] == "left").to_numpy().astype("int64")
    return LeaveOneOut(rows, HELD_OUT, settings).accuracy(codes, settings.neighbours)


SCORING = Scoring(
    evaluate,
    (paper.METHOD, best.METHOD, rule.METHOD),
    _TASKS,
    held_out_accuracy,
    repeat=_repeat,
    best_control=lambda *given: measure(best.held_out(*given), "accuracy").value,
)
