"""A quicker fit of a plain logistic model for the shuffle test. scikit-learn's checks cost more than its solver."""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler

from ecgrepro.benchmark.estimators import UsersClassifier
from ecgrepro.evaluation.declare import Claim
from ecgrepro.evaluation.run import Runner
from ecgrepro.models.classifiers import Answers, Classifier, by_sign
from ecgrepro.models.folds import Folds, Split
from ecgrepro.models.scaling import fit_scaling
from ecgrepro.models.tuning import fit_logistic

_MOST_FEATURES = 100
# scikit-learn stops short of the optimum by about this much, in log-odds.
_TOLERANCE = 0.02
_FREE_PARAMETERS = {"C", "class_weight", "max_iter", "random_state", "solver", "n_jobs"}


@dataclass(eq=False, repr=False)
class _Solved(Classifier):
    """The same ridge logistic model, solved by Newton's method. Its input is the number of each row of `values`."""

    values: np.ndarray
    scaler: str
    strength: float
    balanced: bool

    def shares_work(self, folds: Folds) -> bool:
        return True

    def answer_fold(self, folds: Folds, y: np.ndarray, split: Split) -> Answers:
        x = self.values[folds.x[:, 0].astype(int)]
        x = fit_scaling(x[split.train], self.scaler).apply(x)
        weights, bias = fit_logistic(x[split.train], y[split.train] > 0, self.strength, balanced=self.balanced)
        return by_sign(x[split.test] @ weights + bias)


def for_shuffles(claim: Claim, runner: Runner) -> Claim:
    """Return the claim with the quick fit, if that gives the user's own scores on the true labels; or else as it is."""
    users = cast(UsersClassifier, claim.method.classifier)
    estimator, inputs = users.prepared.estimator, users.inputs
    *scalers, last = [step for _, step in estimator.steps] if type(estimator) is Pipeline else [estimator]
    is_plain = (
        inputs.is_table
        and len(inputs.values[0]) <= _MOST_FEATURES
        and type(last) is LogisticRegression
        and _changed(last) <= _FREE_PARAMETERS
        and last.solver in ("lbfgs", "newton-cg", "newton-cholesky")
        and last.class_weight in (None, "balanced")
        and np.isfinite(last.C)
        and all(type(step) is StandardScaler and not _changed(step) for step in scalers)
    )
    if not is_plain:
        return claim
    solved = _Solved(
        np.asarray(inputs.values, float), "standard" if scalers else "none", last.C, bool(last.class_weight)
    )
    quick = replace(claim, method=replace(claim.method, classifier=solved))
    ours, theirs = (runner.predictions(each)["score"] for each in (quick, claim))
    return quick if np.allclose(ours, theirs, _TOLERANCE, _TOLERANCE) else claim


def _changed(estimator: BaseEstimator) -> set[str]:
    defaults = type(estimator)().get_params()
    return {name for name, value in estimator.get_params().items() if value != defaults[name]}
