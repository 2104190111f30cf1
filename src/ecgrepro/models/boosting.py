"""Two-class AdaBoost over decision trees."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from ecgrepro.models._stumps import StumpGrower
from ecgrepro.models.classifiers import BinaryClassifier

# Weights are whole multiples of this. Their sums and squares are then exact, so equally good trees tie exactly.
_WEIGHT_STEP = 2.0**-26


class BoostedTrees(BinaryClassifier):
    """AdaBoost as in scikit-learn's `AdaBoostClassifier`, but with the same trees on every processor.

    On a small cohort, several splits are often equally good. Each round puts the features in an order drawn from
    `random_state`, and a tie goes to the first feature in that order, then to its lowest threshold.
    """

    def __init__(self, n_estimators: int = 100, max_depth: int = 1, random_state: int | None = 0) -> None:
        self.n_estimators = n_estimators
        self.max_depth = max_depth
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        features, codes = self._encode(X, y)
        features, weights = features.astype(np.float32), np.ones(len(codes))
        seeds, reseeded = check_random_state(self.random_state), np.random.RandomState(0)
        grow = _grower(features, codes, self.max_depth)
        self.estimators_, says = [], []
        for _ in range(self.n_estimators):
            weights = np.maximum(np.round(weights / weights.sum() / _WEIGHT_STEP), 1) * _WEIGHT_STEP
            reseeded.seed(seeds.randint(np.iinfo(np.int32).max))
            is_wrong = _votes(tree := grow(weights, reseeded), features) != 2 * codes - 1
            if (error := weights @ is_wrong / weights.sum()) >= 0.5:
                break
            self.estimators_.append(tree)
            says.append(np.log((1 - error) / error) if error else 1.0)
            if not error:
                break
            weights[is_wrong] *= (1 - error) / error
        if not says:
            raise ValueError("the first tree is no better than chance, so there is nothing to boost")
        self.estimator_weights_ = np.array(says)
        return self

    def decision_function(self, X: ArrayLike) -> np.ndarray:
        check_is_fitted(self)
        features = validate_data(self, X, reset=False, dtype=np.float32)
        votes = [_votes(tree, features) for tree in self.estimators_]
        return 2 * np.average(votes, axis=0, weights=self.estimator_weights_)


def _grower(features: np.ndarray, codes: np.ndarray, depth: int) -> Callable[[np.ndarray, np.random.RandomState], Any]:
    """Return the function that grows a tree, given the rows' weights and a source of draws."""
    if depth == 1:
        return StumpGrower(features, codes).grow
    from sklearn.tree import DecisionTreeClassifier

    return lambda weights, rng: DecisionTreeClassifier(max_depth=depth, random_state=rng).fit(
        features, codes, weights, check_input=False
    )


def _votes(tree: Any, features: np.ndarray) -> np.ndarray:
    """1 or -1."""
    return 2 * tree.tree_.predict(features).argmax(axis=1) - 1
