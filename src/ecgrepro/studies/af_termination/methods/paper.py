"""The paper's method: 34 statistics of the f-waves' Stockwell maps, and a vote of three classifiers."""

from dataclasses import replace

import pandas as pd
from sklearn.svm import SVC

from ecgrepro.evaluation.declare import Method, Task
from ecgrepro.models.boosting import BoostedTrees
from ecgrepro.models.classifiers import MajorityVote, Remembered, Scaled, converged_svm
from ecgrepro.models.perceptron import LMPerceptron
from ecgrepro.settings import takes_mappings
from ecgrepro.studies.af_termination.settings import COLUMNS, EvaluationSettings
from ecgrepro.studies.rows import part_named

_EXTRACTORS = ("pica_esn", "average_beat", "fitted_beat")


def method(task: Task, rows: pd.DataFrame, settings: EvaluationSettings) -> Method:
    # The perceptron's training magnifies a feature's last bit, so later decimals depend on the processor.
    return Method("paper", part_named(rows, papers_part(rows)), COLUMNS, scaled_vote(settings), decimals=3)


def scaled_vote(settings: EvaluationSettings) -> Scaled:
    """Each member is also scored alone, and a sweep changes one at a time, so their fits are remembered."""
    members = {name: Remembered(member) for name, member in build_vote(settings).members.items()}
    return Scaled(MajorityVote(members), settings.scaler)


def members(vote: Method) -> dict[str, Method]:
    """Return each classifier of the vote as a method of its own."""
    scaled = vote.classifier
    alone = {name: Scaled(member, scaled.scaler) for name, member in scaled.estimator.members.items()}
    return {name: replace(vote, classifier=classifier) for name, classifier in alone.items()}


def svm_alone(vote: Method, settings: EvaluationSettings, kernel: str) -> Method:
    return replace(vote, classifier=Scaled(build_svm(settings, kernel), settings.scaler), decimals=None)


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
