"""The parts of a study that shared code calls. `Study` loads each when it is first needed, to keep jobs light."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from ecgrepro.evaluation._evaluator import Method
    from ecgrepro.evaluation._spread import Repeat
    from ecgrepro.evaluation._tasks import TaskDefinition
    from ecgrepro.evaluation.predictions import Findings
    from ecgrepro.models.stored import Stored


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
