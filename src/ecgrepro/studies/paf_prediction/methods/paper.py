"""The paper's method: ten nonlinear features of five minutes of RR intervals, and an SVM.

Whether the SVM's kernel fits the scale of the features is also judged here, without any label.
"""

from itertools import product
from typing import get_args

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist
from sklearn.svm import SVC

from ecgrepro.evaluation.declare import Method, Task
from ecgrepro.features.settings import HRV_NAMES
from ecgrepro.models.classifiers import Scaled, converged_svm
from ecgrepro.models.scaling import fit_scaling
from ecgrepro.models.tuning import MostAccurate
from ecgrepro.settings import Scaler, takes_mappings
from ecgrepro.studies.paf_prediction.settings import EvaluationSettings
from ecgrepro.studies.paf_prediction.study import WHO, WITHIN_PATIENT
from ecgrepro.studies.rows import part_named

# Under this, a record sees little but its nearest neighbour; over it, all records look the same.
WORKING_KERNEL = (0.01, 0.99)
# The median heuristic: the kernel's width is the usual distance between two records.
IDEAL_KERNEL = np.exp(-0.5)
_TUNING_GRID = list(product((1.0, 4.0, 16.0), (0.9, 2.0, 4.5)))


def method(task: Task, rows: pd.DataFrame, settings: EvaluationSettings) -> Method:
    """Return the method. Whatever it is asked, it learns who has PAF, if the cohort has people without it."""
    last = part_named(rows, "5min")
    labels = next((labels for labels in (WHO, WITHIN_PATIENT) if Task("", labels).fits(last)), None)
    learns_from = None if labels == task.labels else labels
    return Method("paper", last, HRV_NAMES, scaled_svm(settings), learns_from=learns_from)


def scaled_svm(settings: EvaluationSettings, cost: float | None = None, sigma: float | None = None) -> Scaled:
    return Scaled(build_svm(settings, cost, sigma), settings.scaler)


def tuned_svm(settings: EvaluationSettings) -> MostAccurate:
    """Return an SVM that chooses C and sigma by three-fold validation inside its training rows."""
    return MostAccurate([scaled_svm(settings, *pair) for pair in _TUNING_GRID], 3, settings.seed)


@takes_mappings
def build_svm(settings: EvaluationSettings, cost: float | None = None, sigma: float | None = None) -> SVC:
    width = (sigma or settings.sigma) ** 2 * (2 if settings.gamma == "1/(2 sigma^2)" else 1)
    return converged_svm(C=cost or settings.C, gamma=1 / width)


def median_kernel(x: np.ndarray, settings: EvaluationSettings) -> float:
    """The kernel's value for the usual pair of records."""
    squared = np.median(pdist(fit_scaling(x, settings.scaler).apply(x), "sqeuclidean"))
    return float(np.exp(-build_svm(settings).gamma * squared))


def degeneracy(x: np.ndarray, settings: EvaluationSettings) -> str:
    value = median_kernel(x, settings)
    return "" if WORKING_KERNEL[0] <= value <= WORKING_KERNEL[1] else f"median kernel value {value:.1g}"


def kernel_table(x: np.ndarray, settings: EvaluationSettings) -> pd.DataFrame:
    """The rule for the default: with the published sigma, the scaler that comes nearest to the median heuristic."""
    table = pd.DataFrame({"scaler": get_args(Scaler)})
    table["median_kernel"] = values = np.array(
        [median_kernel(x, settings.changed(scaler=name)) for name in table["scaler"]]
    )
    table["degenerate"] = np.where(table["median_kernel"].between(*WORKING_KERNEL), "no", "yes")
    table["chosen_by_rule"] = np.where(table.index == np.abs(values - IDEAL_KERNEL).argmin(), "yes", "no")
    return table.assign(in_use=np.where(table["scaler"] == settings.scaler, "yes", "no"))
