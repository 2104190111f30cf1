"""From a path to a Record: tell the format, read it, complete the limb leads, and check it."""

import os
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ecgrepro.errors import InputError, collected_warnings, naming, warn
from ecgrepro.io import limits
from ecgrepro.io.leads import FROM_I_AND_II, LIMB, STANDARD
from ecgrepro.io.record import Record
from ecgrepro.io.resample import resample
from ecgrepro.io.text import peek

_CHECKED_SAMPLES = 200_000
_EINTHOVEN_TOLERANCE = 0.1
_PLAUSIBLE_MILLIVOLTS = (0.01, 100.0)


def read_record(path: str | os.PathLike[str], fs: float | None = None, *, units: str | None = None) -> Record:
    """Read a WFDB, Bard, CardioLab, MUSE, EDF, DICOM or text recording.

    Parameters
    ----------
    path
        The file. For WFDB, the header, the signal file or the name without a suffix.
    fs
        The rate of the result, in Hz. A file that states no rate is taken to be at `fs`;
        one that states another is resampled.
    units
        "V", "mV" or "uV", for a file that states none.

    Returns
    -------
    Record
        In mV, with standard lead names. Missing limb leads are derived from any two.

    Raises
    ------
    InputError
        With the file's name and the cause. Doubts are issued as `InputWarning`.
    """
    record = _read(Path(path), fs, units)
    if fs is None or fs == record.fs:
        return record
    with naming(path):
        limits.check_extent(int(np.ceil(record.seconds * fs)), len(record.leads), fs)
    return resample(record, fs)


def read_as_stated(path: str | os.PathLike[str], rate: float | None, units: str | None) -> Record:
    """Like `read_record`, but `rate` is a statement about the file, which must not contradict it."""
    record = _read(Path(path), rate, units)
    if rate is not None and abs(rate / record.fs - 1) > 1e-3:
        raise InputError(f"{path}: the file says {record.fs:g} Hz, but the rate was given as {rate:g} Hz")
    return record


def source_files(path: Path) -> list[Path]:
    """Every file that reading `path` opens."""
    from ecgrepro.io.formats.wfdb_pair import signal_files

    if header := wfdb_header(path):
        return [header, *signal_files(header)]
    return _cardiolab_pair(path) or [path]


def wfdb_header(path: Path) -> Path | None:
    if path.suffix.lower() in (".hea", ".dat", ".mat"):
        return _sibling(path, ".hea")
    bare = Path(f"{path}.hea")
    return bare if bare.is_file() and not path.is_file() else None


def _sibling(path: Path, suffix: str) -> Path | None:
    return next((p for p in (path.with_suffix(suffix), path.with_suffix(suffix.upper())) if p.is_file()), None)


def _cardiolab_pair(path: Path) -> list[Path] | None:
    if path.suffix.lower() not in (".txt", ".inf"):
        return None
    samples, description = _sibling(path, ".txt"), _sibling(path, ".inf")
    return [samples, description] if samples and description else None


def _read(path: Path, rate: float | None, units: str | None) -> Record:
    with naming(path), collected_warnings() as doubts:
        kind, reader = _reader(path, rate, units)
        try:
            record = reader()
        except (InputError, OSError, MemoryError, ImportError):
            raise
        except Exception as error:
            # Format libraries fail on damaged files with every kind of exception. Their
            # messages can quote the header, patient's name and all, so they are not passed on.
            raise InputError(f"damaged, or not valid {kind} ({type(error).__name__})") from None
        limits.check_extent(len(record.signal), len(record.leads), record.fs)
        record = _complete_limb_leads(record, _check(record))
    for doubt in doubts:
        warn(f"{path}: {doubt}")
    return record


