"""Folds as arrays of row numbers: what the runner gives a classifier, and what one deals when it tunes itself."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ecgrepro.errors import InputError


class Split(NamedTuple):
    """The numbers of the rows that train and of those that are tested, in one fold of one deal."""

    repeat: int
    fold: int
    train: np.ndarray
    test: np.ndarray

    @classmethod
    def testing(cls, is_test: np.ndarray, repeat: int = 0, fold: int = 0) -> "Split":
        """Return the split in which every row that is not tested trains."""
        return cls(repeat, fold, np.flatnonzero(~is_test), np.flatnonzero(is_test))


@dataclass
class Folds:
    """All rows of features and their splits, for a classifier that shares work between folds and labellings.

    Rows of one of `groups` are never split. With `leaks_labels`, the protocol lets the classifier use the labels of
    the tested rows. In `memory`, the classifier may keep what it has computed for these rows.
    """

    x: np.ndarray
    groups: np.ndarray
    splits: list[Split]
    leaks_labels: bool = False
    memory: dict[object, Any] = field(default_factory=dict)


def grouped_folds(labels: ArrayLike, groups: ArrayLike, folds: int, repeats: int, seed: int) -> Iterator[Split]:
    """Yield stratified folds of whole groups, dealt afresh for each repeat."""
    names, members = np.unique(np.asarray(groups), return_inverse=True)
    if len(names) < folds:
        raise InputError(f"fewer subjects than folds: {len(names)} subjects, {folds} folds")
    codes = np.unique(np.asarray(labels), return_inverse=True)[1]
    holds = np.zeros((len(names), codes.max() + 1), bool)
    holds[members, codes] = True
    strata = np.unique(holds, axis=0, return_inverse=True)[1]
    rng = np.random.default_rng(seed)
    for repeat in range(repeats):
        # Dealing stratum after stratum spreads each over the folds, and leaves no fold empty.
        fold_of = np.empty(len(names), int)
        fold_of[np.lexsort((rng.random(len(names)), strata))] = np.arange(len(names)) % folds
        for fold in range(folds):
            yield Split.testing(fold_of[members] == fold, repeat, fold)
