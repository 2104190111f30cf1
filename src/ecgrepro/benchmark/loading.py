"""Finding a task by name, and getting its data outside the workflow.

Downloads go to the config's `data_dir`. What is computed from them is cached in work/tasks, in a folder named by a
digest of the files, the settings, our code and the libraries' versions. Much of it ships with the package instead.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import TypeVar

import pandas as pd
from tqdm import tqdm

from ecgrepro._runtime.parallel import process_map
from ecgrepro._runtime.paths import HOME, PathLike
from ecgrepro.benchmark.shipped import shipped_entries, shipped_for
from ecgrepro.benchmark.task import Cohort, Task, folds_in_words
from ecgrepro.errors import InputError, collected_warnings, suggestion, warn
from ecgrepro.evaluation import declare
from ecgrepro.io.cohort import Entry
from ecgrepro.io.datasets import fetch_records
from ecgrepro.io.download import sha256
from ecgrepro.io.output import load_frames, read_json, save_frame, write_json
from ecgrepro.io.yaml_file import read_yaml
from ecgrepro.pipeline.assess import tasks_of
from ecgrepro.pipeline.changes import changed_settings
from ecgrepro.pipeline.code_digest import code_digest
from ecgrepro.pipeline.cohorts import check_cohort
from ecgrepro.pipeline.config import LOCAL_CONFIG, Config, checked_keys, declared_defaults, load_config, merge
from ecgrepro.pipeline.plan import Analysis, digest
from ecgrepro.pipeline.shards import gather_rows
from ecgrepro.settings import Values
from ecgrepro.studies.catalog import page
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.rows import identified_rows, load_record
from ecgrepro.studies.study import STEPS

Content = TypeVar("Content")
_WHERE_DATA_ARE = ("data_dir", "mirror", "download")


def list_tasks() -> pd.DataFrame:
    """Return a row for each task: its `name`, `question`, `classes`, tested `patients`, `metric` and `protocol`.

    `meaning` says what the labels are, and `limits` what a score cannot show. Nothing is downloaded.
    """
    rows = []
    for study in STUDIES.values():
        for task in _usual_tasks(study.name):
            splits = "a test set" if task.test_set or task.test_cohort else folds_in_words(task.protocol)
            protocol = f"{splits}, with patients held out"
            facts = {"classes": ", ".join(task.classes), "metric": task.metric, "protocol": protocol}
            rows.append({"name": f"{study.name}/{task.name}", **facts, **page(study.name)["questions"][task.name]})
    columns = "name question classes patients metric protocol meaning limits".split()
    return pd.DataFrame(rows, columns=columns).astype({"patients": int})


def load_task(name: str, *, cohort: PathLike | None = None) -> Task:
    """Return a task, after downloading and verifying its records.

    A public task is frozen: of the settings in config/config.yaml, it reads only where the data are found.

    Parameters
    ----------
    name
        One of `list_tasks()`, such as "af_termination/set_a".
    cohort
        The path of your own cohort table. The task's question is then asked of your patients, and nothing is
        downloaded. The config's settings then apply, and each result lists those that were changed.
    """
    study, definition = _find(name)
    overrides = {study: {"features": STUDIES[study].settings_for_predicting}}
    if cohort is not None:
        analysis = _own_analysis(study, Path(cohort), load_config(overrides))
        task = _task(definition.name, [analysis])
        if changes := changed_settings(load_config({}), [analysis.identity]):
            task.notes.append(f"{LOCAL_CONFIG} changes these settings: {'; '.join(changes)}.")
        return task
    config, names = _frozen_config(overrides), filter(None, (definition.cohort, definition.test_cohort))
    task = _task(definition.name, [Analysis(study, own, STUDIES[study].cohorts[own], config) for own in names])
    task.shipped = shipped_for(task)
    return task


def _frozen_config(overrides: Config) -> Config:
    """Return the declared defaults, which no file can change, with the config's places of the data."""
    config = checked_keys(merge(declared_defaults(), overrides), "the defaults", is_part=True)
    for path in filter(Path.is_file, (HOME / LOCAL_CONFIG, LOCAL_CONFIG)):
        places = {key: value for key, value in read_yaml(path).items() if key in _WHERE_DATA_ARE}
        config = merge(config, checked_keys(places, path, is_part=True))
    return config | {"data_dir": str(Path(config["data_dir"]).expanduser().resolve())}


def _task(name: str, analyses: list[Analysis]) -> Task:
    study, settings = analyses[0].study, analyses[0].evaluation_settings
    folders = [Path("work/tasks", f"{study}-{_cache_key(analysis)}").resolve() for analysis in analyses]
    folder = folders[0] / f"{name}-{digest([folders[-1].name, settings])}"
    return Task(study, name, list(map(_cohort, analyses, folders)), settings, partial(_cached_table, folder))


