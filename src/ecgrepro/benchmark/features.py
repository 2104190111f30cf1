"""The three forms in which `evaluate` takes features, each turned into a table of numbers."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, is_classifier
from tqdm import tqdm

from ecgrepro.benchmark.estimators import with_estimator
from ecgrepro.benchmark.task import IDENTITY, Task
from ecgrepro.errors import InputError, suggestion
from ecgrepro.evaluation.declare import Method
from ecgrepro.io.beat_times import Beats
from ecgrepro.io.record import Record

# Takes a record, and returns numbers, with or without names.
FeatureFunction: TypeAlias = Callable[[Record | Beats], Mapping[str, ArrayLike] | ArrayLike]
Features: TypeAlias = str | FeatureFunction | pd.DataFrame | np.ndarray


def users_method(estimator: BaseEstimator, task: Task, features: Features, name: str, seed: int) -> Method:
    """Return the estimator as a method with these features."""
    if isinstance(estimator, type) or not hasattr(estimator, "__sklearn_tags__") or not is_classifier(estimator):
        raise InputError(
            f"the estimator must be a scikit-learn classifier, such as LogisticRegression(); got {estimator!r}"
        )
    if not isinstance(features, str):
        table = _numbers(_measured(task, features) if callable(features) else _aligned(task, features))
        who = task.examples.assign(label=task.examples["given"])[[*IDENTITY, "recording"]]
        return with_estimator(Method(name, who.join(table), list(table), estimator), estimator, name, seed)
    if features not in task.method_names:
        raise InputError(f"{task.name} has no features '{features}'{suggestion(features, task.method_names)}")
    if not len((like := task.method(features, seed)).rows):
        raise InputError(f"the config has switched off the features of '{features}'")
    return with_estimator(replace(like, rows=like.rows[[*IDENTITY, "recording", *like.columns]]), estimator, name, seed)


def _measured(task: Task, function: FeatureFunction) -> pd.DataFrame:
    """Call a user's function on every record. That is never cached, since nothing tells when the function changes."""
    rows: list[dict[object, object]] = []
    shown = tqdm(task.records(), "your features", len(task.examples), unit="record", delay=1)
    for name, record in zip(task.examples["record"], shown, strict=True):
        try:
            found: Any = function(record)
        except Exception as error:
            error.add_note(f"while computing the features of the record {name}")
            raise
        if found is None:
            raise InputError(f"the feature function returned nothing for {name}")
        is_named = isinstance(found, Mapping | pd.Series)
        rows.append(
            {k: v for item in found.items() for k, v in _cells(*item)} if is_named else dict(_cells("x", found))
        )
        if not is_named and len(rows[-1]) != len(rows[0]):
            raise InputError(f"the feature function gave {len(rows[-1])} values for {name}, but {len(rows[0])} before")
    return pd.DataFrame(rows)


def _cells(name: object, value: ArrayLike) -> list[tuple[object, object]]:
    return [(name, value)] if np.ndim(value) == 0 else [(f"{name}{n}", v) for n, v in enumerate(np.ravel(value))]


def _aligned(task: Task, features: pd.DataFrame | np.ndarray) -> pd.DataFrame:
    """Return a user's table in the order of the task's rows. A `record` column or index, if any, gives that order."""
    records = task.examples["record"]
    if len(features) != len(records):
        raise InputError(f"the features have {len(features)} rows, and {task.name} has {len(records)}")
    table = features if isinstance(features, pd.DataFrame) else pd.DataFrame(np.reshape(features, (len(records), -1)))
    table = table.set_index("record") if "record" in table else table
    if set(table.index) == set(records):
        table = table.loc[records]
    elif table.index.name == "record":
        raise InputError(f"the features have no row for the record {next(r for r in records if r not in table.index)}")
    elif not table.index.is_monotonic_increasing:
        raise InputError("the features' index is out of order; add a record column, or sort the rows like task.table")
    return table.reset_index(drop=True)


def _numbers(table: pd.DataFrame) -> pd.DataFrame:
    """Return the features as floats. The task's own columns are dropped, so that a label cannot pass for a feature."""
    table = table.drop(columns=[*IDENTITY, "recording"], errors="ignore").rename(columns=str)
    if not table.columns.is_unique or not table.shape[1]:
        raise InputError("the features need at least one column, and a different name for each")
    for name in table.select_dtypes(exclude=["floating", "integer", "bool"]):
        if table[name].dtype.kind in "cmM" or pd.to_numeric(table[name].dropna(), errors="coerce").isna().any():
            raise InputError(f"the feature '{name}' is not a real number")
    return table.astype(float)
