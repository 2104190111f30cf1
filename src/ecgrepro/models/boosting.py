"""Two-class AdaBoost over decision trees. Those of one split equal scikit-learn's, but sort their rows only once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from ecgrepro._runtime.kernels import kernel
from ecgrepro.models.classifiers import BinaryClassifier

# Weights are whole multiples of this. Their sums and squares are then exact, so equally good trees tie exactly.
_WEIGHT_STEP = 2.0**-26
_LEAF, _UNDEFINED = -1, -2  # as in scikit-learn's trees
_SAME = np.float32(1e-7)  # values this close are not split
_LARGEST_DRAW = 2**31 - 1


@dataclass(eq=False, repr=False)
class BoostedTrees(BinaryClassifier):
    """AdaBoost as in scikit-learn's `AdaBoostClassifier`, but with the same trees on every processor.

    On a small cohort, several splits are often equally good. Each round puts the features in an order drawn from
    `random_state`, and a tie goes to the first feature in that order, then to its lowest threshold.
    """

    n_estimators: int = 100
    max_depth: int = 1
    random_state: int | None = 0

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


class Stump(NamedTuple):
    """The arrays of a scikit-learn tree. The nodes are the root, and its two leaves if any feature varies."""

    children_left: np.ndarray
    children_right: np.ndarray
    feature: np.ndarray
    threshold: np.ndarray
    value: np.ndarray

    @property
    def tree_(self) -> Self:
        return self

    def predict(self, features: np.ndarray) -> np.ndarray:
        """Return each class's weight in the leaf of each row."""
        if self.feature[0] == _UNDEFINED:
            return self.value[np.zeros(len(features), int), 0]
        return self.value[1 + (features[:, self.feature[0]].astype(np.float64) > self.threshold[0]), 0]


class StumpGrower:
    """Grows stumps on single-precision `features` and `codes` of 0 and 1."""

    def __init__(self, features: np.ndarray, codes: np.ndarray) -> None:
        self.order = np.ascontiguousarray(features.argsort(axis=0).T)
        self.values = np.ascontiguousarray(np.take_along_axis(features.T, self.order, axis=1))
        self.codes = codes

    def grow(self, weights: np.ndarray, rng: np.random.RandomState) -> Stump:
        """Return the stump of least Gini impurity. `rng` decides between features that are equally good."""
        value, waiting = np.zeros((3, 1, 2)), np.arange(len(self.values))
        state = rng.randint(0, _LARGEST_DRAW) or 1
        feature, at = _best_split(self.values, self.order, self.codes, weights, state, waiting, value[:, 0])
        if feature == _UNDEFINED:
            leaf, undefined = np.array([_LEAF]), np.array([_UNDEFINED])
            return Stump(leaf, leaf, undefined, undefined.astype(float), value[:1])
        threshold = float(self.values[feature, at - 1]) / 2 + float(self.values[feature, at]) / 2
        nodes = np.array([[1, _LEAF, _LEAF], [2, _LEAF, _LEAF], [feature, _UNDEFINED, _UNDEFINED]])
        return Stump(nodes[0], nodes[1], nodes[2], np.array([threshold, _UNDEFINED, _UNDEFINED]), value)


@kernel
def _best_split(
    values: np.ndarray,
    order: np.ndarray,
    codes: np.ndarray,
    weights: np.ndarray,
    state: int,
    waiting: np.ndarray,
    value: np.ndarray,
) -> tuple[int, int]:
    """Return the feature, and how many rows go left. `value` gets the classes' weights in the three nodes."""
    for row in range(len(codes)):
        value[0, codes[row]] += weights[row]
    best, best_feature, best_at = -np.inf, _UNDEFINED, 0
    constant, stop = 0, len(waiting)
    while constant < stop:
        # A shuffle by Marsaglia's xorshift, which visits the features in the order that scikit-learn does.
        state ^= (state << 13) & 0xFFFFFFFF
        state ^= state >> 17
        state ^= (state << 5) & 0xFFFFFFFF
        drawn = constant + (state & _LARGEST_DRAW) % (stop - constant)
        feature = waiting[drawn]
        column, rows = values[feature], order[feature]
        if column[-1] <= column[0] + _SAME:
            waiting[drawn], constant = waiting[constant], constant + 1
            continue
        stop -= 1
        waiting[drawn] = waiting[stop]
        left = left_ones = 0.0
        for at in range(1, len(column)):
            left += weights[rows[at - 1]]
            left_ones += weights[rows[at - 1]] * codes[rows[at - 1]]
            left_zeros = left - left_ones
            zeros, ones = value[0, 0] - left_zeros, value[0, 1] - left_ones
            right = zeros + ones
            purity = -right * (1 - (zeros * zeros + ones * ones) / (right * right))
            purity -= left * (1 - (left_zeros * left_zeros + left_ones * left_ones) / (left * left))
            if purity > best and column[at] > column[at - 1] + _SAME:
                best, best_feature, best_at = purity, feature, at
                value[1, 0], value[1, 1], value[2, 0], value[2, 1] = left_zeros, left_ones, zeros, ones
    return best_feature, best_at
