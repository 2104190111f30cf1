"""Sparse-representation classification."""

import warnings
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, vstack
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.preprocessing import normalize
from sklearn.utils import Tags
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from ecgrepro.models.gpsr import gpsr

_BEATS_AT_ONCE = 512


@dataclass(eq=False, repr=False)
class SparseClassifier(ClassifierMixin, BaseEstimator):
    """Codes a sample over the training samples by GPSR, and asks which class the code favours.

    Lambda is `penalty` times the least value that would give an empty code. `rule` is "l1" for the
    largest share of the code's l1 norm, or "residual" for the class that alone rebuilds the sample
    best. With `unit_norm`, atoms and samples are scaled to length 1.
    """

    penalty: float = 0.1
    rule: str = "l1"
    unit_norm: bool = True
    tol: float = 1e-4
    max_iter: int = 100

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        samples, labels = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(labels)
        if self.rule not in ("l1", "residual"):
            raise ValueError(f"rule must be 'l1' or 'residual', not {self.rule!r}")
        self.classes_, self.atom_classes_ = np.unique(labels, return_inverse=True)
        self.atoms_ = self.scaled(samples)
        self.n_iter_ = 1  # fitting only stores the atoms; `max_iter` bounds the rounds of coding
        return self

    def scaled(self, X: ArrayLike) -> np.ndarray:
        return normalize(X) if self.unit_norm else np.asarray(X, dtype=np.float64)

    def encode(self, X: ArrayLike, start: csr_array | None = None) -> tuple[csr_array, np.ndarray]:
        """The samples' codes, and whether each converged. Labels play no part. `start` is a guess at the codes."""
        check_is_fitted(self)
        samples = self.scaled(validate_data(self, X, reset=False, dtype=np.float64))
        codes, converged = [], []
        for first in range(0, len(samples), _BEATS_AT_ONCE):
            part = samples[rows := slice(first, first + _BEATS_AT_ONCE)]
            guess = 0.0 if start is None else start[rows].toarray()
            penalties = self.penalty * np.abs(part @ self.atoms_.T).max(axis=1).clip(min=1e-12)
            solved = gpsr(self.atoms_, part, penalties, self.tol, self.max_iter, guess)
            codes.append(csr_array(solved.codes))
            converged.append(solved.converged)
        return vstack(codes, format="csr"), np.concatenate(converged)

    def class_scores(self, X: ArrayLike) -> np.ndarray:
        codes, converged = self.encode(X)
        if not converged.all():
            message = f"GPSR did not converge for {(~converged).sum()} of {len(converged)} samples"
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
        if self.rule == "l1":
            return l1_shares(codes, self.atom_classes_)
        return residual_fits(codes, self.atom_classes_, self.atoms_, self.scaled(X))

    def decision_function(self, X: ArrayLike) -> np.ndarray:
        scores = self.class_scores(X)
        return scores[:, 1] - scores[:, 0] if len(self.classes_) == 2 else scores

    def predict(self, X: ArrayLike) -> np.ndarray:
        best = self.class_scores(X).argmax(axis=1)
        return self.classes_[best]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.poor_score = True  # on few features: a code has no more atoms than that
        return tags


def l1_shares(codes: csr_array, atom_classes: np.ndarray) -> np.ndarray:
    """Samples x classes: each class's share of the code's l1 norm."""
    mass = abs(codes) @ np.eye(atom_classes.max() + 1)[atom_classes]
    return mass / np.maximum(mass.sum(axis=1, keepdims=True), 1e-300)


def residual_fits(codes: csr_array, atom_classes: np.ndarray, atoms: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """Samples x classes: minus what is left when one class's atoms alone rebuild the sample."""
    members = [atom_classes == number for number in range(atom_classes.max() + 1)]
    return -np.column_stack([np.linalg.norm(samples - codes[:, own] @ atoms[own], axis=1) for own in members])
