"""Finding the record that each row of a user's table is about. A row is never given to a record by a guess."""

from collections.abc import Hashable, Sequence
from pathlib import PurePath

import numpy as np
import pandas as pd

from ecgrepro.benchmark.task import Task
from ecgrepro.errors import InputError

_MOST_LISTED = 5
_TASK_COLUMNS = ("record", "subject", "recording", "label", "split", "note")


def listed(names: Sequence[object]) -> str:
    """Return the first few names, and how many more there are."""
    more = len(names) - _MOST_LISTED
    return ", ".join(map(str, list(names)[:_MOST_LISTED])) + f" and {more} more" * (more > 0)


def as_text(values: pd.Series | pd.Index) -> pd.Series:
    """Return identifiers as text. A spreadsheet or a CSV file makes 101 or 101.0 of the name '101'."""

    def text(value: object) -> str:
        if isinstance(value, float):
            return "" if np.isnan(value) else str(value).removesuffix(".0")
        return "" if value is None or value is pd.NA else str(value).strip()

    return pd.Series([text(value) for value in values], dtype=object)


def record_names(task: Task, values: pd.Series | pd.Index) -> pd.Series:
    """Return the record that each value names, by its name or its file; or NaN if it names none, or several."""
    typed = as_text(values)
    spellings = [(name, name) for name in task.files]
    spellings += [(file, name) for name, files in task.files.items() for file in files]
    spellings += [(PurePath(file).name, name) for file, name in spellings[len(task.files) :]]
    spellings += [(str(int(name)), name) for name in task.files if name.isdecimal()]
    pairs = pd.DataFrame(spellings, columns=["typed", "record"]).drop_duplicates()
    known = pairs.drop_duplicates("typed", keep=False).set_index("typed")["record"].to_dict()
    known |= {name: name for name in task.files}
    return typed.map(lambda text: known.get(text) or known.get(PurePath(text).name) or known.get(PurePath(text).stem))


def matched(task: Task, table: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    """Return the table's rows in the task's order, less any column that named them, and the example of each row.

    Rows are matched by record or file, or else by patient, or else by position. Those of other records are left out.
    """
    keys = _identifiers(table)
    for column in sorted(keys, key=lambda name: name != "record"):
        names = record_names(task, keys[column])
        if column == "record" or _names_records(task, column, keys[column], names):
            return _by_name(task, table.drop(columns=[column], errors="ignore"), names, "record", keys[column])
    known = set(task.examples["subject"])
    for column, values in keys.items():
        is_named = column == "subject" or not pd.api.types.is_numeric_dtype(values)
        if is_named and (subjects := as_text(values)).is_unique and subjects.isin(known).mean() > 0.5:
            return _by_name(task, table.drop(columns=[column], errors="ignore"), subjects, "subject", values)
    _check_order(task, table)
    return table, np.arange(len(table))


def _identifiers(table: pd.DataFrame) -> dict[Hashable, pd.Series | pd.Index]:
    """Return the levels of the index, and the columns that hold text or whole numbers. An unnamed level is a tuple."""
    index = table.index
    levels = {name or ("level", at): index.get_level_values(at) for at, name in enumerate(index.names)}
    columns = [name for name, kind in table.dtypes.items() if kind.kind in "Oiu" or name in _TASK_COLUMNS]
    return levels | {name: table[name] for name in columns}


def _names_records(task: Task, column: Hashable, values: pd.Series | pd.Index, names: pd.Series) -> bool:
    """Return whether a column that is not called `record` names them all the same."""
    if not pd.api.types.is_numeric_dtype(values):
        return column != "subject" and names.notna().mean() > 0.5
    # Numbers could be anything, so they must be just the records, and must not be explained by counting the rows.
    counts_rows = np.array_equal(np.sort(values), np.arange(len(values)))
    is_about_records = column != "subject" and not isinstance(values, pd.RangeIndex) and not counts_rows
    return is_about_records and names.notna().all() and set(names) >= set(task.examples["record"])


def _by_name(
    task: Task, table: pd.DataFrame, names: pd.Series, unit: str, typed: pd.Series | pd.Index
) -> tuple[pd.DataFrame, np.ndarray]:
    wanted = task.examples[unit]
    if len(missing := wanted[~wanted.isin(names)].unique()):
        unknown = as_text(typed)[~names.isin(wanted)].unique()
        others = f"; they have rows for {listed(unknown)}, which {task.name} lacks" * bool(len(unknown))
        raise InputError(f"the features have no row for the {unit} {listed(missing)}{others}")
    rows = pd.DataFrame({"name": names, "row": range(len(table))})
    pairs = pd.DataFrame({"name": wanted.astype(object), "example": range(len(wanted))}).merge(rows)
    pairs = pairs.sort_values(["example", "row"])
    return table.iloc[pairs["row"]], pairs["example"].to_numpy()


def _check_order(task: Task, table: pd.DataFrame) -> None:
    """Refuse a table without records' names, unless nothing suggests that its order is other than the task's."""
    advice, index = "add a record column, or order the rows like task.table and reset the index", table.index
    if len(table) != len(task.examples):
        raise InputError(
            f"the features have {len(table)} rows, and {task.name} has {len(task.examples)}; if a record has several, "
            "add a record column"
        )
    if index.nlevels > 1 or not pd.api.types.is_integer_dtype(index):
        raise InputError(
            f"the features' rows cannot be matched: their index ({listed(index)}) names no record; {advice}"
        )
    if not index.is_monotonic_increasing:
        raise InputError(f"the features' index is out of order; {advice}")
    if not index.is_unique or (index.name and not index.equals(pd.RangeIndex(len(index)))):
        raise InputError(
            f"the features' rows cannot be matched: their index ({listed(index)}) names no record; {advice}"
        )


def without_task_columns(task: Task, table: pd.DataFrame, examples: np.ndarray) -> pd.DataFrame:
    """Drop the table's copies of the task's columns, after checking that they agree with the task.

    A column of measurements that merely has such a name is kept.
    """
    own, copies = task.examples.iloc[examples].reset_index(drop=True), []
    for name, values in _identifiers(table).items():
        if name not in _TASK_COLUMNS:
            continue
        typed, is_numeric = as_text(values), pd.api.types.is_numeric_dtype(values)
        if name == "label" and (not is_numeric or typed.nunique() <= own["given"].nunique()):
            # Labels may be coded in another way, so long as each code stands for one class.
            is_wrong = typed.isin(task.classes) & (typed != own["label"]) & (typed != own["given"])
            is_wrong |= (typed != "") & (own["label"] != own["label"].groupby(typed).transform("first"))
        elif name == "subject" and not (is_numeric and (values % 1 > 0).any()):
            is_wrong = typed.isin(task.examples["subject"]) & (typed != own["subject"])
        elif is_numeric and name != "record" and (typed != "").any() and (typed != own.get(name)).any():
            continue
        else:
            is_wrong = pd.Series([False])
        if is_wrong.any():
            raise InputError(
                f"the table's rows cannot be matched: its '{name}' contradicts task.table, as for the record "
                f"{own['record'][is_wrong.idxmax()]}; add a record column, or correct '{name}'"
            )
        copies.append(name)
    return table.drop(columns=copies, errors="ignore").reset_index(drop=True)
