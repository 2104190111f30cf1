"""NumPy archives with `signal` (samples x leads, mV), `fs` and `leads`, as the workflow's steps write them."""

import zipfile
from pathlib import Path

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.io import limits
from ecgrepro.io.record import Record


def read(path: Path) -> Record:
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_SIGNAL_BYTES:
            raise InputError(f"unpacks to over {limits.MAX_SIGNAL_BYTES // 2**20:,} MB")
    with np.load(path, allow_pickle=False) as arrays:
        if not {"signal", "fs", "leads"} <= set(arrays):
            raise InputError(f"needs the arrays signal, fs and leads (found {', '.join(arrays)})")
        return Record(arrays["signal"], float(arrays["fs"]), arrays["leads"].tolist())
