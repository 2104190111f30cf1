"""The paper's method: 34 statistics of the f-waves' Stockwell maps, and a vote of three classifiers."""

import pandas as pd
from sklearn.svm import SVC

from ecgrepro.evaluation._evaluator import Fit, Method
from ecgrepro.evaluation.declare import learning_rows, part_named
from ecgrepro.evaluation.learners import _voting, train_stored
from ecgrepro.models.boosting import BoostedTrees
from ecgrepro.models.classifiers import MajorityVote, converged_svm
from ecgrepro.models.perceptron import LMPerceptron
from ecgrepro.models.stored import Stored
from ecgrepro.settings import takes_mappings
from ecgrepro.studies.af_termination._questions import questions_of
from ecgrepro.studies.af_termination.settings import COLUMNS, EvaluationSettings

_EXTRACTORS = ("pica_esn", "average_beat", "fitted_beat")


def papers_part(rows: pd.DataFrame) -> str:
    """Return the name of the part that holds the paper's features, which is their extractor's. Empty if it is off."""
    return next((part for part in rows["part"].unique() if part in _EXTRACTORS), "")


def build_svm(settings: EvaluationSettings, kernel: str) -> SVC:
    """Return the SVM. The polynomial kernel is MATLAB's, as in the paper: (1 + x'y)^3, with x'y scaled by gamma."""
    name = kernel.replace("polynomial", "poly")
    return converged_svm(C=settings.svm.C, kernel=name, gamma=settings.svm.gamma, coef0=1)


@takes_mappings
def build_vote(settings: EvaluationSettings) -> MajorityVote:
    seed = settings.seed
    return MajorityVote(
        {
            "svm": build_svm(settings, settings.svm.kernel),
            "mlp": LMPerceptron(**dict(settings.mlp), random_state=seed),
            "adaboost": BoostedTrees(settings.adaboost.trees, settings.adaboost.depth, random_state=seed),
        }
    )


def fit_vote(settings: EvaluationSettings) -> Fit:
    return _voting(build_vote(settings).members, settings.scaler)


def _train(rows: pd.DataFrame, settings: EvaluationSettings) -> Stored:
    classes, part = [next(iter(questions_of(rows).values())), "T"], papers_part(rows)
    rows = learning_rows(rows[(rows["part"] == part) & rows["label"].isin(classes)])
    vote = train_stored(build_vote(settings), rows, COLUMNS, (rows["label"] == "T").to_numpy(), settings.scaler)
    return {"part": part, "classes": classes, **vote}


METHOD = Method(
    "paper",
    "The paper's vote of three classifiers",
    features=lambda rows: (part_named(rows, papers_part(rows)), COLUMNS),
    fit=lambda settings, _: fit_vote(settings),
    train=_train,
)
