"""ISHNE Holter files. Read here because the libraries load them whole."""

import struct
from pathlib import Path

import numpy as np

from ecgrepro.errors import InputError, warn
from ecgrepro.io.leads import STANDARD
from ecgrepro.io.source import Channel, Source

_HEADER_BYTES = 522
_MOST_LEADS = 12
_LEAD_CODES = dict(enumerate(("X", "Y", "Z", *STANDARD, "ES", "AS", "AI"), 2))
_LEAD_FAULT = -32768


def describe(path: Path) -> Source:
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
    if header.startswith(b"ANN"):
        raise InputError("holds ISHNE beat annotations, and no signal; give the .ecg file")
    if len(header) < _HEADER_BYTES:
        raise InputError("truncated: the header is incomplete")
    promised, _, offset = struct.unpack_from("<3i", header, 14)
    count, *codes = struct.unpack_from("<13h", header, 156)
    nanovolts = np.array(struct.unpack_from("<12h", header, 206), np.float64)
    (fs,) = struct.unpack_from("<h", header, 272)
    if not 1 <= count <= _MOST_LEADS or offset < _HEADER_BYTES:
        raise InputError("damaged: the header's number of leads, or the place of its samples, is impossible")
    length = max(0, path.stat().st_size - offset) // (2 * count)
    # Writers differ on whether the header counts one lead's samples or all of them.
    if promised not in (length, length * count):
        warn(f"the header promises {promised} samples; the {length} a lead that the file holds are read")

    def load(positions: list[int], start: int, stop: int) -> np.ndarray:
        frames = np.fromfile(path, "<i2", (stop - start) * count, offset=offset + 2 * count * start)
        digital = frames.reshape(-1, count).take(positions, axis=1)
        signal = digital * (nanovolts[positions] / 1e6)
        signal[digital == _LEAD_FAULT] = np.nan
        return signal

    labels = [_LEAD_CODES.get(code, f"ECG {number}") for number, code in enumerate(codes[:count], 1)]
    faults = ["" if step > 0 else "no calibration" for step in nanovolts]
    return Source([Channel(x, "mV", fs, length, faults[at]) for at, x in enumerate(labels)], load, converted=True)
