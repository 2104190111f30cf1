"""The named ways of dividing a cohort into training and test rows. A study names one, and never divides rows itself."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ecgrepro.evaluation import splitters as splits
from ecgrepro.evaluation.declare import GROUPING, HELD_OUT
from ecgrepro.models.folds import Split

if TYPE_CHECKING:
    import pandas as pd


def given_split(rows: "pd.DataFrame", protocol: str) -> list[Split]:
    """Return the cohort table's own split, or nothing if it has no test rows."""
    is_train = rows["split"].isin(["", "train"])
    return list(splits.fixed_test_set(is_train, ~is_train, rows[GROUPING[protocol]]))


@dataclass(frozen=True, kw_only=True)
class Splitter:
    """Under the held-out protocol a subject stays on one side. As published, only a duplicated recording does."""

    protocol: str = HELD_OUT
    repeats: int = 1
    seed: int = 0

    def __call__(self, rows: "pd.DataFrame") -> list[Split]:
        raise NotImplementedError


@dataclass(frozen=True)
class Folds(Splitter):
    """Stratified folds; or the cohort's own test set, if it has one and is not `pooled` with the rest.

    With `at_most`, a cohort with too few subjects gets fewer folds instead of an error.
    """

    folds: int
    at_most: bool = False
    pooled: bool = False

    def __call__(self, rows: "pd.DataFrame") -> list[Split]:
        if not self.pooled and (given := given_split(rows, self.protocol)):
            return given
        groups = rows[GROUPING[self.protocol]]
        folds = min(self.folds, groups.nunique()) if self.at_most else self.folds
        return list(splits.grouped_folds(rows["label"], groups, folds, self.repeats, self.seed))

    def __str__(self) -> str:
        return f"{self.folds} folds" + f", dealt {self.repeats} times" * (self.repeats > 1)


class EachLeftOut(Splitter):
    """Each subject is tested in turn. Held out, the cohort's own test set is used if it has one."""

    def __call__(self, rows: "pd.DataFrame") -> list[Split]:
        given = given_split(rows, HELD_OUT) if self.protocol == HELD_OUT else []
        return given or list(splits.leave_one_group_out(rows[GROUPING[self.protocol]]))

    def __str__(self) -> str:
        return "each patient left out in turn"


@dataclass(frozen=True)
class RandomPatients(Splitter):
    """`count` patients are drawn for testing, afresh for each repeat."""

    count: int

    def __call__(self, rows: "pd.DataFrame") -> list[Split]:
        return list(splits.random_groups_out(rows["subject"], self.count, self.repeats, self.seed))


@dataclass(frozen=True)
class BeatsOfEveryPatient(Splitter):
    """A share of every patient's beats is tested, and the rest train. This leaks, and is the tachycardia paper's."""

    share: float

    def __call__(self, rows: "pd.DataFrame") -> list[Split]:
        return [splits.within_groups(rows["subject"], self.share, self.seed)]


@dataclass(frozen=True)
class RowsAtRandom(Splitter):
    """Folds of rows, dealt without regard to their record. This leaks wherever a record has several rows."""

    folds: int

    def __call__(self, rows: "pd.DataFrame") -> list[Split]:
        return list(splits.grouped_folds(rows["label"], np.arange(len(rows)), self.folds, self.repeats, self.seed))


class TestedRowsTrainToo(Splitter):
    """Every row trains, and the test set is scored; without one, every row is. This leaks."""

    def __call__(self, rows: "pd.DataFrame") -> list[Split]:
        every, given = np.arange(len(rows)), np.flatnonzero(~rows["split"].isin(["", "train"]))
        return [Split(0, 0, every, given if len(given) else every)]
