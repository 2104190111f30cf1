"""The paper's method: 20 cross-recurrence features of one beat, forward selection, and nearest neighbours."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
import pandas as pd

from ecgrepro._runtime.progress import progress
from ecgrepro.errors import InputError
from ecgrepro.evaluation.declare import Method, Task
from ecgrepro.models.classifiers import Answers, Classifier, by_sign
from ecgrepro.models.folds import Folds, Split
from ecgrepro.models.scaling import fit_scaling
from ecgrepro.models.selection import ForwardSelectionKNN
from ecgrepro.models.stored import Stored, store
from ecgrepro.studies.rows import part_named
from ecgrepro.studies.wpw_side.leave_one_out import LeaveOneOut, leaves_each_out, preferred_order, significant
from ecgrepro.studies.wpw_side.settings import COLUMNS, EvaluationSettings

CLASSES = ("right", "left")
# The paper tries these numbers of frequently selected features.
FEATURES_KEPT = range(2, 6)
# How features are chosen: by forward selection, by a t-test, or beforehand, by the paper's numbers for them.
Choice = Literal["selection", "t_test"] | list[int]
_LABELS_A_BATCH = 60_000  # a larger batch shares more work, and takes more memory


def method(task: Task, rows: pd.DataFrame, settings: EvaluationSettings) -> Method:
    return Method("paper", part_named(rows, "one_beat"), COLUMNS, SelectedNeighbours(settings, settings.neighbours))


def neighbour_counts(settings: EvaluationSettings) -> list[int]:
    return sorted({settings.neighbours, *settings.table_neighbours})


@dataclass(eq=False, repr=False)
class SelectedNeighbours(Classifier):
    """A vote of the `k` nearest neighbours, on the features that `choice` picks.

    Under a leak, it uses the features that were selected most often over all folds: `kept` of them, or as many as the
    settings say. Beside each answer it notes the `features` that it used, and those that its fold `selected`.
    """

    settings: EvaluationSettings
    k: int
    choice: Choice = "selection"
    metric: str = "euclidean"
    kept: int = 0

    def fit(self, X: np.ndarray, y: np.ndarray, subjects: np.ndarray) -> Self:
        if self.k >= len(X):
            raise InputError(f"too few training records for the {self.k} neighbours asked for")
        settings, self.offered_ = self.settings, preferred_order(self.settings)
        if self.choice == "t_test":
            self.offered_ = significant(fit_scaling(X, settings.scaler).apply(X), y, settings.t_test_alpha)
        elif self.choice != "selection":
            self.offered_ = np.array(self.choice) - 1
        count, x = settings.select if self.choice == "selection" else len(self.offered_), X[:, self.offered_]
        self.scaling_ = fit_scaling(x, settings.scaler)
        self.model_ = ForwardSelectionKNN(self.k, self.metric, count).fit(self.scaling_.apply(x), y, subjects)
        return self

    def answers(self, X: np.ndarray) -> Answers:
        used = self.offered_[self.model_.selected_]
        return _noted(self.model_.decision_function(self.scaling_.apply(X[:, self.offered_])), used, used)

    def stored(self, columns: Sequence[str]) -> Stored:
        return {"inputs": [columns[at] for at in self.offered_], "scaling": self.scaling_, **store(self.model_)}

    def shares_work(self, folds: Folds) -> bool:
        return leaves_each_out(folds)

    def answer_fold(self, folds: Folds, y: np.ndarray, split: Split) -> Answers:
        if (key := (self, y.tobytes())) not in folds.memory:
            folds.memory[key] = self._answer_all(folds, y)
        return folds.memory[key][split.fold]

    def accuracies(self, folds: Folds, labellings: np.ndarray) -> np.ndarray:
        loop = self._loop(folds)
        if self.choice == "selection" and folds.leaks_labels:
            if (key := (self.metric, labellings.tobytes())) not in folds.memory:
                folds.memory[key] = pd.concat(self._search(loop, batch) for batch in _batches(labellings))
            return folds.memory[key][self.k, self.kept or self.settings.frequent].to_numpy()
        if self.choice == "t_test" and folds.leaks_labels:
            is_used = np.array([np.isin(range(len(COLUMNS)), loop.by_t_test(y)[0]) for y in labellings])
            return loop.accuracies_with(labellings, self.k, is_used)
        if (self.choice, self.metric) == ("selection", "euclidean"):
            return np.concatenate([loop.accuracies(batch, self.k) for batch in _batches(labellings)])
        raise NotImplementedError(f"there is no fast way to shuffle {self!r}")

    def _loop(self, folds: Folds) -> LeaveOneOut:
        if LeaveOneOut not in folds.memory:
            folds.memory[LeaveOneOut] = LeaveOneOut(folds, self.settings)
        return folds.memory[LeaveOneOut]

    def _answer_all(self, folds: Folds, y: np.ndarray) -> dict[int, Answers]:
        loop = self._loop(folds)
        if self.choice == "selection":
            if (key := (self.k, self.metric, y.tobytes())) not in folds.memory:
                folds.memory[key] = loop.selections(y, self.k, self.metric)
            used = selected = folds.memory[key]
            if folds.leaks_labels:
                used = [loop.most_frequent(selected)[: self.kept or self.settings.frequent]] * len(selected)
        else:
            used = selected = loop.by_t_test(y) if self.choice == "t_test" else loop.fixed(self.choice)
        ends = np.cumsum([len(split.test) for split in folds.splits])
        scores = np.split(loop.scores(y, used, self.k, self.metric), ends[:-1])
        return {split.fold: _noted(*own) for split, *own in zip(folds.splits, scores, used, selected, strict=True)}

    def _search(self, loop: LeaveOneOut, labellings: np.ndarray) -> pd.DataFrame:
        """Return the accuracies for every k and number of features, since these share their tables of neighbours."""
        counts, found = neighbour_counts(self.settings), dict[tuple[int, int], np.ndarray]()
        repeated, ks = np.tile(labellings, (len(counts), 1)), np.repeat(counts, len(labellings))
        ranks = loop.frequency_ranks(repeated, ks, self.metric)
        for kept in {*FEATURES_KEPT, self.settings.frequent}:
            scores = loop.accuracies_with(repeated, ks, ranks < kept, self.metric).reshape(len(counts), -1)
            found |= {(k, kept): own for k, own in zip(counts, scores, strict=True)}
        return pd.DataFrame(found)


def _noted(scores: np.ndarray, used: np.ndarray, selected: np.ndarray) -> Answers:
    """Return the answers, with the paper's numbers for both sets of features as text."""
    sets = {"features": used, "selected": selected}
    return by_sign(scores) | {
        name: np.full(len(scores), " ".join(map(str, sorted(own + 1)))) for name, own in sets.items()
    }


def _batches(labellings: np.ndarray) -> Iterable[np.ndarray]:
    batches = np.array_split(labellings, math.ceil(labellings.size / _LABELS_A_BATCH))
    return progress(batches, "wpw_side shuffles", "batch")
