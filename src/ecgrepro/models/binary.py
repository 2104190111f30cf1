"""What the two-class estimators share."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import validate_data


def _is_plain(x: Any, y: Any) -> bool:
    """Whether these are already finite floats, with a discrete label for each row."""
    if type(x) is not np.ndarray or type(y) is not np.ndarray or x.dtype != np.float64 or y.dtype.kind not in "biU":
        return False
    return x.ndim == 2 and x.size > 0 and y.shape == x.shape[:1] and bool(np.isfinite(x).all())


class BinaryClassifier(ClassifierMixin, BaseEstimator):
    """Predicts the second class where `decision_function` is positive."""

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

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags
