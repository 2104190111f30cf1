"""The three forms in which `evaluate` takes features, each turned into a table of numbers."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from sklearn.base import is_classifier
from tqdm import tqdm

from ecgrepro._benchmark.task import IDENTITY, Task
from ecgrepro.errors import InputError, suggestion
from ecgrepro.evaluation._baselines import with_estimator
from ecgrepro.evaluation._evaluator import Method

Features: TypeAlias = str | Callable[[Any], Any] | pd.DataFrame | np.ndarray


def users_method(estimator: Any, task: Task, features: Features, name: str) -> tuple[Method, pd.DataFrame]:
    """Return the estimator as a method, and the rows of features that it takes."""
    if isinstance(estimator, type) or not hasattr(estimator, "__sklearn_tags__") or not is_classifier(estimator):
        raise InputError(
            f"the estimator must be a scikit-learn classifier, such as LogisticRegression(); got {estimator!r}"
        )
    like = task._methods["paper"]
    if isinstance(features, str):
        if features not in task._methods:
            raise InputError(f"{task.name} has no features '{features}'{suggestion(features, task._methods)}")
        like = task._methods[features]
        rows, columns = like.features(task._features)
        if not len(rows):
            raise InputError(f"the config has switched off the features of '{features}'")
        rows = rows[[*IDENTITY, "recording", *columns]]
    else:
        table = _numbers(_measured(task, features) if callable(features) else _aligned(task, features))
        rows, columns, like = task._examples.join(table), list(table), replace(like, pool="mean")
    return with_estimator(replace(like, features=lambda own: (own, columns)), estimator, name, "Your method"), rows


def _measured(task: Task, function: Callable[[Any], Any]) -> pd.DataFrame:
    """Call a user's function on every record. That is never cached, since nothing tells when the function changes."""
    rows: list[dict[Any, Any]] = []
    shown = tqdm(task.records(), "your features", len(task._examples), unit="record", delay=1)
    for name, record in zip(task._examples["record"], shown, strict=True):
        try:
            found = function(record)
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


def _cells(name: Any, value: Any) -> list[tuple[Any, Any]]:
    return [(name, value)] if np.ndim(value) == 0 else [(f"{name}{n}", v) for n, v in enumerate(np.ravel(value))]


def _aligned(task: Task, features: Any) -> pd.DataFrame:
    """Return a user's table in the order of the task's rows. A `record` column or index, if any, gives that order."""
    records = task._examples["record"]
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
