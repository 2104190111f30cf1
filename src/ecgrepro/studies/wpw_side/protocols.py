"""Leave-one-out with feature selection, as the paper scored it and with subjects held out."""

import numpy as np
import pandas as pd
from scipy.special import stdtr

from ecgrepro.errors import InputError
from ecgrepro.evaluation.learners import given_split
from ecgrepro.evaluation.splits import AS_PUBLISHED, GROUPING, leave_one_group_out
from ecgrepro.kernels import threaded_map
from ecgrepro.models.neighbours import forward_select, neighbour_scores
from ecgrepro.models.scaling import fit_scaling
from ecgrepro.settings import takes_mappings
from ecgrepro.studies.wpw_side.settings import COLUMNS, EvaluationSettings


class LeaveOneOut:
    """The outer loop. All that does not depend on labels is done once, for the permutation test.

    As published, scaling and the choice of features see every patient. Held out, they see
    the training fold only.
    """

    @takes_mappings
    def __init__(self, rows: pd.DataFrame, protocol: str, settings: EvaluationSettings) -> None:
        x, self.settings = rows[COLUMNS].to_numpy(), settings
        self.sees_all = protocol == AS_PUBLISHED
        self.groups = np.unique(rows[GROUPING[protocol]], return_inverse=True)[1]
        self.splits = ([] if self.sees_all else given_split(rows, protocol)) or list(leave_one_group_out(self.groups))
        self.tested = np.concatenate([split.test for split in self.splits])
        self.scaled = [fit_scaling(x if self.sees_all else x[s.train], settings.scaler).apply(x) for s in self.splits]
        self.order = np.arange(len(COLUMNS))[:: 1 if settings.ties == "first" else -1]
        self.ordered = [
            np.array(z[s.train][:, self.order], order="C") for z, s in zip(self.scaled, self.splits, strict=True)
        ]

    def scores(self, codes: np.ndarray, features: list[np.ndarray], k: int, metric: str = "euclidean") -> np.ndarray:
        """A score for each of `tested`, given each fold's features."""
        if k > min(len(split.train) for split in self.splits):
            raise InputError(f"fewer training records than the {k} neighbours asked for")
        folds = zip(self.splits, self.scaled, features, strict=True)
        return np.concatenate(
            [neighbour_scores(z[s.train][:, f], codes[s.train], z[s.test][:, f], k, metric) for s, z, f in folds]
        )

    def fixed(self, numbers: list[int]) -> list[np.ndarray]:
        return [np.array(numbers) - 1] * len(self.splits)

    def by_t_test(self, codes: np.ndarray) -> list[np.ndarray]:
        seen = [slice(None) if self.sees_all else split.train for split in self.splits]
        return [
            significant(z[rows], codes[rows], self.settings.t_test_alpha)
            for z, rows in zip(self.scaled, seen, strict=True)
        ]

    def selections(self, codes: np.ndarray, k: int, metric: str) -> list[np.ndarray]:
        count = self.settings.select or 0

        def select(fold: int) -> np.ndarray:
            train = self.splits[fold].train
            chosen = forward_select(self.ordered[fold], codes[train], self.groups[train], k, metric == "cosine", count)
            return self.order[chosen]

        return threaded_map(select, range(len(self.splits)))

    def by_selection(self, codes: np.ndarray, k: int, metric: str) -> list[np.ndarray]:
        """Each fold's own selection; as published, the most frequent features of all folds."""
        selections = self.selections(codes, k, metric)
        if not self.sees_all:
            return selections
        counts = histogram(selections)
        frequent = self.order[np.argsort(-counts[self.order], kind="stable")][: self.settings.frequent]
        return [frequent[counts[frequent] > 0]] * len(selections)


def histogram(selections: list[np.ndarray]) -> np.ndarray:
    return np.bincount(np.concatenate(selections), minlength=len(COLUMNS))


def significant(x: np.ndarray, codes: np.ndarray, alpha: float) -> np.ndarray:
    """Features under `alpha` by Student's t-test; the best one if there is none."""
    first, second = x[codes == 0], x[codes == 1]
    pooled = (len(first) * first.var(axis=0) + len(second) * second.var(axis=0)) / (len(x) - 2)
    t = np.abs(first.mean(axis=0) - second.mean(axis=0)) / np.sqrt(
        np.maximum(pooled, 1e-300) * (1 / len(first) + 1 / len(second))
    )
    p = 2 * stdtr(len(x) - 2, -t)
    return np.flatnonzero(p < alpha) if (p < alpha).any() else np.array([p.argmin()])