def _usual_tasks(study: str) -> tuple[declare.Task, ...]:
    return tasks_of(STUDIES[study], STUDIES[study].evaluation({}))


def _find(name: str) -> tuple[str, declare.Task]:
    study, _, task = (name := str(name)).partition("/")
    for definition in _usual_tasks(study) if study in STUDIES else ():
        if definition.name == task:
            return study, definition
    raise InputError(f"there is no task '{name}'{suggestion(name, list_tasks()['name']) or '; see list_tasks()'}")


def _own_analysis(study: str, table: Path, config: Config) -> Analysis:
    """Return the analysis of a user's table, with the settings that the config gives it, if it names that table."""
    table = table.expanduser().resolve()
    named = (
        spec for spec in config["cohorts"].values() if spec["study"] == study and Path(spec["table"]).resolve() == table
    )
    spec = next(named, {}) | {"study": study, "table": str(table)}
    return Analysis(study, table.stem, "own", merge(config, {"cohorts": {table.stem: spec}}))


def _cache_key(analysis: Analysis) -> str:
    files = (
        analysis.file_states()
        if analysis.kind == "own"
        else [sha256(Path(analysis.spec["table"])), _download(analysis)]
    )
    steps = [f"studies.{analysis.study}.{part}" for part in ("cohorts", "premises", *STEPS)]
    modules = [f"ecgrepro.{name}" for name in (*steps, *STUDIES[analysis.study].scoring_modules)]
    return digest([analysis.spec, files, analysis.feature_settings, code_digest(Path(__file__), __name__, *modules)])


def _download(analysis: Analysis) -> dict[str, str]:
    """Fetch the cohort's files unless all are there and whole, and return their digests."""
    config, headers = analysis.config, [entry.file for entry in analysis.entries]
    data = Path(config["data_dir"])
    listing = data / f"verified/{analysis.cohort}.json"
    with suppress(OSError, ValueError):
        digests = read_json(listing)
        if set(headers) <= set(digests) and all(sha256(data / path) == known for path, known in digests.items()):
            return digests
    try:
        mirror = config["mirror"] or os.environ.get("ECGREPRO_MIRROR")
        write_json(digests := fetch_records(analysis.cohort, headers, data, mirror, config["download"]), listing)
    except OSError as error:
        raise InputError(f"{data}: {error.strerror}; set data_dir in config/config.yaml") from None
    return digests


def _cohort(analysis: Analysis, folder: Path) -> Cohort:
    is_own = analysis.kind == "own"
    if is_own or not (entries := shipped_entries(analysis.study, analysis.cohort, Path(analysis.spec["root"]))):
        checked = _cached(folder / "cohort.json", partial(check_cohort, analysis.spec), write_json, read_json)
        entries = [Entry(**entry) for entry in checked["entries"]]
        unfit = [f"{entry.record} is left out: it {entry.unfit}" for entry in entries if entry.unfit]
        for note in [*checked["notes"], *unfit] if is_own else ():
            warn(f"{analysis.spec['table']}: {note}")

    def measure() -> pd.DataFrame:
        measured = process_map(partial(_measure, analysis.study, analysis.feature_settings), entries)
        shown = tqdm(measured, f"features of {analysis.cohort}", len(entries), unit="record", delay=1)
        return pd.concat(shown, ignore_index=True)

    @cache
    def features() -> pd.DataFrame:
        rows, excluded = identified_rows(entries, _cached_table(folder, "features", measure))
        for record, reason in excluded.items() if is_own else ():
            warn(f"our methods leave out {record}: {reason}")
        return rows

    return Cohort(analysis.cohort, analysis.kind, entries, features)


def _measure(study: str, settings: Values, entry: Entry) -> pd.DataFrame:
    with collected_warnings():
        return gather_rows(lambda own: STUDIES[study].extract(load_record(own), own, settings), [entry])


def _cached_table(folder: Path, name: str, compute: Callable[[], pd.DataFrame]) -> pd.DataFrame:
    return _cached(folder / f"{name}.npz", compute, save_frame, load_frames)


def _cached(
    path: Path, compute: Callable[[], Content], save: Callable[[Content, Path], None], load: Callable[[Path], Content]
) -> Content:
    """Return what `path` holds. If it is missing or damaged, compute that, and keep it if the folder can be written."""
    with suppress(Exception):
        return load(path)
    content = compute()
    with suppress(OSError):
        save(content, path)
    return content
