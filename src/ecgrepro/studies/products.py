"""What the filter and segment steps hand on: a dataclass for each record, kept as a NumPy archive.

A field is a Record, an array, a number, a dict of numbers or of arrays, or None. The Record named `signal`
is stored as the arrays `signal`, `fs` and `leads`, which `read_record` and `ecgrepro inspect` open.
"""

import re
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

import numpy as np

from ecgrepro._runtime.paths import atomic
from ecgrepro.errors import InputError
from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record

Product = TypeVar("Product")
_EXCLUDED, _NOTES = "excluded", "notes"
_SAMPLED = 16384


def file_name(entry: Entry) -> str:
    """The line of the cohort table keeps names apart, whatever the file system makes of their letters."""
    readable = re.sub(r"[^\w-]+", "_", entry.record)[-50:]
    return f"{entry.line:03}-{readable}.npz"


def save_product(product: Any, path: Path, notes: Sequence[str] = ()) -> None:
    arrays: dict[str, Any] = {_NOTES: np.array(notes, str)}
    for field in fields(product):
        name, value = field.name, getattr(product, field.name)
        if isinstance(value, Record):
            prefix = _prefix(name)
            signal = _narrowest(value.signal) if name == "signal" else _as_microvolts(value.signal)
            arrays |= {name: signal, f"{prefix}fs": value.fs, f"{prefix}leads": value.leads}
        elif isinstance(value, dict):
            arrays |= {f"{name}.{key}": item for key, item in value.items()}
        elif value is not None:
            arrays[name] = value
    _save(arrays, path)


def save_exclusion(reason: str, path: Path) -> None:
    _save({_EXCLUDED: reason}, path)


def load_product(kind: type[Product], path: Path) -> Product:
    """An excluded record raises its reason again. A field that was None or empty takes its default."""
    with np.load(path, allow_pickle=False) as stored:
        arrays = {name: array.item() if array.ndim == 0 else array for name, array in stored.items()}
    if _EXCLUDED in arrays:
        raise InputError(arrays[_EXCLUDED])
    values: dict[str, Any] = {}
    for field in fields(kind):  # type: ignore[arg-type]
        name, prefix = field.name, _prefix(field.name)
        if name in arrays and f"{prefix}fs" in arrays:
            signal = arrays[name] / 1000 if arrays[name].dtype == np.int16 else arrays[name]
            values[name] = Record(signal, arrays[f"{prefix}fs"], arrays[f"{prefix}leads"].tolist())
        elif name in arrays:
            values[name] = arrays[name]
        elif items := {key.partition(".")[2]: item for key, item in arrays.items() if key.startswith(f"{name}.")}:
            values[name] = items
    return kind(**values)


def load_notes(path: Path) -> list[str]:
    """The warnings of the steps so far."""
    with np.load(path, allow_pickle=False) as stored:
        return stored[_NOTES].tolist() if _NOTES in stored else []


def _prefix(name: str) -> str:
    return "" if name == "signal" else f"{name}."


def _narrowest(signal: np.ndarray) -> np.ndarray:
    """Return the signal in single precision if that loses nothing. A Record widens it again."""
    with np.errstate(over="ignore"):
        single = signal.astype(np.float32)
    return single if np.array_equal(single, signal, equal_nan=True) else signal


def _as_microvolts(signal: np.ndarray) -> np.ndarray:
    """Return the signal as 16-bit whole microvolts if that keeps every bit. They are small enough uncompressed."""
    with np.errstate(invalid="ignore", over="ignore"):
        counts = np.rint(1000 * signal).astype(np.int16)
    return counts if np.array_equal((counts / 1000).view(np.int64), signal.view(np.int64)) else _narrowest(signal)


def _save(arrays: dict[str, Any], path: Path) -> None:
    """Write what `numpy.savez` would, but compress a signal as it was recorded, whose few values pack well."""
    with atomic(path) as scratch, ZipFile(scratch, "w", compresslevel=1) as archive:
        for name, array in arrays.items():
            sample = np.ravel(array)[:_SAMPLED]
            packs = len(sample) == _SAMPLED and sample.dtype != np.int16 and 4 * len(np.unique(sample)) < _SAMPLED
            archive.compression = ZIP_DEFLATED if packs else ZIP_STORED
            with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                np.save(file, array, allow_pickle=False)
