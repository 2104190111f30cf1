"""A task with its cohort loaded."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from ecgrepro.evaluation._baselines import baselines
from ecgrepro.evaluation._evaluator import Method
from ecgrepro.evaluation._tasks import TaskDefinition, task_predictions
from ecgrepro.io.beat_times import Beats
from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.studies.catalog import notice_of, published_values
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.rows import load_record

IDENTITY = ["record", "subject", "label", "split"]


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
    """

    def __init__(
        self, study: str, definition: TaskDefinition, cohorts: Sequence[Cohort], settings: Mapping[str, Any]
    ) -> None:
        """Of two `cohorts`, the first is the learning set and the second the test set."""
        self._study, self._definition, self._settings = STUDIES[study], definition, settings
        self._cohorts = dict(zip(("train", "test") if cohorts[1:] else ("",), cohorts, strict=True))
        self._tested = tested = cohorts[-1]
        self.name, self.question = f"{study}/{definition.name}", definition.question
        self.classes, self.metric = definition.classes, definition.metric
        self._notice, self._published = notice_of(study, tested.name, tested.kind), float("nan")
        self.meaning, self.limits = "The records and labels are those of your cohort.", ""
        if cohorts[0].name == definition.cohort and tested.kind != "own":
            self.meaning, self.limits = definition.meaning, definition.limits
            self._published = published_values(study).get((definition.claim, self.metric), self._published)
        else:
            self.question = self.question.partition(" (")[0]  # the remark is about the public cohort
        entries = [
            replace(e, split=split or e.split)
            for split, cohort in self._cohorts.items()
            for e in cohort.entries
            if not e.unfit
        ]
        self._entries = {entry.record: entry for entry in entries}
        self._examples = definition.examples(pd.DataFrame(map(vars, entries))[[*IDENTITY, "recording"]])
        self.table = self._examples[IDENTITY].copy()

    def records(self) -> Iterator[Record | Beats]:
        """Read the record of each row of `table`, one at a time. A record without a signal comes as `Beats`."""
        return (load_record(self._entries[name]) for name in self._examples["record"])

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {label}" for label, count in self._examples["label"].value_counts().items())
        size = f"{len(self._examples)} records ({counts}) of {self._examples['subject'].nunique()} patients."
        return "\n".join(filter(None, [f"{self.name}: {self.question}", size, self.meaning, self.limits]))

    @cached_property
    def _features(self) -> pd.DataFrame:
        tables = ((split, cohort.features()) for split, cohort in self._cohorts.items())
        return pd.concat([table.assign(split=split) if split else table for split, table in tables], ignore_index=True)

    @cached_property
    def _methods(self) -> dict[str, Method]:
        declared = self._study.scoring().methods
        return {method.name: method for method in (*declared, *baselines(declared[0]))}

    def _evaluation_settings(self, seed: int | None = None) -> Any:
        return self._study.settings("evaluation").of({**self._settings, **({} if seed is None else {"seed": seed})})

    def _predictions(self, method: Method, features: pd.DataFrame, seed: int | None = None) -> pd.DataFrame:
        settings = self._evaluation_settings(seed)
        splits = self._definition.splitter(settings)(self._examples)
        return task_predictions(method, self._definition, self._examples, features, settings, splits)

    def _our_predictions(self, name: str, seed: int | None = None) -> pd.DataFrame:
        """Return the predictions of one of our methods, or none if the config has switched its features off."""
        if not len(self._methods[name].features(self._features)[0]):
            return pd.DataFrame()
        return self._predictions(self._methods[name], self._features, seed)
