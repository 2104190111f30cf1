"""A support vector machine whose scores do not depend on the processor."""

from typing import Any

from sklearn.svm import SVC

# scikit-learn stops at 0.001, where the last bit of an input can still move the third decimal of a score.
_TOLERANCE = 1e-10


def converged_svm(**options: Any) -> SVC:
    """Return an `SVC` that is solved to its optimum."""
    return SVC(tol=_TOLERANCE, **options)
