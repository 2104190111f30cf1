"""The forms in which `evaluate` takes features, each turned into rows that belong to the task's examples."""

import reprlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import issparse
from sklearn.base import BaseEstimator
from tqdm import tqdm

from ecgrepro.benchmark.estimators import Inputs, Pool, as_method, inputs_of, pool_like, seeded_globally
from ecgrepro.benchmark.matching import listed, matched, record_names, without_task_columns
from ecgrepro.benchmark.preparing import Prepared
from ecgrepro.benchmark.screening import doubts_about
from ecgrepro.benchmark.task import IDENTITY, Task
from ecgrepro.errors import InputError, suggestion, warn
from ecgrepro.evaluation.declare import Method
from ecgrepro.io.beat_times import Beats
from ecgrepro.io.record import Record

# One record's features: numbers with or without names, or a row for each window.
Measured: TypeAlias = Mapping[str, ArrayLike] | pd.DataFrame | ArrayLike
FeatureFunction: TypeAlias = Callable[[Record | Beats], Measured]
Features: TypeAlias = (
    str | FeatureFunction | pd.DataFrame | pd.Series | np.ndarray | Mapping[str, Measured] | Sequence[Measured]
)
# The rows, and the number of the example that each belongs to.
_Rows: TypeAlias = tuple[Inputs, np.ndarray]
# A shorter row is taken for features, and not for a lead's samples.
_LEAST_SAMPLES = 64


def users_method(
    estimator: BaseEstimator, task: Task, features: Features, name: str, seed: int, pool: Pool = "mean"
) -> Method:
    """Return the estimator as a method with these features. Each doubt about it is a warning, and one of its notes."""
    if pool not in get_args(Pool):
        raise InputError(f"pool must be one of {', '.join(get_args(Pool))}; got {pool!r}")
    Prepared(estimator, seed, (), ())  # a wrong estimator is refused before any slow features are computed
    if isinstance(features, str):
        (who, inputs, own_pool), doubts = _our_features(task, features, seed), []
        pool = own_pool if pool == "mean" else pool
    else:
        with seeded_globally(seed):
            inputs, examples = _rows_of(task, features)
        doubts = list(doubts_about(inputs, who := task.examples.iloc[examples].reset_index(drop=True)))
        who = who.assign(label=who["given"])[[*IDENTITY, "recording"]]
    prepared = Prepared(estimator, seed, task.classes, inputs.names)
    doubts += [
        f"The estimator's {part} is not trained again in each fold. If it was fitted on these records, it has seen the "
        "tested patients, and the score is too high."
        for part in dict.fromkeys(prepared.trained_parts)
    ]
    for doubt in doubts:
        warn(doubt)
    return as_method(name, who, inputs, prepared, pool, [*_reading(task, inputs, who, pool), *doubts])


def _our_features(task: Task, name: str, seed: int) -> tuple[pd.DataFrame, Inputs, Pool]:
    """Return who each row of a method of ours is from, its features, and how it pools a record's rows."""
    if name not in task.method_names:
        raise InputError(f"{task.name} has no features '{name}'{suggestion(name, task.method_names)}")
    if name == "paper" and (table := task.shipped.features) is not None:
        who = task.examples[task.examples["record"].isin(table.index)]
        return who.assign(label=who["given"]), Inputs(table.loc[who["record"]].to_numpy(), list(table)), "mean"
    if not len((like := task.method(name, seed)).rows):
        raise InputError(f"the config has switched off the features of '{name}'")
    return like.rows, inputs_of(like), pool_like(like)


def _reading(task: Task, inputs: Inputs, who: pd.DataFrame, pool: Pool) -> Iterator[str]:
    """Yield sentences on how the features were understood, unless each record is a plain row."""
    records = task.examples["record"]
    if len(lacking := records[~records.isin(who["record"])]):
        yield f"These features could not be measured on {listed(lacking)}, so the score leaves those records out."
    who = who[who["record"].isin(records)]
    if not who["record"].is_unique:
        way = {"mean": "their mean score", "max": "their highest score", "majority": "a majority vote"}[pool]
        yield f"The {who['record'].nunique()} records gave {len(who)} windows, whose answers were pooled by {way}."
    if not inputs.is_table:
        shapes = np.array([row.shape for row in inputs.values])
        sizes = (f"{min(axis)}" if min(axis) == max(axis) else f"{min(axis)} to {max(axis)}" for axis in shapes.T)
        yield f"Each row of features is an array of {' × '.join(sizes)} values."


