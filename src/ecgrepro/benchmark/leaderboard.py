"""The rows of leaderboard.tsv: our methods, the shortcuts, other groups' scores and a user's method, on each task."""

import runpy
import sys
import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.base import clone

from ecgrepro.benchmark.estimators import BASELINES
from ecgrepro.benchmark.features import users_method
from ecgrepro.benchmark.shortcuts import shortcut_runs
from ecgrepro.benchmark.task import Cohort, Task
from ecgrepro.errors import InputError, naming, suggestion
from ecgrepro.evaluation.declare import Claim
from ecgrepro.evaluation.predictions import Findings
from ecgrepro.evaluation.printing import SCORE
from ecgrepro.evaluation.scores import result_row
from ecgrepro.pipeline.assess import tasks_of, tasks_that_fit
from ecgrepro.pipeline.code_digest import source_file
from ecgrepro.settings import Values
from ecgrepro.studies.catalog import entrants
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.rows import records_table

COLUMNS = [
    *"task method metric value low high chance subjects published study cohort cohort_kind notice question".split(),
    *(*SCORE, "kind", "p_value", "training", "source"),
]
# Each method's table of runs, by its name.
Runs = dict[str, pd.DataFrame]


def tasks_on(study: str, cohorts: Sequence[Cohort], settings: Values) -> list[Task]:
    """Return the tasks on these cohorts. A simulated or user's cohort gets those of the first public one that fit."""
    typed, by_name = STUDIES[study].evaluation(settings), {cohort.name: cohort for cohort in cohorts}
    if cohorts[0].kind in ("own", "simulated"):
        asked = tasks_that_fit(STUDIES[study], records_table(cohorts[0].entries), typed)
        return [Task(study, task.name, cohorts, settings) for task in asked]
    needs = {task.name: list(filter(None, (task.cohort, task.test_cohort))) for task in tasks_of(STUDIES[study], typed)}
    return [
        Task(study, task, [by_name[name] for name in names], settings)
        for task, names in needs.items()
        if by_name.keys() >= set(names)
    ]


def our_runs(task: Task, ranked: Mapping[str, pd.DataFrame]) -> Runs:
    """Return the predictions of our methods and of the shortcuts. `ranked` has those behind each cohort's claims."""
    claimed = ranked.get(task.tested.name, pd.DataFrame(columns=["claim", "method"]))
    own = claimed[claimed["claim"] == task.declared.claim_name].groupby("method", sort=False)
    known = {str(name): table.dropna(axis=1, how="all") for name, table in own}
    found = task.predictions_of_ours(task.settings.seed, known) | known
    kinds = {name: "baseline" if name in BASELINES else "ours" for name in found}
    found = {name: table if "kind" in table else table.assign(kind=kinds[name]) for name, table in found.items()}
    return found | shortcut_runs(task)


def our_rows(tasks: Sequence[Task], runs: Mapping[str, Runs]) -> pd.DataFrame:
    """Return a row for each of the `runs` of each task, and for each score that another group published on it."""
    rows = []
    for task in tasks:
        own = [_row(task, name, table) for name, table in runs[task.name].items()]
        rows += [*own, *(_entrants_rows(task, own[0]) if own else ())]
    return pd.DataFrame(rows, columns=COLUMNS)


def users_rows(tasks: Sequence[Task], name: str, spec: Values) -> pd.DataFrame:
    """Return the rows of one of the config's `own_methods`."""
    with _users_claims(tasks, name, spec) as claims:
        runs = [(task, task.runner(task.settings.seed).runs(claim)) for task, claim in claims]
    return pd.DataFrame([_row(task, name, table.assign(kind="own")) for task, table in runs], columns=COLUMNS)


def users_findings(tasks: Sequence[Task], methods: Mapping[str, Values]) -> Findings:
    """Return the claims of these `own_methods`, as a sweep over their parameters needs them."""
    findings = Findings()
    for name, spec in methods.items():
        with _users_claims(tasks, name, spec) as claims:
            for task, claim in claims:
                task.runner(task.settings.seed).run([claim], findings)
    return findings


@contextmanager
def _users_claims(tasks: Sequence[Task], name: str, spec: Values) -> Iterator[list[tuple[Task, Claim]]]:
    """Give each task that a user's file asks for, with its claim. A failure of that file in the block is explained.

    The file defines `estimator`, and may define `features`, `pool` and `tasks`.
    """
    path, source, study = source_file(spec["source"]), spec["source"], STUDIES[spec["study"]]
    if any(name in task.method_names for task in tasks):
        raise InputError(f"own_methods: '{name}' is the name of one of our methods; choose another")
    with naming(path), _explaining(path):
        sys.path[:0] = [str(path.parent), str(Path.cwd())]
        defined = runpy.run_path(source, run_name=path.stem) if source.endswith(".py") else runpy.run_module(source)
        if "estimator" not in defined:
            raise InputError("it must define `estimator`, a scikit-learn classifier")
        estimator, parameters = defined["estimator"], spec.get("parameters")
        estimator = clone(estimator).set_params(**parameters) if parameters else estimator
        every = [f"{study.name}/{task.name}" for task in tasks_of(study, study.evaluation({}))]
        wanted, claims = _wanted(defined.get("tasks", every), every), []
        for task in (task for task in tasks if task.name in wanted):
            features, pool = defined.get("features", "paper"), defined.get("pool", "mean")
            method, declared = users_method(estimator, task, features, name, task.settings.seed, pool), task.declared
            claims.append((task, Claim(declared.claim_name, declared, method, declared.protocol)))
        yield claims


def _wanted(asked: str | Sequence[str], every: Sequence[str]) -> list[str]:
    """Return the tasks that a user's file names, each of which must be one of `every`."""
    if not (names := [asked] if isinstance(asked, str) else list(asked)):
        raise InputError("`tasks` is empty; name a task, or leave it out to be scored on all")
    for name in names:
        if name not in every:
            raise InputError(f"`tasks` names '{name}', which is not a task of its study{suggestion(name, every)}")
    return names


def _row(task: Task, method: str, runs: pd.DataFrame) -> Values:
    kind, p_value = runs["kind"].iloc[0], runs["p_value"].iloc[0] if "p_value" in runs else np.nan
    return {
        "task": task.name,
        "method": method,
        "metric": task.metric,
        "published": task.published,
        "study": task.study.name,
        "cohort": task.tested.name,
        "cohort_kind": task.tested.kind,
        "notice": task.notice,
        "question": task.question,
        "kind": kind,
        "p_value": p_value,
        "training": task.further_training(method),
        **result_row(runs, task.metric, task.classes[1]),
    }


def _entrants_rows(task: Task, like: Values) -> Iterator[Values]:
    """Yield the scores of a challenge's entrants. Each is the best of several tries, so it has no interval."""
    if task.tested.name in (task.declared.cohort, task.declared.test_cohort) and task.tested.kind != "own":
        for row in entrants().query("task == @task.name").itertuples():
            scored = dict.fromkeys(("value", "score"), row.right / row.total)
            unknown = dict.fromkeys(("low", "high", "score_low", "score_high", "p_value"), np.nan)
            words = {"method": row.entrant, "kind": "published", "training": "", "source": row.source}
            yield like | scored | unknown | words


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
