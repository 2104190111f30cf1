"""NumPy archives with `signal` (samples x leads, mV), `fs` and `leads`, as the workflow's steps write them."""

import zipfile
from pathlib import Path

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.io import limits
from ecgrepro.io.formats.arrays import check_header
from ecgrepro.io.record import Record
from ecgrepro.io.source import Source, in_memory

_ARRAYS = ("signal", "fs", "leads")


def describe(path: Path) -> Source:
    record = read(path)
    units = ["mV"] * len(record.leads)
    return in_memory(record.signal, record.fs, record.leads, units, all_cardiac=True, converted=True)


def read(path: Path) -> Record:
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_SIGNAL_BYTES:
            raise InputError(f"unpacks to over {limits.MAX_SIGNAL_BYTES // 2**20:,} MB")
        names = [name.removesuffix(".npy") for name in archive.namelist() if name.endswith(".npy")]
        if not names:
            raise InputError("is a workbook or a zip archive; save the sheet as CSV, or unpack the recording")
        if not set(_ARRAYS) <= set(names):
            raise InputError(f"needs the arrays signal, fs and leads (found {', '.join(names)})")
        for name in _ARRAYS:
            with archive.open(f"{name}.npy") as member:
                check_header(member, archive.getinfo(f"{name}.npy").file_size)
    with np.load(path, allow_pickle=False) as arrays:
        return Record(arrays["signal"], float(arrays["fs"]), arrays["leads"].tolist())
