"""A multilayer perceptron trained by Levenberg-Marquardt."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from ecgrepro.models.classifiers import BinaryClassifier
from ecgrepro.models.stored import ACTIVATIONS, layer_outputs

_FIRST_DAMPING, _MOST_DAMPING = 1e-3, 1e10


@dataclass(eq=False, repr=False)
class LMPerceptron(BinaryClassifier):
    """Least squares on targets of 0 and 1, with a linear output.

    There are far more weights than samples, so the step (J'J + mu I)^-1 J'e is taken as the equal
    J'(JJ' + mu I)^-1 e. JJ' is a sum over layers of two Gram matrices multiplied element by
    element, so J is never formed. Training ends when the mean squared error is under `tol`, no
    damping lowers it, or `max_iter` is reached.
    """

    hidden: Sequence[int] = (70, 30, 15)
    activations: Sequence[str] = ("tanh", "tanh", "logistic")
    max_iter: int = 1000
    tol: float = 1e-10
    random_state: int | None = 0

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        features, targets = self._encode(X, y)
        rng = check_random_state(self.random_state)
        sizes = [features.shape[1], *self.hidden, 1]
        weights = [rng.uniform(-1, 1, (a + 1, b)) * np.sqrt(6 / (a + b)) for a, b in pairwise(sizes)]
        damping = _FIRST_DAMPING
        outputs = layer_outputs(weights, self.activations, features)
        self.loss_curve_ = [_loss(outputs, targets)]
        while len(self.loss_curve_) <= self.max_iter and self.loss_curve_[-1] > self.tol and damping < _MOST_DAMPING:
            problem = Linearised(weights, self.activations, features, targets, outputs)
            while damping < _MOST_DAMPING:
                trial = [layer + change for layer, change in zip(weights, problem.step(damping), strict=True)]
                outputs = layer_outputs(trial, self.activations, features)
                if (loss := _loss(outputs, targets)) < self.loss_curve_[-1]:
                    weights, damping = trial, max(damping / 10, 1e-20)
                    self.loss_curve_.append(loss)
                    break
                damping *= 10
        self.weights_, self.n_iter_ = weights, len(self.loss_curve_) - 1
        return self

    def decision_function(self, X: ArrayLike) -> np.ndarray:
        check_is_fitted(self)
        return layer_outputs(self.weights_, self.activations, validate_data(self, X, reset=False))[-1][:, 0] - 0.5


def _loss(outputs: list[np.ndarray], targets: np.ndarray) -> float:
    return float(np.mean((outputs[-1][:, 0] - targets) ** 2))


class Linearised:
    """The network's errors and Jacobian at one set of weights, in factored form.

    `outputs` are the `layer_outputs` of these weights, if they are known already.
    """

    def __init__(
        self,
        weights: list[np.ndarray],
        activations: Sequence[str],
        x: np.ndarray,
        y: np.ndarray,
        outputs: list[np.ndarray] | None = None,
    ) -> None:
        *inputs, output = outputs or layer_outputs(weights, activations, x)
        self.errors = y - output[:, 0]
        self.inputs = [np.column_stack([layer, np.ones(len(x))]) for layer in inputs]
        self.sensitivities = [np.ones((len(x), 1))]
        for layer, name, out in zip(weights[:0:-1], activations[::-1], inputs[:0:-1], strict=True):
            self.sensitivities.insert(0, self.sensitivities[0] @ layer[:-1].T * ACTIVATIONS[name][1](out))
        self.gram = np.zeros((len(x), len(x)))
        for a, s in zip(self.inputs[:-1], self.sensitivities[:-1], strict=True):
            self.gram += (a @ a.T) * (s @ s.T)
        self.gram += self.inputs[-1] @ self.inputs[-1].T  # the output's own sensitivity is 1

    def step(self, damping: float) -> list[np.ndarray]:
        damped = self.gram.copy().T  # the same matrix, in the order in which LAPACK can overwrite it
        damped[np.diag_indices_from(damped)] += damping
        try:
            shares = cho_solve(cho_factor(damped, overwrite_a=True), self.errors, check_finite=False)
        except LinAlgError:
            shares = np.zeros_like(self.errors)  # no step, so the caller raises the damping
        return [a.T @ (s * shares[:, None]) for a, s in zip(self.inputs, self.sensitivities, strict=True)]
