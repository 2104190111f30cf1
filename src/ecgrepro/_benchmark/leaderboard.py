"""The rows of leaderboard.tsv: our methods, or a user's, on one study's tasks."""

import runpy
import sys
import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd

from ecgrepro._benchmark.features import users_method
from ecgrepro._benchmark.scoring import our_predictions
from ecgrepro._benchmark.task import Cohort, Task
from ecgrepro.errors import InputError, naming
from ecgrepro.evaluation.metrics import chance_of, measure
from ecgrepro.pipeline._own_methods import source_file
from ecgrepro.studies.registry import STUDIES

COLUMNS = "task method metric value low high chance subjects published study cohort cohort_kind notice question".split()


def tasks_on(study: str, cohorts: Sequence[Cohort], settings: Mapping[str, Any]) -> list[Task]:
    """Return the study's tasks. A simulated or user's cohort gets those of the first public cohort that fit it."""
    definitions, by_name, tasks = STUDIES[study].scoring().tasks, {cohort.name: cohort for cohort in cohorts}, []
    for definition in definitions:
        if cohorts[0].kind not in ("own", "simulated"):
            own = [by_name[name] for name in (definition.cohort, definition.test_cohort) if name]
            tasks.append(Task(study, definition, own, settings))
        elif definition.cohort == definitions[0].cohort and not definition.test_cohort:
            with suppress(InputError):
                tasks.append(Task(study, definition, cohorts, settings))
    return tasks


def our_rows(tasks: Sequence[Task]) -> pd.DataFrame:
    rows = [_row(task, name, table) for task in tasks for name, table in our_predictions(task).items()]
    return pd.DataFrame(rows, columns=COLUMNS)


def users_rows(tasks: Sequence[Task], name: str, source: str) -> pd.DataFrame:
    """Return the rows of the method in a user's file, which defines `estimator`, and may define `features`."""
    path, rows = source_file(source), []
    if any(name in task._methods for task in tasks):
        raise InputError(f"own_methods: '{name}' is the name of one of our methods; choose another")
    with naming(path), _explaining(path):
        sys.path[:0] = [str(path.parent), str(Path.cwd())]
        is_file = source.endswith(".py")
        defined = runpy.run_path(source, run_name=path.stem) if is_file else runpy.run_module(source)
        if "estimator" not in defined:
            raise InputError("it must define `estimator`, a scikit-learn classifier")
        for task in tasks:
            if task.name in defined.get("tasks", [task.name]):
                method, features = users_method(defined["estimator"], task, defined.get("features", "paper"), name)
                rows.append(_row(task, name, task._predictions(method, features)))
    return pd.DataFrame(rows, columns=COLUMNS)


def _row(task: Task, method: str, predictions: pd.DataFrame) -> tuple[Any, ...]:
    *estimate, subjects = measure(predictions, task.metric, task.classes[1])
    scores = *estimate, chance_of(predictions, task.metric, task.classes[1]), subjects, task._published
    about = task._study.name, task._tested.name, task._tested.kind, task._notice, task.question
    return task.name, method, task.metric, *scores, *about


@contextmanager
def _explaining(path: Path) -> Iterator[None]:
    """Turn a failure of the user's code into an input error that names its line."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f"line {frame.lineno}: " for frame in frames if Path(frame.filename).resolve() == path.resolve()]
        notes = "".join(f", {note}" for note in getattr(error, "__notes__", ()))
        raise InputError(f"{''.join(lines[-1:])}{type(error).__name__}: {error}{notes}") from None
