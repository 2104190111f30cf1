"""The fast way of the paper's method: feature selection in every fold of a leave-one-out at once."""

from functools import partial

import numpy as np
from scipy.special import stdtr

from ecgrepro._runtime.parallel import threaded_map
from ecgrepro.errors import InputError
from ecgrepro.models.folds import Folds
from ecgrepro.models.neighbours import forward_select, neighbour_scores
from ecgrepro.models.scaling import fit_scaling
from ecgrepro.models.shared_selection import SharedSelection
from ecgrepro.studies.wpw_side.settings import COLUMNS, EvaluationSettings


class LeaveOneOut:
    """The paper's method on these folds. All that does not depend on labels is done once, for the shuffles.

    If the folds leak labels, as published, scaling and the choice of features see every patient. Otherwise they see
    the training fold only.
    """

    def __init__(self, folds: Folds, settings: EvaluationSettings) -> None:
        x, self.splits, self.settings, self.sees_all = folds.x, folds.splits, settings, folds.leaks_labels
        self.groups = np.unique(folds.groups, return_inverse=True)[1]
        self.tested = np.concatenate([split.test for split in self.splits])
        self.order = preferred_order(settings)
        scaling = fit_scaling(x, settings.scaler)
        share = partial(SharedSelection, x[:, self.order], self.groups, scaling.of(self.order))
        if self.sees_all:
            self.scaled = [scaling.apply(x)] * len(self.splits)
            self._shared = {metric: share(cosine=metric == "cosine") for metric in ("euclidean", "cosine")}
        else:
            scalings = [fit_scaling(x[split.train], settings.scaler) for split in self.splits]
            self.scaled = [own.apply(x) for own in scalings]
            by_fold = [own.of(self.order) for own in scalings]
            self._shared = {"euclidean": share(fold_scalings=by_fold)} if leaves_each_out(folds) else {}

    def accuracies(self, labellings: np.ndarray, k: int) -> np.ndarray:
        """Return the accuracy with patients held out, selection included, for each row of labels."""
        shared = self._shared["euclidean"]
        return shared.accuracies(labellings, k, shared.steps(labellings, k, self.settings.select or 0) > 0)

    def accuracies_with(
        self, labellings: np.ndarray, k: int | np.ndarray, is_used: np.ndarray, metric: str = "euclidean"
    ) -> np.ndarray:
        """Return the accuracy as published, for each row of labels with its row of features, and its k."""
        return self._shared[metric].accuracies(labellings, k, is_used[:, None, self.order])

    def frequency_ranks(self, labellings: np.ndarray, k: int | np.ndarray, metric: str = "euclidean") -> np.ndarray:
        """Return each feature's place in `most_frequent` for each labelling, or infinity if no fold selected it."""
        counts = np.count_nonzero(self._shared[metric].steps(labellings, k, self.settings.select or 0), axis=1)
        places = np.argsort(np.argsort(-counts, axis=1, kind="stable"), axis=1)
        return np.where(counts > 0, places, np.inf)[:, np.argsort(self.order)]

    def scores(self, codes: np.ndarray, features: list[np.ndarray], k: int, metric: str = "euclidean") -> np.ndarray:
        """Return a score for each of `tested`, given each fold's features."""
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
        if shared := self._shared.get(metric):
            steps = shared.steps(codes[None], k, count)[0]
            return [self.order[np.argsort(own)[-np.count_nonzero(own) :]] for own in steps]

        def select(fold: int) -> np.ndarray:
            train = self.splits[fold].train
            z = np.array(self.scaled[fold][train][:, self.order], order="C")
            chosen = forward_select(z, codes[train], self.groups[train], k, metric == "cosine", count)
            return self.order[chosen]

        return threaded_map(select, range(len(self.splits)))

    def by_selection(self, codes: np.ndarray, k: int, metric: str) -> list[np.ndarray]:
        """Return each fold's own selection; as published, the most frequent features of all folds."""
        selections = self.selections(codes, k, metric)
        if not self.sees_all:
            return selections
        return [self.most_frequent(selections)[: self.settings.frequent]] * len(selections)

    def most_frequent(self, selections: list[np.ndarray]) -> np.ndarray:
        """Return the features that some fold selected, the most often selected first."""
        counts = histogram(selections)
        ranked = self.order[np.argsort(-counts[self.order], kind="stable")]
        return ranked[counts[ranked] > 0]


def leaves_each_out(folds: Folds) -> bool:
    """Return whether the folds test each group in turn, with all the others in training."""
    members = np.unique(folds.groups, return_inverse=True)[1]
    return len(folds.splits) == members.max() + 1 and all(
        np.array_equal(split.train, np.flatnonzero(members != group)) for group, split in enumerate(folds.splits)
    )


def preferred_order(settings: EvaluationSettings) -> np.ndarray:
    """Return the features' numbers. Of two equally good ones, the earlier is selected."""
    return np.arange(len(COLUMNS))[:: 1 if settings.ties == "first" else -1]


def histogram(selections: list[np.ndarray]) -> np.ndarray:
    return np.bincount(np.concatenate(selections), minlength=len(COLUMNS))


def significant(x: np.ndarray, codes: np.ndarray, alpha: float) -> np.ndarray:
    """Return the features under `alpha` by Student's t-test; the best one if there is none."""
    first, second = x[codes == 0], x[codes == 1]
    pooled = (len(first) * first.var(axis=0) + len(second) * second.var(axis=0)) / (len(x) - 2)
    t = np.abs(first.mean(axis=0) - second.mean(axis=0)) / np.sqrt(
        np.maximum(pooled, 1e-300) * (1 / len(first) + 1 / len(second))
    )
    p = 2 * stdtr(len(x) - 2, -t)
    return np.flatnonzero(p < alpha) if (p < alpha).any() else np.array([p.argmin()])
