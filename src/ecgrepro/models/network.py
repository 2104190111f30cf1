"""A perceptron's forward pass, which a stored model needs without scikit-learn."""

from collections.abc import Callable, Sequence

import numpy as np

# Each activation, and its slope in terms of its output.
ACTIVATIONS: dict[str, tuple[Callable[..., np.ndarray], Callable[..., np.ndarray]]] = {
    "tanh": (np.tanh, lambda out: 1 - out**2),
    "logistic": (lambda x: 0.5 + 0.5 * np.tanh(x / 2), lambda out: out * (1 - out)),
    "linear": (lambda x: x, np.ones_like),
}


def layer_outputs(weights: Sequence[np.ndarray], activations: Sequence[str], x: np.ndarray) -> list[np.ndarray]:
    """The input, then every layer's output. The last row of a weight matrix is its bias."""
    outputs = [x]
    for layer, name in zip(weights, [*activations, "linear"], strict=True):
        outputs.append(ACTIVATIONS[name][0](outputs[-1] @ layer[:-1] + layer[-1]))
    return outputs
