"""What ships with the frozen tasks: their checked cohorts, our methods' predictions, and the paper's features.

The leaderboard's job packs a file for each study, `update_models` copies it into the package, and `check` fails if the
two differ. Whatever is absent, or is for another version of a task, is computed instead.
"""

import gzip
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ecgrepro._runtime.paths import HOME, PACKAGE, PathLike, atomic
from ecgrepro.benchmark.task import RANKING_METRICS, RUN_COLUMNS, Cohort, Shipped, Task
from ecgrepro.evaluation.expected import FEATURE_TOLERANCE, LEAST_TOLERANCE
from ecgrepro.evaluation.scores import result_row
from ecgrepro.io.cohort import Entry
from ecgrepro.io.download import sha256
from ecgrepro.io.output import to_digits
from ecgrepro.settings import Values

FOLDER = PACKAGE / "benchmark/frozen"
_MOST_FEATURE_VALUES = 6000
_DIGITS = 6  # later ones depend on the processor


def shipped_entries(study: str, cohort: str, root: Path) -> list[Entry]:
    """Return a public cohort as it was checked, with its files under `root`; or nothing if its table has changed."""
    stored = _read(FOLDER / f"{study}.json.gz")["cohorts"].get(cohort)
    if not stored or stored["table"] != _table_digest(cohort):
        return []
    return [Entry(**entry, path=str(root / entry["file"])) for entry in stored["entries"]]


def shipped_for(task: Task) -> Shipped:
    """Return what ships with a public task under the default settings."""
    stored = _read(FOLDER / f"{task.study.name}.json.gz")["tasks"].get(task.name)
    if not stored or stored["version"] != task.version:
        return Shipped()
    runs = {name: pd.DataFrame(columns) for name, columns in stored["runs"].items()}
    features = pd.DataFrame(stored["features"]).set_index("record").astype(float) if stored["features"] else None
    return Shipped(runs, stored["training"], features)


def pack(tasks: Sequence[Task], predictions: Mapping[str, Mapping[str, pd.DataFrame]], path: PathLike) -> None:
    """Write the file for one study's public tasks. `predictions` has the runs of each method on each task."""
    public = [task for task in tasks if task.tested.kind not in ("own", "simulated")]
    content = {
        "study": tasks[0].study.name if tasks else "",
        "cohorts": {cohort.name: _packed_cohort(cohort) for task in public for cohort in task.cohorts},
        "tasks": {task.name: _packed_task(task, predictions[task.name]) for task in public},
    }
    with atomic(path) as scratch:
        scratch.write_bytes(gzip.compress(json.dumps(content, separators=(",", ":")).encode(), mtime=0))


def ship(paths: Iterable[PathLike]) -> None:
    """Copy packed files into the package. One that agrees with the shipped file leaves it as it is."""
    for path in map(Path, paths):
        if shipping_faults([path]):
            with atomic(FOLDER / f"{_read(path)['study']}.json.gz") as scratch:
                scratch.write_bytes(path.read_bytes())


def shipping_faults(paths: Iterable[PathLike]) -> list[str]:
    """Return a line for each way in which the shipped files differ from these freshly packed ones."""
    faults = []
    for fresh in map(_read, map(Path, paths)):
        name = f"{fresh['study']}.json.gz"
        stale = _differences(_read(FOLDER / name), fresh)
        faults += [f"the shipped {name} is stale in {what}; run the target update_models" for what in stale]
    return faults


def _read(path: Path) -> Values:
    try:
        return json.loads(gzip.decompress(path.read_bytes()))
    except (OSError, EOFError, ValueError):
        return {"cohorts": {}, "tasks": {}}


def _table_digest(cohort: str) -> str:
    return sha256(HOME / f"config/cohorts/{cohort}.tsv")


def _packed_cohort(cohort: Cohort) -> Values:
    blank = asdict(Entry("", ""))
    entries = (asdict(replace(entry, path="", sha256="", notes=[])) for entry in cohort.entries)
    filled = [{name: value for name, value in entry.items() if value != blank[name]} for entry in entries]
    return {"table": _table_digest(cohort.name), "entries": filled}


def _packed_task(task: Task, runs: Mapping[str, pd.DataFrame]) -> Values:
    return {
        "version": task.version,
        "metric": task.metric,
        "positive": task.classes[1],
        "runs": {name: _packed_runs(runs[name], task.metric) if name in runs else {} for name in task.method_names},
        "training": {name: task.further_training(name) for name in task.method_names},
        "features": _packed_features(task),
    }


def _packed_runs(runs: pd.DataFrame, metric: str) -> Values:
    """Return the columns. A metric reads at most the order of the scores, which unlike their digits is stable."""
    table = runs.filter(RUN_COLUMNS).assign(overlap=runs["overlap"].round(12))
    if metric in RANKING_METRICS:
        return table.assign(score=np.unique(table["score"], return_inverse=True)[1]).to_dict("list")
    return table.drop(columns="score", errors="ignore").to_dict("list")


def _packed_features(task: Task) -> Values:
    """Return the columns of the paper's features, if they are few and each record has one row."""
    method = task.method("paper", task.settings.seed)
    rows = method.rows[method.rows["record"].isin(task.examples["record"])]
    if not rows["record"].is_unique or not 0 < len(rows) * len(method.columns) <= _MOST_FEATURE_VALUES:
        return {}
    return {"record": rows["record"].tolist()} | {x: to_digits(rows[x], _DIGITS).tolist() for x in method.columns}


def _differences(shipped: Values, fresh: Values) -> Iterator[str]:
    yield from (f"the cohort {name}" for name, own in fresh["cohorts"].items() if shipped["cohorts"].get(name) != own)
    for name, new in fresh["tasks"].items():
        old = shipped["tasks"].get(name, {})
        if any(old.get(key) != new[key] for key in ("version", "training")):
            yield f"the task {name}"
            continue
        if not _features_agree(old["features"], new["features"]):
            yield f"the features of {name}"
        for method, runs in new["runs"].items():
            if not _runs_agree(old["runs"].get(method, {}), runs, new["metric"], new["positive"]):
                yield f"the predictions of '{method}' on {name}"


def _features_agree(old: Values, new: Values) -> bool:
    if list(old) != list(new) or old.get("record") != new.get("record"):
        return False
    first, second = (pd.DataFrame(own).drop(columns="record", errors="ignore").astype(float) for own in (old, new))
    margin = FEATURE_TOLERANCE * second.abs().mean().fillna(0).to_numpy()
    return np.allclose(first, second, FEATURE_TOLERANCE, margin, equal_nan=True)


def _runs_agree(old: Values, new: Values, metric: str, positive: str) -> bool:
    """Return whether all answers are the same. Two scores that nearly tie may swap, if that leaves the result."""
    if old | {"score": None} != new | {"score": None}:
        return False
    if old == new:
        return True
    first, second = (list(result_row(pd.DataFrame(own), metric, positive).values()) for own in (old, new))
    return np.allclose(first, second, atol=LEAST_TOLERANCE)
