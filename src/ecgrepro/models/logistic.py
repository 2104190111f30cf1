"""Ridge-penalised logistic regression by Newton's method, for the thousands of tiny fits of an inner validation.

In those, scikit-learn spends most of its time checking its arguments.
"""

import numpy as np

_MOST_STEPS = 100


def fit_logistic(x: np.ndarray, y: np.ndarray, strength: float) -> tuple[np.ndarray, float]:
    """The coefficients and intercept of `LogisticRegression(class_weight="balanced")` at a C of `strength`."""
    signs = np.where(y, 1.0, -1.0)
    rows = np.column_stack([x, np.ones(len(x))]) * signs[:, None]
    weights = strength * len(y) / (2 * np.where(y, y.sum(), len(y) - y.sum()))
    ridge = np.append(np.ones(x.shape[1]), 0.0)

    def objective(at: np.ndarray) -> float:
        return float(weights @ np.logaddexp(0, -(rows @ at)) + ridge @ at**2 / 2)

    point = np.zeros(len(ridge))
    reached = objective(point)
    for _ in range(_MOST_STEPS):
        wrong = 0.5 - 0.5 * np.tanh(rows @ point / 2)
        gradient = ridge * point - (weights * wrong) @ rows
        step = np.linalg.solve((rows.T * (weights * wrong * (1 - wrong))) @ rows + np.diag(ridge + 1e-12), gradient)
        if gradient @ step < 1e-10 * reached:
            point -= step
            break
        while (value := objective(point - step)) > reached:
            step /= 2
        point, reached = point - step, value
    return point[:-1], float(point[-1])
