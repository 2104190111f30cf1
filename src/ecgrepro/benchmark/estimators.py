"""Any scikit-learn classifier as a method, and two plain ones that show whether a paper's classifier adds anything."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, clone
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.validation import has_fit_parameter

from ecgrepro.evaluation.declare import Method
from ecgrepro.models.classifiers import Answers, Classifier, answers_of, unfitted_copy
from ecgrepro.models.scaling import fit_scaling

# They are given the paper's features. Their settings are scikit-learn's defaults.
BASELINES = {
    "logistic": make_pipeline(StandardScaler(), LogisticRegression(solver="newton-cholesky")),
    "forest": RandomForestClassifier(),
}


def with_estimator(like: Method, estimator: BaseEstimator, name: str, seed: int) -> Method:
    """Return a method that gives the features of `like` to a classifier. Any unset `random_state` takes the seed."""
    parts = estimator.get_params()
    unseeded = [key for key, value in parts.items() if key.endswith("random_state") and value is None]
    seeded = clone(estimator).set_params(**dict.fromkeys(unseeded, seed))
    last, prefix = (seeded[-1], f"{seeded.steps[-1][0]}__") if isinstance(seeded, Pipeline) else (seeded, "")
    # Only a step that picks columns by name needs a table, which makes a small fit twice as slow.
    names = like.columns if any(key.endswith("transformers") for key in parts) else ()
    classifier = _Filled(seeded, names, f"{prefix}groups" * has_fit_parameter(last, "groups"))
    votes = like.pool in ("majority", "evidence")
    return Method(name, like.rows, like.columns, classifier, pool="majority" if votes else "mean")


@dataclass(eq=False, repr=False)
class _Filled(Classifier):
    """Fills gaps with the training rows' medians. The estimator's `fit` gets the patients as `groups_argument`."""

    estimator: BaseEstimator
    names: Sequence[str]
    groups_argument: str

    def fit(self, X: np.ndarray, y: np.ndarray, subjects: np.ndarray) -> Self:
        self.filling_ = fit_scaling(X, "none")
        options = {self.groups_argument: subjects} if self.groups_argument else {}
        self.estimator_ = unfitted_copy(self.estimator).fit(self._inputs(X), y, **options)
        return self

    def answers(self, X: np.ndarray) -> Answers:
        return answers_of(self.estimator_, self._inputs(X))

    def _inputs(self, X: np.ndarray) -> np.ndarray | pd.DataFrame:
        return pd.DataFrame(self.filling_.apply(X), columns=self.names) if self.names else self.filling_.apply(X)
