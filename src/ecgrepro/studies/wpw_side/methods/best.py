"""`method: best`: a ridge logistic model on the polarity of the QRS complex in eight leads.

The design was drawn up with PTB-XL's 21 patients in view, and their labels were read from lead V1.
"""

import pandas as pd

from ecgrepro.evaluation._evaluator import Fit, Method, predict
from ecgrepro.evaluation._sites import can_rank, held_out_sites, train_ranking
from ecgrepro.evaluation._splitters import EachLeftOut
from ecgrepro.evaluation.declare import learning_rows, part_named
from ecgrepro.evaluation.learners import _designed
from ecgrepro.models.stored import Stored
from ecgrepro.models.tuning import choose_design
from ecgrepro.studies.wpw_side.delta import _BALANCES
from ecgrepro.studies.wpw_side.methods.paper import CLASSES
from ecgrepro.studies.wpw_side.settings import EvaluationSettings

_STRENGTHS = (1.0,)  # scikit-learn's default; a small cohort cannot choose one


def held_out(rows: pd.DataFrame, settings: EvaluationSettings) -> pd.DataFrame:
    """Return the answer for each record, with its patient left out of training."""
    return predict(_fit(settings), *METHOD.features(rows), CLASSES, EachLeftOut())["model"]


def _held_out_sites(rows: pd.DataFrame) -> pd.DataFrame | None:
    """Return the likeliest site of each record, with its patient left out; or None if the labels name too few."""
    return held_out_sites(sites, _BALANCES, EachLeftOut()) if can_rank(sites := _by_site(rows)) else None


def _by_site(rows: pd.DataFrame) -> pd.DataFrame:
    named = rows.assign(side=rows["label"], label=rows.get("site", ""))
    return named[named["label"] != ""]


def _fit(settings: EvaluationSettings) -> Fit:
    return _designed([_BALANCES], settings.seed, strengths=_STRENGTHS)


def _train(rows: pd.DataFrame, settings: EvaluationSettings) -> Stored:
    rows = learning_rows(part_named(rows, "beat"))
    design = choose_design(rows, (rows["label"] == "left").to_numpy(), [_BALANCES], settings.seed, strengths=_STRENGTHS)
    model = {"part": "beat", "classes": CLASSES, **design.stored()}
    if can_rank(sites := _by_site(rows)):
        model["ranking"] = train_ranking(sites, _BALANCES) | {
            "sides": dict(zip(sites["label"], sites["side"], strict=True))
        }
    return model


METHOD = Method(
    "best",
    "Our logistic model on the polarity of the QRS complex",
    features=lambda rows: (part_named(rows, "beat"), _BALANCES),
    fit=lambda settings, _: _fit(settings),
    train=_train,
)
