"""A majority vote that also gives a score."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted, validate_data

from ecgrepro.models.binary import BinaryClassifier
from ecgrepro.models.stored import tally


class MajorityVote(BinaryClassifier):
    """A hard vote of named estimators. Their margins only order samples that have equal votes."""

    def __init__(self, members: dict[str, Any]) -> None:
        self.members = members

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        features, codes = self._encode(X, y)
        self.members_ = {name: clone(member).fit(features, codes) for name, member in self.members.items()}
        return self

    def decision_function(self, X: ArrayLike) -> np.ndarray:
        check_is_fitted(self)
        features = validate_data(self, X, reset=False)
        return tally([member.decision_function(features) for member in self.members_.values()])
