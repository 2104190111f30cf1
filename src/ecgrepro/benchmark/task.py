"""A task with its cohort loaded."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from tqdm import tqdm

from ecgrepro.benchmark.estimators import BASELINES, with_estimator
from ecgrepro.errors import InputError, warn
from ecgrepro.evaluation import declare
from ecgrepro.evaluation.declare import MOST_LEFT_OUT, Claim, Method, Shuffles, is_learning, learning_rows
from ecgrepro.evaluation.run import Runner, draw_of
from ecgrepro.evaluation.splitters import deal
from ecgrepro.io.beat_times import Beats
from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.pipeline.assess import method_of, tasks_of
from ecgrepro.pipeline.plan import digest
from ecgrepro.settings import Values
from ecgrepro.studies.catalog import NOTICES, notice_of, page, published_values
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.rows import load_record, records_table

IDENTITY = ["record", "subject", "label", "split"]
RUN_COLUMNS = ["repeat", "fold", "record", "subject", "label", "predicted", "score", "overlap", "repeated"]
# These read the order of the scores, and the others read the predicted classes.
RANKING_METRICS = ("auc", "paired_accuracy")
# Takes a name and a call. It returns the call's table, or the one that it gave before under that name.
Remember = Callable[[str, Callable[[], pd.DataFrame]], pd.DataFrame]
_ALSO_TESTED = "this patient is also tested, so do not split by this table; use splits()"


class Cohort(NamedTuple):
    """A checked cohort, and the call that gives the study's features for it."""

    name: str
    kind: str
    entries: Sequence[Entry]
    features: Callable[[], pd.DataFrame]


@dataclass
class Shipped:
    """What the package holds for a frozen task, so that it need not be computed.

    `runs` and `training` go by method, and give what `predictions_of_ours` and `further_training` would. `features`
    are the paper's, with the records as the index.
    """

    runs: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    training: Mapping[str, str] = field(default_factory=dict)
    features: pd.DataFrame | None = None


