"""`method: best`: ridge logistic models on the outline of the P wave, for the atrium and for the site."""

import pandas as pd

from ecgrepro.evaluation.declare import Method, Task, Train, learning_rows, own_classes
from ecgrepro.models.stored import Stored, with_ranking
from ecgrepro.models.tuning import USUAL_STRENGTH, ChosenLogistic, SiteRanking
from ecgrepro.studies.fat_focus.labels import SIDES, SITES, sides_of
from ecgrepro.studies.fat_focus.p_wave import OUTLINE
from ecgrepro.studies.fat_focus.settings import EvaluationSettings
from ecgrepro.studies.rows import part_named

INPUTS = (*OUTLINE, "p_ms")


def method(task: Task, rows: pd.DataFrame, settings: EvaluationSettings) -> Method:
    of_side = ChosenLogistic([INPUTS], settings.seed, [USUAL_STRENGTH])
    classifier = of_side if task.classes == SIDES else SiteRanking(task.classes)
    return Method("best", part_named(rows, "polarity"), INPUTS, classifier)


def stored(train: Train, task: Task, rows: pd.DataFrame, settings: EvaluationSettings) -> Stored:
    """Return the model of the atrium, with a ranking of the sites if the cohort names enough of them."""
    model, labels = train(task, method(task, rows, settings)), learning_rows(rows)["label"].unique()
    if not has_sites(rows):
        return model
    sites = Task("", own_classes(sorted(labels)), distinct=True)
    sides = dict(zip(labels, sides_of(labels, settings).tolist(), strict=True))
    return with_ranking(model, train(sites, method(sites, rows, settings)), sides)


def has_sites(rows: pd.DataFrame) -> bool:
    return set(rows["label"]) <= set(SITES) and SiteRanking.can_learn(learning_rows(rows))
