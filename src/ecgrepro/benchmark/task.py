"""A task with its cohort loaded."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import pandas as pd
from tqdm import tqdm

from ecgrepro.benchmark.estimators import BASELINES, with_estimator
from ecgrepro.errors import InputError, warn
from ecgrepro.evaluation.declare import Claim, Method, Shuffles
from ecgrepro.evaluation.run import Runner, draw_of
from ecgrepro.io.beat_times import Beats
from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.pipeline.assess import method_of, tasks_of
from ecgrepro.settings import Values
from ecgrepro.studies.catalog import NOTICES, notice_of, page, published_values
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.rows import load_record, records_table

IDENTITY = ["record", "subject", "label", "split"]
ANSWER = ["repeat", "fold", "record", "subject", "label", "predicted", "score"]


class Cohort(NamedTuple):
    """A checked cohort, and the call that gives the study's features for it."""

    name: str
    kind: str
    entries: Sequence[Entry]
    features: Callable[[], pd.DataFrame]


class Task:
    """One question about one set of patients. `load_task` makes it.

    Attributes
    ----------
    name, question
        Its name, such as "af_termination/set_a", and what is asked.
    meaning, limits
        What the records and labels are, and what a score cannot show.
    classes, metric
        The two labels, the positive one last, and how answers are scored.
    table
        A row for each example: `record`, `subject`, `label`, and `split`, which is "train", "test", or empty in
        cross-validation.

    Its other attributes serve `evaluate` and the leaderboard, and may change.
    """

    def __init__(self, study: str, name: str, cohorts: Sequence[Cohort], settings: Values) -> None:
        """Of two `cohorts`, the first is the learning set and the second the test set."""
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
        self.table = self.examples[IDENTITY].copy()
        self.method_names = [*self.study.every_method, *BASELINES]
        if taken := BASELINES.keys() & self.study.every_method:
            raise InputError(f"{study}: methods/{min(taken)}.py has the name of a baseline; choose another")

    def records(self) -> Iterator[Record | Beats]:
        """Read the record of each row of `table`, one at a time. A record without a signal comes as `Beats`."""
        return (load_record(self._entries[name]) for name in self.examples["record"])

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {label}" for label, count in self.examples["label"].value_counts().items())
        size = f"{len(self.examples)} records ({counts}) of {self.examples['subject'].nunique()} patients."
        return "\n".join(filter(None, [f"{self.name}: {self.question}", size, self.meaning, self.limits]))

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

    def our_predictions(self, name: str, seed: int) -> pd.DataFrame:
        """Return the predictions of one of `method_names`, or none if the config has switched its features off."""
        return self.runner(seed).predictions(self.claim(self.method(name, seed))).filter(ANSWER)

    def predictions_of_ours(
        self, seed: int, known: Mapping[str, pd.DataFrame] | None = None
    ) -> dict[str, pd.DataFrame]:
        """Return the predictions of each of our methods that the cohort allows. Those already `known` are kept."""
        found = {}
        for name in tqdm(self.method_names, "our methods", unit="method", delay=2, leave=False):
            try:
                found[name] = known[name] if known and name in known else self.our_predictions(name, seed)
            except InputError as error:
                warn(f"{self.name}: the method '{name}' cannot be compared: {error}")
        return {name: table for name, table in found.items() if len(table)}
