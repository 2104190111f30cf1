"""Splits that keep every group, a subject or a duplicated recording, on one side."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ecgrepro.errors import InputError

AS_PUBLISHED, HELD_OUT = "as-published", "subject-held-out"
# A frozen model, applied to another cohort.
EXTERNAL = "external"
# The column whose values a protocol never splits.
GROUPING = {AS_PUBLISHED: "recording", HELD_OUT: "subject"}


class Split(NamedTuple):
    repeat: int
    fold: int
    train: np.ndarray
    test: np.ndarray


def grouped_folds(labels: ArrayLike, groups: ArrayLike, folds: int, repeats: int, seed: int) -> Iterator[Split]:
    """Stratified folds of whole groups, dealt afresh for each repeat."""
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
            yield _split(repeat, fold, fold_of[members] == fold)


def leave_one_group_out(groups: ArrayLike) -> Iterator[Split]:
    members = np.unique(np.asarray(groups), return_inverse=True)[1]
    return (_split(0, fold, members == fold) for fold in range(members.max() + 1))


def random_groups_out(groups: ArrayLike, count: int, repeats: int, seed: int) -> Iterator[Split]:
    names, members = np.unique(np.asarray(groups), return_inverse=True)
    if count >= len(names):
        raise InputError(f"testing {count} of {len(names)} subjects leaves none to learn from")
    rng = np.random.default_rng(seed)
    for repeat in range(repeats):
        yield _split(repeat, 0, np.isin(members, rng.choice(len(names), count, replace=False)))


def within_groups(groups: ArrayLike, test_share: float, seed: int) -> Split:
    """A share of every group's rows is tested. This leaks by design: it is a paper's protocol."""
    members = np.unique(np.asarray(groups), return_inverse=True)[1]
    rng = np.random.default_rng(seed)
    is_test = np.zeros(len(members), bool)
    for group in range(members.max() + 1):
        rows = np.flatnonzero(members == group)
        is_test[rng.choice(rows, max(1, round(test_share * len(rows))), replace=False)] = True
    return _split(0, 0, is_test)


def fixed_test_set(is_train: ArrayLike, is_test: ArrayLike, groups: ArrayLike) -> Iterator[Split]:
    """A given test set. A tested group that is also in training is dropped from it for its own rows."""
    names, trains, tests = np.asarray(groups), np.asarray(is_train), np.asarray(is_test)
    shared = sorted(set(names[trains]) & set(names[tests]))
    parts = [(trains, tests & ~np.isin(names, shared))]
    parts += [(trains & (names != name), tests & (names == name)) for name in shared]
    for fold, (train, test) in enumerate(parts):
        if test.any():
            yield Split(0, fold, np.flatnonzero(train), np.flatnonzero(test))


def shuffle_between_groups(labels: np.ndarray, groups: ArrayLike, rng: np.random.Generator) -> np.ndarray:
    """Each group takes another's label, so labels mean nothing but stay constant within a group."""
    _, first, members = np.unique(np.asarray(groups), return_index=True, return_inverse=True)
    return rng.permutation(labels[first])[members]


def _split(repeat: int, fold: int, is_test: np.ndarray) -> Split:
    return Split(repeat, fold, np.flatnonzero(~is_test), np.flatnonzero(is_test))
