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
from ecgrepro.models.shared_selection import SharedSelection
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
        self.order = np.arange(len(COLUMNS))[:: 1 if settings.ties == "first" else -1]
        if self.sees_all:
            self.scaled = [z := fit_scaling(x, settings.scaler).apply(x)] * len(self.splits)
            most = max([settings.neighbours, *settings.table_neighbours])
            self._shared = {
                metric: SharedSelection(z[:, self.order], self.groups, most, cosine=metric == "cosine")
                for metric in ("euclidean", "cosine")
            }
        else:
            self.scaled = [fit_scaling(x[split.train], settings.scaler).apply(x) for split in self.splits]
            self.ordered = [
                np.array(z[s.train][:, self.order], order="C") for z, s in zip(self.scaled, self.splits, strict=True)
            ]

    def accuracy(self, codes: np.ndarray, k: int) -> float:
        """Of the whole procedure, selection included."""
        return float(
            np.mean((self.scores(codes, self.by_selection(codes, k, "euclidean"), k) > 0) == codes[self.tested])
        )

    def scores(self, codes: np.ndarray, features: list[np.ndarray], k: int, metric: str = "euclidean") -> np.ndarray:
        """A score for each of `tested`, given each fold's features."""
        if k > min(len(split.train) for split in self.splits):
            raise InputError(f"fewer training records than the {k} neighbours asked for")
        if self.sees_all and all(own is features[0] for own in features):
            z = self.scaled[0][:, features[0]]
            return neighbour_scores(z, codes, z, k, metric, barred=self.groups[:, None] == self.groups)[self.tested]
        folds = zip(self.splits, self.scaled, features, strict=True)
        return np.concatenate(
            [neighbour_scores(z[s.train][:, f], codes[s.train], z[s.test][:, f], k, metric) for s, z, f in folds]
        )

    def fixed(self, numbers: list[int]) -> list[np.ndarray]:
        return [np.array(numbers) - 1] * len(self.splits)

    def by_t_test(self, codes: np.ndarray) -> list[np.ndarray]:
        alpha = self.settings.t_test_alpha
        if self.sees_all:
            return [significant(self.scaled[0], codes, alpha)] * len(self.splits)
        return [significant(z[s.train], codes[s.train], alpha) for z, s in zip(self.scaled, self.splits, strict=True)]

    def selections(self, codes: np.ndarray, k: int, metric: str) -> list[np.ndarray]:
        count = self.settings.select or 0
        if self.sees_all:
            return [self.order[chosen] for chosen in self._shared[metric].select(codes, k, count)]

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
        return [self.most_frequent(selections)[: self.settings.frequent]] * len(selections)

    def most_frequent(self, selections: list[np.ndarray]) -> np.ndarray:
        """The features that some fold selected, the most often selected first."""
        counts = histogram(selections)
        ranked = self.order[np.argsort(-counts[self.order], kind="stable")]
        return ranked[counts[ranked] > 0]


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
