"""The parts of a study that shared code calls. `Study` loads each when it is first needed, to keep jobs light."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from ecgrepro.evaluation._evaluator import Method
    from ecgrepro.evaluation._spread import Repeat
    from ecgrepro.evaluation._tasks import TaskDefinition
    from ecgrepro.evaluation.predictions import Findings
    from ecgrepro.io.cohort import Entry
    from ecgrepro.models.stored import Stored


@dataclass(frozen=True)
class Steps:
    """The functions that take one record to its rows of features, in running order, and the last one's settings."""

    stretch_needed: Callable[["Entry", Any], tuple[str, float]]
    filter: Callable[[Any, "Entry", Any], Any]
    segment: Callable[[Any, "Entry", Any], Any]
    measure: Callable[[Any, "Entry", Any], list[dict[str, Any]]]
    settings: Any

    def extract(self, record: Any, entry: "Entry", settings: Any) -> list[dict[str, Any]]:
        """Run all three steps in memory. `settings` may be a plain mapping."""
        typed = self.settings.of(settings)
        return self.measure(self.segment(self.filter(record, entry, typed), entry, typed), entry, typed)


@dataclass(frozen=True)
class Cohorts:
    """Where a study's cohorts get what their tables lack.

    `simulators` draw so many patients. `published_label` reads a label that comes with the public data, given a
    record's header and the data folder. `look_alikes` gives pairs of a user's records that may be one patient's.
    """

    simulators: tuple[Callable[[int, "np.random.Generator"], Iterator[Any]], ...]
    published_label: Callable[[Path, Path], str] | None = None
    look_alikes: Callable[[list["Entry"]], list[tuple[int, int]]] | None = None


@dataclass(frozen=True)
class Scoring:
    """How a study is scored.

    `evaluate` gives its claims and tables. `methods` are scored on every one of `tasks`, the paper's first.
    `control` is the held-out accuracy on a planted cohort, and `best_control` that of the method best.
    `apply_model` answers for one record with a stored model
    that plain arithmetic cannot apply. `repeat` scores the headline claims once more, for their spread.
    The paper's method gets a shuffle test on each of the `shuffled` tasks.
    """

    evaluate: Callable[["pd.DataFrame", Any, Any], "Findings"]
    methods: tuple["Method", ...] = ()
    tasks: tuple["TaskDefinition", ...] = ()
    control: Callable[["pd.DataFrame", Any], float] | None = None
    apply_model: Callable[["pd.DataFrame", "Stored"], tuple[str, float]] | None = None
    repeat: "Repeat | None" = None
    best_control: Callable[["pd.DataFrame", Any], float] | None = None
    shuffled: tuple["TaskDefinition", ...] = ()

    def train(self, rows: "pd.DataFrame", names: Sequence[str], settings: Any) -> dict[str, "Stored | None"]:
        """Return the model of each of these methods, or None where the cohort lacks the labels for it."""
        return {
            method.name: method.train(rows, settings)
            for method in self.methods
            if method.name in names and method.train
        }
