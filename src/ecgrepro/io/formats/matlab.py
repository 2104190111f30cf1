"""MATLAB files of versions 4 to 7.

Version 5 and later are walked here, because one wrong byte in such a file crashes SciPy's compiled reader.
"""

import re
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ecgrepro.errors import InputError, warn
from ecgrepro.io import limits
from ecgrepro.io.formats.arrays import from_array
from ecgrepro.io.samples import check_count, only_rises
from ecgrepro.io.source import Source

_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_MATRIX, _COMPRESSED = 14, 15
_STRUCT_CLASS, _NUMBER_CLASSES = 2, range(6, 16)
_COMPLEX_OR_LOGICAL = 0xA00
_RATE = re.compile(r"(?:.*\.)?(?:fs|srate|sfreq|(?:sampl(?:e|ing)_?)(?:rate|freq(?:uency)?))", re.IGNORECASE)


def describe(path: Path) -> Source:
    limits.check_bytes(path, limits.MAX_SIGNAL_BYTES)
    raw = path.read_bytes()
    if raw.startswith(b"MATLAB 7.3"):
        raise InputError("MATLAB's version 7.3 is not read; save it with the option -v7")
    arrays = dict(_version_4(path) if 0 in raw[:4] else _version_5(raw))
    rates = {float(array.item()) for name, array in arrays.items() if array.size == 1 and _RATE.fullmatch(name)}
    signals = {
        name: array for name, array in arrays.items() if array.size >= limits.MIN_RATE and not only_rises(array.ravel())
    }
    signals = {name: signals[name] for name in signals if re.search("e[ck]g", name, re.IGNORECASE)} or signals
    if not signals:
        raise InputError("holds no array of numbers that could be a signal")
    name, *others = sorted(signals, key=lambda name: -signals[name].size)
    if others and signals[others[0]].size == signals[name].size:
        raise InputError(f"the arrays {name} and {others[0]} could each be the ECG; save one, of samples x leads")
    if others:
        warn(f"its largest array, {name}, is read, and not {', '.join(others)}")
    return from_array(signals[name], rates.pop() if len(rates) == 1 else None)


def _version_4(path: Path) -> Iterator[tuple[str, np.ndarray]]:
    from scipy.io import loadmat, whosmat

    if any(np.prod(shape, dtype=float) > path.stat().st_size for _, shape, _ in whosmat(path)):
        raise InputError("truncated: an array is larger than the file")
    for name, array in loadmat(path).items():
        if isinstance(array, np.ndarray) and array.dtype.kind in "iuf":
            yield name, array


def _version_5(raw: bytes) -> Iterator[tuple[str, np.ndarray]]:
    order = {b"IM": "<", b"MI": ">"}.get(raw[126:128])
    if not order:
        raise InputError("truncated, or not a MATLAB file")
    room = limits.MAX_SIGNAL_BYTES
    for kind, body in _elements(memoryview(raw)[128:], order):
        if kind == _COMPRESSED:
            _, size = struct.unpack(f"{order}II", zlib.decompressobj().decompress(body, 8))
            if (room := room - size) < 0:
                raise InputError(f"unpacks to over {limits.MAX_SIGNAL_BYTES // 2**20:,} MB")
            stream = zlib.decompressobj()
            unpacked = stream.decompress(body, size + 16)
            if not stream.eof:
                raise InputError("damaged: a compressed array does not end where it should")
            kind, body = next(_elements(memoryview(unpacked), order))
        if kind == _MATRIX:
            yield from _arrays(body, order, "")


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # up to four bytes are packed into the tag
            yield kind & 0xFFFF, data[at + 4 : at + 4 + min(4, kind >> 16)]
            at += 8
        else:
            check_count(min(size, len(data) - at - 8), size, "bytes of an array")
            yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _arrays(matrix: memoryview, order: str, name: str) -> Iterator[tuple[str, np.ndarray]]:
    """A matrix of real numbers, or those in a structure's fields. Text, cells and objects are passed over."""
    parts = list(_elements(matrix, order))
    flags = struct.unpack_from(f"{order}I", parts[0][1])[0] if parts else 0
    if flags & 0xFF not in (_STRUCT_CLASS, *_NUMBER_CLASSES) or flags & _COMPLEX_OR_LOGICAL:
        return
    _, (_, sides), (_, own_name), (kind, content), *rest = parts
    shape, name = np.frombuffer(sides, f"{order}i4"), name or bytes(own_name).decode("latin-1")
    if flags & 0xFF != _STRUCT_CLASS:
        yield name, np.frombuffer(content, order + _NUMBER_TYPES[kind]).reshape(shape, order="F")
    elif (shape == 1).all():
        (width,), ((_, names), *fields) = struct.unpack(f"{order}i", content), rest
        for at, (_, field) in enumerate(fields):
            field_name = bytes(names[at * width : (at + 1) * width]).partition(b"\0")[0].decode("latin-1")
            yield from _arrays(field, order, f"{name}.{field_name}")
