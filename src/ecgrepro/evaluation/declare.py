"""What a study declares about its scores. All of it is plain data; `run.py` does the work."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd

from ecgrepro.evaluation.intervals import Estimate
from ecgrepro.models.stored import Stored

if TYPE_CHECKING:
    from sklearn.base import BaseEstimator

# The protocols' names. Under the last, a model that was trained elsewhere is applied as it stands.
AS_PUBLISHED, HELD_OUT, EXTERNAL = "as-published", "subject-held-out", "external"
# The column whose values stay on one side of a split. As published, only copies of one recording do.
GROUPING = {AS_PUBLISHED: "recording", HELD_OUT: "subject"}
# Above this many patients, leaving each out in turn costs far more than ten folds, and tells no more.
MOST_LEFT_OUT = 100

# The cohort's labels that make up each class. Of two classes, the negative one comes first.
Labels = Mapping[str, tuple[str, ...]]
Unit = Literal["row", "record", "patient"]
# Takes a table of finished predictions, and returns the rows that a claim is about.
Reading = Callable[[pd.DataFrame], pd.DataFrame]
Measure = Callable[[pd.DataFrame], Estimate]


@dataclass(frozen=True)
class Protocol:
    """How rows are divided into training and test rows, and what may see the test rows.

    | `split` | Tests |
    |---|---|
    | folds | each of `size` stratified folds in turn |
    | each_patient | each patient in turn; or ten folds, in a cohort of over `MOST_LEFT_OUT` and with no leak |
    | random_patients | `size` patients, drawn afresh for each deal |
    | beats_of_each_patient | the share `size` of every patient's rows. This leaks |
    | folds_of_rows | folds that ignore which record a row is from. This leaks |
    | training_rows | the test set, which also trains; or every row, if there is none. This leaks |
    | none | every row, for a method that learns nothing |
    """

    name: str
    split: Literal[
        "folds", "each_patient", "random_patients", "beats_of_each_patient", "folds_of_rows", "training_rows", "none"
    ]
    size: float = 0
    _: KW_ONLY
    # How often the rows are dealt. The score is over all deals.
    deals: int = 1
    # Whether a cohort with fewer patients than folds gets fewer folds, instead of an error.
    allows_fewer_folds: bool = False
    # What becomes of a cohort's own test set. It is `tested` in place of any folds, `pooled` with the learning rows, or
    # `left_out`; or it is `dealt` into the folds, in which its rows are the only ones tested and never train.
    test_set: Literal["tested", "pooled", "left_out", "dealt"] = "tested"
    # The column whose values are spread evenly over the folds: the class, or the finer label that the cohort gave.
    stratify_by: Literal["label", "given"] = "label"
    # What is chosen with the tested labels in view: whatever the `classifier` likes, the best of a method's
    # `alternatives`, or the `features` that score best.
    leak: Literal["", "classifier", "alternatives", "features"] = ""

    @property
    def grouping(self) -> str:
        return GROUPING.get(self.name, "subject")

    def for_cohort(self, patients: int) -> "Protocol":
        """Return the protocol as it is applied to so many patients."""
        is_capped = self.split == "each_patient" and not self.leak and patients > MOST_LEFT_OUT
        return replace(self, split="folds", size=10) if is_capped else self


@dataclass(frozen=True, eq=False)
class Task:
    """A question with two classes or more. One without `labels` keeps whatever labels the cohort has."""

    name: str
    labels: Labels
    _: KW_ONLY
    # One answer is given for each row of features, such as a beat, or for each record or patient.
    unit: Unit = "record"
    metric: str = "accuracy"
    # The test set is either the rows whose split has this name, or the whole of another cohort.
    test_set: str = ""
    test_cohort: str = ""
    # Whether a duplicated recording is learned from only once.
    distinct: bool = False
    # Further columns of the features that the predictions keep.
    details: tuple[str, ...] = ()

    # The rest describes a task of the leaderboard, on which every method is scored under `protocol`.
    # Its question is put into words in the study's text.yaml.
    protocol: Protocol = Protocol(HELD_OUT, "none")
    cohort: str = ""
    claim: str = ""  # its name in claims.tsv, where that is not `name`

    @property
    def classes(self) -> tuple[str, ...]:
        return tuple(self.labels)

    @property
    def claim_name(self) -> str:
        return self.claim or self.name

    @property
    def positive(self) -> str:
        return self.classes[1] if len(self.classes) == 2 else ""

    def examples(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Return the rows that take part. Their `label` is now a class, and `given` is the one that they came with."""
        classes = {label: name for name, labels in self.labels.items() for label in labels}
        given, split, is_test = rows["label"].to_numpy(), rows["split"].to_numpy(), ~is_learning(rows).to_numpy()
        labels = np.array([classes.get(label) for label in given], object) if classes else given
        is_kept = pd.notna(labels) & ~(is_test & bool(self.test_set) & (split != "test") & (split != self.test_set))
        rows = rows.assign(label=labels, split=np.where(is_test, "test", split), given=given)[is_kept]
        if self.distinct and not rows["recording"].is_unique:
            rows = rows[is_test[is_kept] | is_first_copy(rows)]
        if self.metric == "paired_accuracy":
            has_both = rows.groupby(["subject", "split"])["label"].transform("nunique") == 2
            rows = rows[is_learning(rows) | has_both]
        return rows

    def fits(self, rows: pd.DataFrame) -> bool:
        """Return whether these rows have two of the classes to learn from."""
        learned = set(rows["label"][is_learning(rows)])
        return sum(not learned.isdisjoint(labels) for labels in self.labels.values()) > 1