def _rows_of(task: Task, features: Any) -> _Rows:
    if callable(features):
        return _joined(task, _measured(task, features))
    columns = getattr(getattr(features, "dtype", None), "names", None) or getattr(features, "columns", None)
    if columns is not None and not isinstance(features, pd.DataFrame):  # a structured array, or another library's table
        features = pd.DataFrame({name: np.asarray(features[name]) for name in columns})
    if isinstance(features, Mapping):
        if record_names(task, pd.Series(list(features), dtype=object)).notna().any():
            features = pd.Series(dict(features.items()), dtype=object)
        elif all(np.ndim(column) == 1 for column in features.values()):
            features = _columns(features, task)
        else:
            raise InputError(
                f"the keys of the features, such as {next(iter(features))!r}, name no record of {task.name}"
            )
    if isinstance(features, pd.Series):
        if not all(map(pd.api.types.is_scalar, features)):
            places, examples = matched(
                task, pd.DataFrame({"place": np.arange(len(features), dtype=float)}, features.index)
            )
            return _each(task, features.iloc[places["place"].astype(int)].tolist(), examples)
        features = features.to_frame("x" if features.name is None else features.name)
    if isinstance(features, pd.DataFrame):
        return _table(task, *matched(task, _with_distinct_names(features)))
    features = features.toarray() if issparse(features) else features
    if not isinstance(features, Sequence) and np.ndim(features) == 0:
        raise InputError(
            "features must be the name of one of our methods, such as 'paper', a function of a record, a table or an "
            f"array; got {reprlib.repr(features)}. For the raw signal, pass `lambda record: record.signal.T`"
        )
    if len(features) != len(task.examples):
        raise InputError(f"the features have {len(features)} rows, and {task.name} has {len(task.examples)}")
    if isinstance(features, Sequence) or np.asarray(features).dtype == object:
        return _each(task, list(features), np.arange(len(features)))
    values = _real(features, "the features")
    return _checked(Inputs(values[:, None] if values.ndim == 1 else values)), np.arange(len(values))


def _columns(features: Mapping[str, ArrayLike], task: Task) -> pd.DataFrame:
    try:
        return pd.DataFrame(dict(features))
    except ValueError:
        raise InputError(f"the features' keys name no record of {task.name}, nor columns of one length") from None


def _measured(task: Task, function: FeatureFunction) -> list[pd.DataFrame | np.ndarray]:
    """Call a user's function on every record. That is never cached, since nothing tells when the function changes."""
    pieces, are_signals = [], []
    shown = tqdm(task.records(), "your features", len(task.examples), unit="record", delay=1)
    for name, record in zip(task.examples["record"], shown, strict=True):
        try:
            found = function(record)
        except Exception as error:
            error.add_note(f"while computing the features of the record {name}")
            raise
        pieces.append(_piece(found, name))
        are_signals.append(isinstance(found, np.ndarray) and _is_signal(found, record))
    return _as_windows(pieces, are_signals=all(are_signals))


def _is_signal(found: np.ndarray, record: Record | Beats) -> bool:
    """Return whether a 2-D array is leads x samples, or samples x leads, and not windows x features."""
    if found.ndim != 2 or not isinstance(record, Record):
        return False
    (rows, columns), (samples, leads) = found.shape, record.signal.shape
    if rows <= leads and columns >= _LEAST_SAMPLES:
        return True
    return columns <= leads and (rows == samples or np.may_share_memory(found, record.signal))


def _each(task: Task, given: list[Measured], examples: np.ndarray) -> _Rows:
    """Return the rows of features that were given record by record. Long 2-D arrays are taken for leads x samples."""
    pieces = [_piece(found, name) for found, name in zip(given, task.examples["record"].iloc[examples], strict=True)]
    shapes = [piece.shape for piece in pieces]
    are_signals = all(len(shape) == 2 and shape[0] == shapes[0][0] and shape[1] >= _LEAST_SAMPLES for shape in shapes)
    return _joined(task, _as_windows(pieces, are_signals=are_signals), examples)


