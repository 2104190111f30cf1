"""`method: best`: a ridge logistic model on the polarity of the QRS complex in eight leads.

The design was drawn up with PTB-XL's 21 patients in view, and their labels were read from lead V1.
"""

import pandas as pd

from ecgrepro.evaluation.declare import Method, Task, Train, learning_rows, own_classes
from ecgrepro.models.stored import Stored, with_ranking
from ecgrepro.models.tuning import USUAL_STRENGTH, ChosenLogistic, SiteRanking
from ecgrepro.studies.rows import part_named
from ecgrepro.studies.wpw_side.beats import BALANCES
from ecgrepro.studies.wpw_side.settings import EvaluationSettings


def method(task: Task, rows: pd.DataFrame, settings: EvaluationSettings) -> Method:
    classifier = ChosenLogistic([BALANCES], settings.seed, [USUAL_STRENGTH])
    return Method("best", part_named(rows, "beat"), BALANCES, classifier)


def for_sites(rows: pd.DataFrame) -> tuple[Task, Method] | None:
    """Return the question of the pathway's site, and the method that ranks sites; or None if too few are named."""
    beats = part_named(rows, "beat")
    named = beats.assign(side=beats["label"], label=beats.get("site", "")).query("label != ''")
    if not SiteRanking.can_learn(learning_rows(named)):
        return None
    task = Task("site", own_classes(sorted(set(named["label"]))))
    return task, Method("best", named, BALANCES, SiteRanking(task.classes))


def stored(train: Train, task: Task, rows: pd.DataFrame, settings: EvaluationSettings) -> Stored:
    """Return the model of the side, with a ranking of the sites if the cohort names enough of them."""
    model = train(task, method(task, rows, settings))
    if not (sites := for_sites(learning_rows(rows))):
        return model
    named = sites[1].rows
    return with_ranking(model, train(*sites), dict(zip(named["label"], named["side"], strict=True)))