class Task:
    """One question about one set of patients. `load_task` makes it.

    Attributes
    ----------
    name, question
        Its name, such as "af_termination/set_a", and what is asked.
    version
        A short text that changes whenever the records, their labels, the splits or the metric do.
    meaning, limits
        What the records and labels are, and what a score cannot show.
    classes, metric
        The two labels, the positive one last, and how answers are scored.
    table
        A row for each example: `record`, `subject`, `label`, and `split`, which is "train", "test", or empty in
        cross-validation. If some patients are on both sides, a `note` marks their rows, and only `splits` is safe.

    Its other attributes serve `evaluate` and the leaderboard, and may change.
    """

    def __init__(
        self,
        study: str,
        name: str,
        cohorts: Sequence[Cohort],
        settings: Values,
        remember: Remember = lambda _name, compute: compute(),
    ) -> None:
        """Of two `cohorts`, the first is the learning set and the second the test set."""
        self.cohorts, self._remember, self.shipped, self.notes = cohorts, remember, Shipped(), list[str]()
        self.study, self.tested = STUDIES[study], cohorts[-1]
        self.settings = self.study.evaluation(settings)
        self.declared = declared = next(task for task in tasks_of(self.study, self.settings) if task.name == name)
        self._cohorts = dict(zip(("train", "test") if cohorts[1:] else ("",), cohorts, strict=True))
        words = page(study)["questions"][name]
        self.name, self.question = f"{study}/{name}", words["question"]
        self.classes, self.metric = declared.classes, declared.metric
        self.notice, self.published = notice_of(study, self.tested.name, self.tested.kind), float("nan")
        self.meaning, self.limits = "The records and labels are those of your cohort.", ""
        if cohorts[0].name == declared.cohort and self.tested.kind != "own":
            self.meaning, self.limits = words["meaning"], words["limits"]
            if self.tested.kind not in NOTICES:
                self.published = published_values(study).get((declared.claim_name, self.metric), self.published)
        else:
            self.question = self.question.partition(" (")[0]  # the remark is about the public cohort
        entries = [replace(e, split=split or e.split) for split, own in self._cohorts.items() for e in own.entries]
        self._entries, self._records = {entry.record: entry for entry in entries}, records_table(entries)
        if not declared.fits(self._records):
            wanted = " and ".join(" or ".join(labels) for labels in declared.labels.values())
            raise InputError(f"the task {name} needs records labelled {wanted} to learn from")
        self.examples = declared.examples(self._records).reset_index(drop=True)
        self.table, learns = self.examples[IDENTITY].copy(), is_learning(self.examples)
        self.has_test_set, subjects = not learns.all(), self.table["subject"]
        self._on_both_sides = set(subjects[learns]) & set(subjects[~learns])
        if self._on_both_sides:
            self.table["note"] = np.where(subjects.isin(self._on_both_sides), _ALSO_TESTED, "")
        self.method_names = [*self.study.every_method, *BASELINES]
        if taken := BASELINES.keys() & self.study.every_method:
            raise InputError(f"{study}: methods/{min(taken)}.py has the name of a baseline; choose another")

    def records(self) -> Iterator[Record | Beats]:
        """Read the record of each row of `table`, one at a time. A record without a signal comes as `Beats`.

        A study may hide what gives its labels away, such as afpdb's last sample.
        """
        shown = self.study.function("filter", "for_methods") or (lambda record: record)
        return (shown(load_record(self._entries[name])) for name in self.examples["record"])

    def splits(self, seed: int = 0) -> pd.DataFrame:
        """Return the splits that `evaluate` uses under this seed: `repeat`, `fold`, `record` and `role`.

        In each fold of each repeat, a model learns from the records whose role is "train", and answers for those whose
        role is "test". No patient has both roles in one fold.
        """
        check_count("seed", seed)
        names = self.examples["record"].to_numpy()
        rows = [
            (split.repeat, split.fold, record, role)
            for split in deal(self.declared.protocol, self.examples, seed)
            for role, numbers in (("train", split.train), ("test", split.test))
            for record in names[numbers]
        ]
        return pd.DataFrame(rows, columns=["repeat", "fold", "record", "role"])

    def development(self) -> "Task":
        """Return the same question, cross-validated on the learning rows. It holds no record of the test set."""
        first = self.cohorts[0]
        entries = [replace(entry, split="") for entry in self._entries.values() if entry.split in ("", "train")]
        cohort = first._replace(entries=entries, features=lambda: learning_rows(first.features()).assign(split=""))
        task = Task(self.study.name, self.declared.name, [cohort], self.settings.model_dump(), self._remember)
        task.name, task.question = f"{task.name} (development)", task.question.partition(" (")[0]
        task.published, task.shipped, task.notes = np.nan, replace(self.shipped, runs={}), list(self.notes)
        if self.has_test_set:
            task.meaning, task.limits = "These are the learning rows alone.", "This score is for choosing a method."
        else:
            task.limits = (
                "The task has no test set, so these are the very patients that it scores. A method that is chosen here "
                "scores too high there; put the search inside the estimator instead."
            )
        return task

    @cached_property
    def version(self) -> str:
        # A public record is fixed by its release, which its file's path names.
        is_public = self.tested.kind != "own"
        entries = map(self._entries.__getitem__, self.examples["record"])
        contents = [[entry.file if is_public else entry.sha256, entry.start, entry.end] for entry in entries]
        tables = [self.examples[IDENTITY].to_numpy().tolist()]
        with suppress(InputError):  # a cohort that is too small to split is refused when it is scored
            tables.append(self.splits().to_numpy().tolist())
        return digest([contents, tables, self.classes, self.metric, self.declared.unit])[:8]

    @property
    def files(self) -> dict[str, tuple[str, str]]:
        """The file of each record, as the cohort table gives it and as a full path."""
        return {name: (entry.file, entry.path) for name, entry in self._entries.items()}

    @property
    def protocol(self) -> str:
        """How the patients are split, in sentences."""
        patients, usual = self.examples["subject"].nunique(), self.declared.protocol
        if self.has_test_set:
            sizes = self.examples["split"].value_counts()
            words = f"Models learn from {sizes['train']} records, and answer for a fixed test set of {sizes['test']}."
            shared = (
                f" {len(self._on_both_sides)} of the tested patients also have learning records; the model that tests "
                "such a patient is trained without them."
            )
            return words + shared * bool(self._on_both_sides)
        applied = usual.for_cohort(patients)
        capped = f" Above {MOST_LEFT_OUT} patients, ten folds take the place of leaving each patient out."
        applied = replace(applied, size=min(applied.size, patients))
        words = f"The {patients} patients are cross-validated, with {folds_in_words(applied)}."
        return words + capped * (applied.split != usual.split)

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {label}" for label, count in self.examples["label"].value_counts().items())
        size = f"{len(self.examples)} records ({counts}) of {self.examples['subject'].nunique()} patients."
        lines = [f"{self.name}, version {self.version}: {self.question}", size, self.protocol, *self.notes]
        return "\n".join(filter(None, [*lines, self.meaning, self.limits]))

    @cached_property
    def features(self) -> pd.DataFrame:
        """The study's rows of features, for all of the task's cohorts."""
        tables = ((split, draw_of(cohort.features())) for split, cohort in self._cohorts.items())
        return pd.concat([table.assign(split=split) if split else table for split, table in tables], ignore_index=True)

    def method(self, name: str, seed: int) -> Method:
        """Return one of `method_names`."""
        if name in BASELINES:
            return with_estimator(self.method("paper", seed), BASELINES[name], name, seed)
        return method_of(self.study, name, self.declared, self.features, self.settings.changed(seed=seed))

    def claim(self, method: Method, shuffles: int = 0) -> Claim:
        return Claim(self.name, self.declared, method, self.declared.protocol, shuffles=Shuffles(shuffles))

    def runner(self, seed: int) -> Runner:
        return Runner(seed, self._records)

    def further_training(self, name: str) -> str:
        """Return what a method of ours learns from that a user's method is not given, in words; or "" if nothing."""
        if name in self.shipped.training:
            return self.shipped.training[name]
        if name not in self.study.every_method or not (labels := self.method(name, self.settings.seed).learns_from):
            return ""
        lessons = learning_rows(replace(self.declared, labels=labels).examples(self._records))
        further = (~lessons["record"].isin(self.examples["record"])).sum()
        sides = " from ".join(" or ".join(x for x in own if (lessons["given"] == x).any()) for own in labels.values())
        if further:
            return f"learns to tell {sides}, with {further} records that a user's method is not given"
        return f"learns to tell {sides}, which a user's method is not told"

    def our_predictions(self, name: str, seed: int) -> pd.DataFrame:
        """Return the runs of one of `method_names`, or none if the config has switched its features off."""

        def compute() -> pd.DataFrame:
            return self.runner(seed).runs(self.claim(self.method(name, seed))).filter(RUN_COLUMNS)

        return self._remember(f"{self.version}-{name}-{seed}", compute)

    def predictions_of_ours(
        self, seed: int, known: Mapping[str, pd.DataFrame] | None = None
    ) -> dict[str, pd.DataFrame]:
        """Return the runs of each of our methods that the cohort allows. Those already `known` are kept."""
        found = {}
        for name in tqdm(self.method_names, "our methods", unit="method", delay=2, leave=False):
            try:
                found[name] = known[name] if known and name in known else self.our_predictions(name, seed)
            except InputError as error:
                warn(f"{self.name}: the method '{name}' cannot be compared: {error}")
        return {name: table for name, table in found.items() if len(table)}


def folds_in_words(protocol: declare.Protocol) -> str:
    if protocol.split == "each_patient":
        return "each patient left out in turn"
    return f"{protocol.size:g} folds" + f", dealt {protocol.deals} times" * (protocol.deals > 1)


def check_count(name: str, number: object) -> None:
    """Refuse a seed, or a number of shuffles, that is no whole number or is out of range."""
    if isinstance(number, bool) or not isinstance(number, int | np.integer) or not 0 <= number < 2**32:
        raise InputError(f"{name} must be a whole number, from 0 to {2**32 - 1}; got {number!r}")
