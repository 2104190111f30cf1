"""The plain scikit-learn classifiers of which the studies' methods are built, and how any classifier answers."""

from collections.abc import Callable, Sequence
from copy import copy, deepcopy
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn import config_context
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.svm import SVC
from sklearn.utils import Tags
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from ecgrepro.models.scaling import fit_scaling
from ecgrepro.models.stored import Stored, score, store, tally

# Columns with a cell for each tested row. `predicted` holds each class's number, or its name. `score` is above 0 for
# the second of two classes; with more classes, it is the evidence for the one that was predicted.
Answers = dict[str, np.ndarray]
Fitted = TypeVar("Fitted")
Decide = Callable[[pd.DataFrame], Answers]

# scikit-learn stops at 0.001, where the last bit of an input can still move the third decimal of a score.
_SVM_TOLERANCE = 1e-10
_FITS: dict[object, Any] = {}
_MOST_FITS = 500


def answers_of(fitted: BaseEstimator, x: ArrayLike) -> Answers:
    """Return a fitted classifier's answers. One with a method `answers` gives them in a single pass."""
    if hasattr(fitted, "answers"):
        return fitted.answers(x)
    predicted = np.ravel(fitted.predict(x)).round().astype(int)
    if hasattr(fitted, "decision_function"):
        scores = np.reshape(fitted.decision_function(x), (len(predicted), -1))
    elif hasattr(fitted, "predict_proba"):
        scores = fitted.predict_proba(x)
        scores = scores[:, 1:] - 0.5 if scores.shape[1] == 2 else scores
    else:
        scores = np.where(predicted > 0, 1.0, -1.0)[:, None]
    return {"predicted": predicted, "score": scores.max(axis=1)}


def unfitted_copy(estimator: BaseEstimator) -> BaseEstimator:
    """Return a copy to fit, far quicker than `clone` would. Ours and an SVM never change their parameters in place."""
    return copy(estimator) if isinstance(estimator, Classifier | BinaryClassifier | SVC) else deepcopy(estimator)


def fitted_once(fit: Callable[[], Fitted], estimator: BaseEstimator, *arrays: np.ndarray) -> Fitted:
    """Return what `fit` gives, or gave before for the same parameters and arrays, as in another variant of a sweep."""
    key = (
        type(estimator),
        repr(sorted(vars(estimator).items())),
        *((a.shape, sha256(a.tobytes()).digest()) for a in arrays),
    )
    if len(_FITS) > _MOST_FITS:
        _FITS.clear()
    return _FITS[key] if key in _FITS else _FITS.setdefault(key, fit())


def by_sign(scores: ArrayLike) -> Answers:
    """Return the answers that call the second class where the score is above 0."""
    scores = np.asarray(scores, float)
    return {"predicted": scores > 0, "score": scores}


def converged_svm(**options: float | str) -> SVC:
    """Return an `SVC` that is solved to its optimum, so that its scores do not depend on the processor."""
    return SVC(tol=_SVM_TOLERANCE, **options)


class Classifier(ClassifierMixin, BaseEstimator):
    """A classifier that gives its classes and its scores together. A subclass defines `answers`."""

    def answers(self, X: np.ndarray) -> Answers:
        raise NotImplementedError

    def predict(self, X: np.ndarray) -> np.ndarray:
        return self.answers(X)["predicted"]

    def decision_function(self, X: np.ndarray) -> np.ndarray:
        return self.answers(X)["score"]


class BinaryClassifier(ClassifierMixin, BaseEstimator):
    """A two-class estimator that checks its input. It predicts the second class where its decision is positive."""

    def _encode(self, X: ArrayLike, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        # On a cohort of 30, scikit-learn's checks take longer than the fit.
        is_plain = _is_plain(X, y)
        features, labels = validate_data(self, X, y, dtype=np.float64, skip_check_array=is_plain)
        if not is_plain:
            check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        if len(self.classes_) != 2:
            raise ValueError(f"Only binary classification is supported; y has {len(self.classes_)} class(es)")
        return features, codes

    def decision_function(self, X: ArrayLike) -> np.ndarray:
        raise NotImplementedError

    def predict(self, X: ArrayLike) -> np.ndarray:
        is_second = self.decision_function(X) > 0
        return self.classes_[is_second.astype(int)]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags


@dataclass(eq=False, repr=False)
class MajorityVote(BinaryClassifier):
    """A hard vote of named estimators. Their margins only order samples that have equal votes."""

    members: dict[str, BaseEstimator]

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        features, codes = self._encode(X, y)
        self.members_ = {name: unfitted_copy(member).fit(features, codes) for name, member in self.members.items()}
        return self

    def decision_function(self, X: ArrayLike) -> np.ndarray:
        check_is_fitted(self)
        features = validate_data(self, X, reset=False)
        return tally([member.decision_function(features) for member in self.members_.values()])


@dataclass(eq=False, repr=False)
class Remembered(Classifier):
    """A seeded two-class estimator that is fitted only once to the same rows, whichever vote it is a member of."""

    estimator: BaseEstimator

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        self.estimator_ = fitted_once(lambda: unfitted_copy(self.estimator).fit(X, y), self.estimator, X, y)
        return self

    def answers(self, X: np.ndarray) -> Answers:
        return by_sign(self.estimator_.decision_function(X))


@dataclass(eq=False, repr=False)
class Scaled(Classifier):
    """Fills gaps with the training rows' medians, scales the features, and gives them to `estimator`.

    `scaler` is "standard", "minmax", "robust" or "none".
    """

    estimator: BaseEstimator
    scaler: str = "standard"

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        self.scaling_ = fit_scaling(X, self.scaler)
        # The config has been checked and the gaps filled; checking again is much of the cost of a small fit.
        with config_context(assume_finite=True, skip_parameter_validation=True):
            self.estimator_ = unfitted_copy(self.estimator).fit(self.scaling_.apply(X), y)
        return self

    def answers(self, X: np.ndarray) -> Answers:
        fitted, scaled = self.estimator_, self.scaling_.apply(X)
        follows_sign = isinstance(fitted, BinaryClassifier | SVC) and len(fitted.classes_) == 2
        return by_sign(fitted.decision_function(scaled)) if follows_sign else answers_of(fitted, scaled)

    def stored(self, columns: Sequence[str]) -> Stored:
        return {"inputs": list(columns), "scaling": self.scaling_, **store(self.estimator_)}


@dataclass(eq=False, repr=False)
class Rule(Classifier):
    """A classifier that learns nothing. `decide` answers from a table of features with these `columns`."""

    needs_two_classes = False

    decide: Decide
    columns: Sequence[str]

    @classmethod
    def from_stored(cls, model: Stored) -> Self:
        """Return the rule that applies a stored two-class model as it stands."""
        return cls(lambda table: by_sign(score(model, table.to_numpy())), model["inputs"])

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        return self

    def answers(self, X: np.ndarray) -> Answers:
        return self.decide(pd.DataFrame(X, columns=list(self.columns)))


def _is_plain(x: object, y: object) -> bool:
    """Whether these are already finite floats, with a discrete label for each row."""
    if type(x) is not np.ndarray or type(y) is not np.ndarray or x.dtype != np.float64 or y.dtype.kind not in "biU":
        return False
    return x.ndim == 2 and x.size > 0 and y.shape == x.shape[:1] and bool(np.isfinite(x).all())