def _piece(found: Any, record: str) -> pd.DataFrame | np.ndarray:
    """Return a copy of one record's features: a table if they have names, and else an array."""
    if found is None:
        raise InputError(f"the feature function returned nothing for {record}")
    if hasattr(found, "_asdict"):
        found = found._asdict()
    if isinstance(found, Mapping | pd.Series):
        cells = [cell for item in found.items() for cell in _cells(*item)]
        found = pd.DataFrame([[value for _, value in cells]], columns=[name for name, _ in cells])
    elif isinstance(found, list) and found and all(isinstance(row, Mapping) for row in found):
        found = pd.concat([_piece(row, record) for row in found])
    is_table = isinstance(found, pd.DataFrame)
    piece = _with_distinct_names(found) if is_table else np.array(_real(found, f"the features of {record}"), ndmin=1)
    if not len(piece):
        raise InputError(f"the features of {record} have no row; give it one of NaN, so that it is still tested")
    return piece.copy() if is_table else piece


def _cells(name: object, value: ArrayLike) -> list[tuple[object, object]]:
    return [(name, value)] if np.ndim(value) == 0 else [(f"{name}{n}", v) for n, v in enumerate(np.ravel(value))]


def _as_windows(pieces: list[pd.DataFrame | np.ndarray], *, are_signals: bool) -> list[pd.DataFrame | np.ndarray]:
    """Give every array a first axis of windows. One of 2-D has that already, unless it is a signal."""
    arrays = [piece for piece in pieces if isinstance(piece, np.ndarray)]
    if arrays and (len(arrays) < len(pieces) or len({array.ndim for array in arrays}) > 1):
        raise InputError("every record's features must be of one kind: all named, or all arrays with as many axes")
    is_whole = bool(arrays) and (arrays[0].ndim == 1 or are_signals)
    is_whole |= bool(arrays) and arrays[0].ndim == 2 and len({array.shape[1] for array in arrays}) > 1
    return [array[None] for array in arrays] if is_whole else pieces


def _joined(task: Task, pieces: list[Any], examples: np.ndarray | None = None) -> _Rows:
    """Join the records' windows. This empties `pieces` as it goes, so that raw signals are not held twice."""
    examples = np.repeat(np.arange(len(pieces)) if examples is None else examples, [len(piece) for piece in pieces])
    if isinstance(pieces[0], pd.DataFrame):
        return _table(task, pd.concat(pieces, ignore_index=True), examples)
    if len({piece.shape[1:] for piece in pieces}) > 1:
        return Inputs([window for piece in pieces for window in piece]), examples
    values = np.empty((end := len(examples), *pieces[0].shape[1:]), np.result_type(*{piece.dtype for piece in pieces}))
    while pieces:
        piece = pieces.pop()
        values[end - len(piece) : end], end = piece, end - len(piece)
    return _checked(Inputs(values)), examples


def _table(task: Task, table: pd.DataFrame, examples: np.ndarray) -> _Rows:
    """Return a table's features as floats. The task's own columns are dropped, so that a label cannot pass for one."""
    table = without_task_columns(task, table, examples)
    for name in table.select_dtypes(exclude=["floating", "integer", "bool"]):
        cells = table[name].dropna()
        is_plain = table[name].dtype.kind not in "cmM" and all(map(pd.api.types.is_scalar, cells))
        if not is_plain or pd.to_numeric(cells, errors="coerce").isna().any():
            raise InputError(f"the feature '{name}' is not a real number")
    is_named = any(isinstance(name, str) for name in table)
    values = table.to_numpy(float, na_value=np.nan)
    return _checked(Inputs(values, list(map(str, table)) if is_named else ())), examples


def _with_distinct_names(table: pd.DataFrame) -> pd.DataFrame:
    table = table.set_axis(["_".join(map(str, name)) if isinstance(name, tuple) else name for name in table], axis=1)
    if len(twice := (names := table.columns.map(str))[names.duplicated()]):
        raise InputError(
            f"two features are named '{twice[0]}', and each needs a different name; the values of an array are named "
            "by adding 0, 1, and so on"
        )
    return table


def _real(values: Any, what: str) -> np.ndarray:
    """Return an array of floats. Single precision stays, as it takes half the memory."""
    try:
        array = values.toarray() if issparse(values) else values
        array = np.ma.filled(array.astype(float), np.nan) if np.ma.isMaskedArray(array) else np.asarray(array)
        if array.dtype.kind not in "cmM":
            return array if array.dtype == np.float32 else array.astype(float, copy=False)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{what} are not an array of real numbers")


def _checked(inputs: Inputs) -> Inputs:
    if not np.size(inputs.values):
        raise InputError("the features need at least one column, besides those of task.table")
    return inputs
