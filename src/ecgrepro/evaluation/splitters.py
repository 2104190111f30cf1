"""Dividing rows into training and test rows as a protocol says, and shuffling their labels."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ecgrepro.errors import InputError
from ecgrepro.evaluation.declare import Protocol, is_learning
from ecgrepro.models.folds import Split, grouped_folds


def deal(protocol: Protocol, rows: pd.DataFrame, seed: int) -> list[Split]:
    """Return the splits of a task's examples. The protocol's groups stay whole, unless its kind of split leaks."""
    every, learns = np.arange(len(rows)), is_learning(rows).to_numpy()
    groups = rows[protocol.grouping]
    protocol = protocol.for_cohort(groups.nunique())
    size = int(protocol.size)
    match protocol.split:
        case "none":
            return [Split(0, 0, every[:0], every)]
        case "training_rows":
            return [Split(0, 0, every, every if learns.all() else every[~learns])]
        case "folds_of_rows":
            return list(grouped_folds(rows["label"], every, size, protocol.deals, seed))
        case "beats_of_each_patient":
            return [within_groups(rows["subject"], protocol.size, seed)]
        case "random_patients":
            return list(random_groups_out(rows["subject"], size, protocol.deals, seed))
    if protocol.test_set == "tested" and not learns.all():
        return list(fixed_test_set(learns, ~learns, groups))
    dealt = every[learns] if protocol.test_set == "left_out" else every
    groups = groups.iloc[dealt]
    if protocol.split == "each_patient":
        folds = leave_one_group_out(groups)
    else:
        count = min(size, groups.nunique()) if protocol.allows_fewer_folds else size
        folds = grouped_folds(rows[protocol.stratify_by].iloc[dealt], groups, count, protocol.deals, seed)
    if protocol.test_set == "dealt":
        return [Split(repeat, fold, train[learns[train]], test[~learns[test]]) for repeat, fold, train, test in folds]
    return [Split(repeat, fold, dealt[train], dealt[test]) for repeat, fold, train, test in folds]


def overlap(splits: list[Split], names: np.ndarray, groups: np.ndarray) -> float:
    """Return the number of tested rows that also train in some split, over the number that train in one split.

    It is 0 for a test set, and k / (k - 1) for k folds. `names` is the same for two copies of one row. It counts twice
    if each split tests one group: the models then share nearly every fluke, which benchmarks/honesty.py measures.
    """
    trained, tested = (names[np.concatenate([split[side] for split in splits])] for side in (2, 3))
    weight = 2 if all(len(set(groups[split.test])) == 1 for split in splits) else 1
    return weight * len(np.intersect1d(trained, tested)) * len(splits) / len(trained) if len(trained) else 0.0


def leave_one_group_out(groups: ArrayLike) -> Iterator[Split]:
    members = np.unique(np.asarray(groups), return_inverse=True)[1]
    return (Split.testing(members == fold, fold=fold) for fold in range(members.max() + 1))


def random_groups_out(groups: ArrayLike, count: int, repeats: int, seed: int) -> Iterator[Split]:
    names, members = np.unique(np.asarray(groups), return_inverse=True)
    if count >= len(names):
        raise InputError(f"testing {count} of {len(names)} subjects leaves none to learn from")
    rng = np.random.default_rng(seed)
    for repeat in range(repeats):
        yield Split.testing(np.isin(members, rng.choice(len(names), count, replace=False)), repeat)


def within_groups(groups: ArrayLike, test_share: float, seed: int) -> Split:
    """A share of every group's rows is tested. This leaks by design: it is a paper's protocol."""
    members = np.unique(np.asarray(groups), return_inverse=True)[1]
    rng = np.random.default_rng(seed)
    is_test = np.zeros(len(members), bool)
    for group in range(members.max() + 1):
        rows = np.flatnonzero(members == group)
        is_test[rng.choice(rows, max(1, round(test_share * len(rows))), replace=False)] = True
    return Split.testing(is_test)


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


def shuffled_labels(examples: pd.DataFrame, rng: np.random.Generator) -> np.ndarray:
    """Return the labels, shuffled so that they mean nothing but keep their pattern within patients.

    If every patient has one label, patients exchange labels. Otherwise each takes the labels of a patient with as
    many examples, in a new order.
    """
    labels, members = examples["label"].to_numpy(), pd.factorize(examples["subject"])[0]
    if len(set(zip(members, labels, strict=True))) == members.max() + 1:
        return shuffle_between_groups(labels, members, rng)
    sizes, shuffled = np.bincount(members)[members], labels.copy()
    donors = np.lexsort((rng.random(len(labels)), rng.random(members.max() + 1)[members], sizes))
    shuffled[np.lexsort((members, sizes))] = labels[donors]
    return shuffled
