"""`method: best`: ridge logistic models on the outline of the P wave, for the atrium and for the site."""

import pandas as pd

from ecgrepro.evaluation._evaluator import Fit, Method, predict
from ecgrepro.evaluation._sites import can_rank, held_out_sites, train_ranking
from ecgrepro.evaluation._splitters import Folds
from ecgrepro.evaluation.declare import learning_rows, part_named
from ecgrepro.evaluation.learners import _designed
from ecgrepro.models.stored import Stored
from ecgrepro.models.tuning import choose_design
from ecgrepro.studies.fat_focus.labels import SITES
from ecgrepro.studies.fat_focus.p_wave import _OUTLINE
from ecgrepro.studies.fat_focus.settings import EvaluationSettings
from ecgrepro.studies.fat_focus.stages import SIDES, sides_of

INPUTS = (*_OUTLINE, "p_ms")
_STRENGTHS = (1.0,)


def held_out(rows: pd.DataFrame, settings: EvaluationSettings) -> dict[str, pd.DataFrame]:
    """Return each stage's answer for each record, with its patient held out. `rows` are those of the P waves."""
    folds, sides = Folds(settings.folds, seed=settings.seed), _by_side(rows, settings)
    if learning_rows(sides).groupby("label")["subject"].nunique().min() < 2:
        return {}
    answers = {"stage_1": predict(_fit(settings), sides, INPUTS, SIDES, folds)["model"]}
    return answers | ({"stage_2": held_out_sites(rows, INPUTS, folds)} if _has_sites(rows) else {})


def _by_side(rows: pd.DataFrame, settings: EvaluationSettings) -> pd.DataFrame:
    return rows.assign(label=sides_of(rows["label"], settings))


def _has_sites(rows: pd.DataFrame) -> bool:
    return set(rows["label"]) <= set(SITES) and can_rank(rows)


def _fit(settings: EvaluationSettings) -> Fit:
    return _designed([INPUTS], settings.seed, strengths=_STRENGTHS)


def _train(rows: pd.DataFrame, settings: EvaluationSettings) -> Stored:
    rows = learning_rows(part_named(rows, "polarity"))
    sides = sides_of(rows["label"], settings)
    design = choose_design(rows, sides == "left", [INPUTS], settings.seed, strengths=_STRENGTHS)
    model = {"part": "polarity", "classes": SIDES, **design.stored()}
    if _has_sites(rows):
        model["ranking"] = train_ranking(rows, INPUTS) | {
            "sides": dict(zip(rows["label"], sides.tolist(), strict=True))
        }
    return model


METHOD = Method(
    "best",
    "Our logistic model on the shape of the P wave",
    features=lambda rows: (part_named(rows, "polarity"), INPUTS),
    fit=lambda settings, _: _fit(settings),
    train=_train,
)