def _reader(path: Path, rate: float | None, units: str | None) -> tuple[str, Callable[[], Record]]:
    from ecgrepro.io.formats import bard, cardiolab, columns, muse, wfdb_pair

    if header := wfdb_header(path):
        return "WFDB", lambda: wfdb_pair.read(header, units)
    if not path.is_file():
        raise InputError("is a folder, not a recording" if path.is_dir() else "no such file")
    limits.check_bytes(path, limits.MAX_SIGNAL_BYTES)
    if pair := _cardiolab_pair(path):
        return "CardioLab text", lambda: cardiolab.read(pair[0], pair[1], units)
    start, suffix = peek(path), path.suffix.lower()
    if start.startswith("PK") and suffix == ".npz":
        from ecgrepro.io.formats import npz

        return "NumPy archive", lambda: npz.read(path)
    if start[128:132] == "DICM" or suffix == ".dcm":
        from ecgrepro.io.formats import dicom

        return "DICOM", lambda: dicom.read(path, units)
    if suffix == ".edf" or (start.startswith("0       ") and "\n" not in start[:256]):
        from ecgrepro.io.formats import edf

        return "EDF", lambda: edf.read(path, units)
    if start.lstrip().startswith("<"):
        return "MUSE XML", lambda: muse.read(path, units)
    if re.search(r"(?:^|[\r\n])\s*\[header\]", start, re.IGNORECASE):
        return "Bard text", lambda: bard.read(path)
    if suffix == ".inf" or suffix == ".mat" or (suffix == ".dat" and "\0" in start):
        raise InputError(f"needs {path.stem}{'.txt' if suffix == '.inf' else '.hea'} beside it")
    return "text columns", lambda: columns.read(path, rate, units)


def _check(record: Record) -> dict[str, str]:
    """Warn of what looks wrong, and return the unusable leads."""
    unusable = record.unusable_leads()
    if len(unusable) == len(record.leads):
        raise InputError("every lead is flat or empty")
    for reason in dict.fromkeys(unusable.values()):
        warn(f"lead {', '.join(x for x in unusable if unusable[x] == reason)} is {reason}, and is not used")
    usable = [i for i, name in enumerate(record.leads) if name not in unusable]
    if gaps := sum(int(np.isnan(record.signal[:, i]).sum()) for i in usable):
        warn(f"{gaps} sample(s) are missing (NaN)")
    thinned = record.signal[:: 1 + len(record.signal) // _CHECKED_SAMPLES, usable]
    swing = np.fmax.reduce(np.fmax.reduce(thinned) - np.fmin.reduce(thinned))
    if not _PLAUSIBLE_MILLIVOLTS[0] <= swing <= _PLAUSIBLE_MILLIVOLTS[1]:
        warn(f"the signal spans {swing:.3g} mV, which no ECG does; check its units")
    names = [record.leads[i] for i in usable]
    if {"I", "II", "III"} <= set(names):
        limb = thinned[:, [names.index(name) for name in LIMB[:3]]]
        limb = limb[np.isfinite(limb).all(axis=1)]
        if len(limb) > 1:
            misfit = np.std(limb @ [1, -1, 1]) / max(limb.std(axis=0).max(), 1e-12)
            if misfit > _EINTHOVEN_TOLERANCE:
                warn(f"II differs from I + III by {misfit:.0%} (Einthoven's law); check gains and labels")
    return unusable


def _complete_limb_leads(record: Record, unusable: dict[str, str]) -> Record:
    known = [name for name in LIMB if name in record.leads and name not in unusable][:2]
    if len(known) < 2:
        return record
    names = [name for name in STANDARD if name in LIMB or name in record.leads]
    names += [name for name in record.leads if name not in STANDARD]
    if names == record.leads:
        return record
    to_i_and_ii = np.linalg.inv([FROM_I_AND_II[name] for name in known])
    first, second = (record.signal[:, record.leads.index(name)] for name in known)
    signal = np.empty((len(record.signal), len(names)))
    for column, name in enumerate(names):
        if name in record.leads:
            signal[:, column] = record.signal[:, record.leads.index(name)]
        else:
            a, b = FROM_I_AND_II[name] @ to_i_and_ii
            signal[:, column] = a * first + b * second
    return Record(signal, record.fs, names)