@dataclass(frozen=True, eq=False)
class Method:
    """A scikit-learn classifier, and its features: these `columns` of these `rows`.

    A copy of the classifier is fitted for each fold, with the classes as 0, 1, and so on. If its `fit` has an argument
    `subjects` or `groups`, it gets each row's patient, or what the protocol keeps together.

    A classifier may offer a faster way than fitting each fold afresh. If `shares_work(folds)` is true, the runner calls
    `answer_fold(folds, y, split)` instead, and `accuracies(folds, labellings)`, if there is one, for shuffles.
    """

    name: str
    rows: pd.DataFrame
    columns: Sequence[str]
    classifier: "BaseEstimator"
    _: KW_ONLY
    # What the leaderboard calls it. A baseline is a plain classifier, and a shortcut uses no physiology.
    kind: Literal["ours", "baseline", "shortcut", "own"] = "ours"
    # The classes that it learns, where they are made of other labels than the task's. They stand for those in order.
    learns_from: Labels | None = None
    # How the answers for several rows become one. Under `evidence`, a row's vote grows with its score.
    pool: Literal["mean", "max", "majority", "evidence"] = "mean"
    # Its scores are cut to this many decimals, if the later ones depend on the processor.
    decimals: int | None = None
    # Other settings of it, for a protocol that chooses among them by the test score.
    alternatives: Sequence["Method"] = ()


@dataclass(frozen=True)
class Shuffles:
    """How often, and how, a claim is scored again with labels that mean nothing.

    | `way` | Does |
    |---|---|
    | test | the shuffle test. Each shuffle gets one new deal of the folds; on a test set, the predictions stay fixed |
    | same_folds | patients exchange labels, and the folds stay as they were |
    | from_scratch | labels are shuffled inside the learning set and inside the test set, and all is done again |
    """

    count: int
    way: Literal["test", "same_folds", "from_scratch"] = "test"


@dataclass(frozen=True)
class Claim:
    """One score: that of a method on a task, under a protocol. It is a row of claims.tsv."""

    name: str
    task: Task
    method: Method
    protocol: Protocol
    _: KW_ONLY
    # These take the place of the task's.
    metric: str = ""
    unit: Unit | None = None
    reading: Reading | None = None
    # For a metric that `metrics.measure` does not know.
    measure: Measure | None = None
    # What knowing nothing scores: by default what guessing does. Under a leak, only shuffled labels can tell.
    chance: float | Literal["guessing", "shuffled"] = "guessing"
    # Whether it is scored again under other seeds. Its score is then the mean of those repeats.
    repeated: bool = False
    shuffles: Shuffles | None = None
    # Whether the leaderboard shows this very score for the method.
    ranked: bool = False
    # Whether claims.tsv has its score, and whether predictions.tsv has its rows. A study's tables see it either way.
    in_claims: bool = True
    in_predictions: bool = True

    @property
    def metric_name(self) -> str:
        return self.metric or self.task.metric

    @property
    def key(self) -> tuple[str, str, str]:
        return self.name, self.method.name, self.protocol.name


@dataclass(frozen=True)
class Departure:
    """A claim that is scored under a protocol which departs from a sound one, for explanations.tsv."""

    name: str
    words: str
    claim: Claim


# Fits a method to all of a task's learning rows, and returns it in the form in which it is stored.
Train = Callable[[Task, Method], Stored]


def is_learning(rows: pd.DataFrame) -> pd.Series:
    return rows["split"].isin(["", "train"])


def learning_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows that are in no test set."""
    return rows[is_learning(rows)]


def own_classes(labels: Sequence[str]) -> Labels:
    """Return the classes in which each of these labels stands alone."""
    return {label: (label,) for label in labels}


def is_first_copy(rows: pd.DataFrame) -> pd.Series:
    """Return whether each row is from the first of the records that hold its recording."""
    return rows["record"] == rows.groupby("recording")["record"].transform("first")
