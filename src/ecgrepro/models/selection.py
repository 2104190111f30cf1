"""Sequential forward selection wrapped around k nearest neighbours."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted, validate_data

from ecgrepro.models.classifiers import BinaryClassifier
from ecgrepro.models.neighbours import forward_select, neighbour_scores


@dataclass(eq=False, repr=False)
class ForwardSelectionKNN(BinaryClassifier):
    """Adds the feature that most raises leave-one-out accuracy, then classifies on those chosen.

    With `n_features_to_select=None` it stops when accuracy no longer rises, as scikit-learn's
    SequentialFeatureSelector does under a tiny `tol`. `metric` is "euclidean" or "cosine".
    """

    n_neighbors: int = 3
    metric: str = "euclidean"
    n_features_to_select: int | None = None

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        """With `groups`, a whole group is left out at a time."""
        features, self.codes_ = self._encode(X, y)
        if self.metric not in ("euclidean", "cosine") or not 1 <= self.n_neighbors < len(features):
            raise ValueError("needs metric 'euclidean' or 'cosine', and 1 <= n_neighbors < n_samples")
        members = np.arange(len(features)) if groups is None else np.unique(groups, return_inverse=True)[1]
        if len(members) != len(features):
            raise ValueError("groups needs one entry a sample")
        is_cosine, count = self.metric == "cosine", self.n_features_to_select or 0
        self.selected_ = forward_select(
            np.array(features, order="C"), self.codes_, members, self.n_neighbors, is_cosine, count
        )
        self.samples_ = features[:, self.selected_]
        return self

    def get_support(self) -> np.ndarray:
        check_is_fitted(self)
        return np.isin(np.arange(self.n_features_in_), self.selected_)

    def decision_function(self, X: ArrayLike) -> np.ndarray:
        check_is_fitted(self)
        test = validate_data(self, X, reset=False)[:, self.selected_]
        return neighbour_scores(self.samples_, self.codes_, test, self.n_neighbors, self.metric)
