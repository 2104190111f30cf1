"""The rows of leaderboard.tsv: our methods, or a user's, on one study's tasks."""

import runpy
import sys
import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from ecgrepro.benchmark.features import users_method
from ecgrepro.benchmark.task import Cohort, Task
from ecgrepro.errors import InputError, naming
from ecgrepro.evaluation.metrics import chance_of, measure
from ecgrepro.pipeline.assess import tasks_of, tasks_that_fit
from ecgrepro.pipeline.code_digest import source_file
from ecgrepro.settings import Values
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.rows import records_table

COLUMNS = "task method metric value low high chance subjects published study cohort cohort_kind notice question".split()


def tasks_on(study: str, cohorts: Sequence[Cohort], settings: Values) -> list[Task]:
    """Return the study's tasks. A simulated or user's cohort gets those of the first public cohort that fit it."""
    typed, by_name = STUDIES[study].evaluation(settings), {cohort.name: cohort for cohort in cohorts}
    if cohorts[0].kind in ("own", "simulated"):
        asked = tasks_that_fit(STUDIES[study], records_table(cohorts[0].entries), typed)
        return [Task(study, task.name, cohorts, settings) for task in asked]
    return [
        Task(study, task.name, [by_name[name] for name in (task.cohort, task.test_cohort) if name], settings)
        for task in tasks_of(STUDIES[study], typed)
    ]


def our_rows(tasks: Sequence[Task], ranked: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Return the rows of our methods. `ranked` has the predictions behind each cohort's claims, which are reused."""
    rows = []
    for task in tasks:
        claimed = ranked.get(task.tested.name, pd.DataFrame(columns=["claim", "method"]))
        known = dict(list(claimed[claimed["claim"] == task.declared.claim_name].groupby("method")))
        rows += [_row(task, *found) for found in task.predictions_of_ours(task.settings.seed, known).items()]
    return pd.DataFrame(rows, columns=COLUMNS)


def users_rows(tasks: Sequence[Task], name: str, source: str) -> pd.DataFrame:
    """Return the rows of the method in a user's file, which defines `estimator`, and may define `features`."""
    path, rows = source_file(source), []
    if any(name in task.method_names for task in tasks):
        raise InputError(f"own_methods: '{name}' is the name of one of our methods; choose another")
    with naming(path), _explaining(path):
        sys.path[:0] = [str(path.parent), str(Path.cwd())]
        is_file = source.endswith(".py")
        defined = runpy.run_path(source, run_name=path.stem) if is_file else runpy.run_module(source)
        if "estimator" not in defined:
            raise InputError("it must define `estimator`, a scikit-learn classifier")
        for task in tasks:
            if task.name in defined.get("tasks", [task.name]):
                seed = task.settings.seed
                method = users_method(defined["estimator"], task, defined.get("features", "paper"), name, seed)
                rows.append(_row(task, name, task.runner(seed).predictions(task.claim(method))))
    return pd.DataFrame(rows, columns=COLUMNS)


def _row(task: Task, method: str, predictions: pd.DataFrame) -> tuple[object, ...]:
    *estimate, subjects = measure(predictions, task.metric, task.classes[1])
    scores = *estimate, chance_of(predictions, task.metric, task.classes[1]), subjects, task.published
    about = task.study.name, task.tested.name, task.tested.kind, task.notice, task.question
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
