"""MATLAB files of versions 4 to 7.

Version 5 and later are walked here, because one wrong byte in such a file crashes SciPy's compiled reader.
"""

import re
import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ecgrepro.errors import InputError, warn
from ecgrepro.io import limits
from ecgrepro.io.formats import labchart
from ecgrepro.io.formats.arrays import from_array
from ecgrepro.io.samples import check_count, only_rises
from ecgrepro.io.source import Source
from ecgrepro.io.times import rate_from_interval

_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_MATRIX, _COMPRESSED = 14, 15
_CELL_CLASS, _STRUCT_CLASS, _TEXT_CLASS, _NUMBER_CLASSES = 1, 2, 4, range(6, 16)
_ENCODINGS = {1: "latin-1", 2: "latin-1", 4: "utf-16", 16: "utf-8", 17: "utf-16", 18: "utf-32"}
_COMPLEX_OR_LOGICAL = 0xA00
_RATE = re.compile(r"(?:.*\.)?(?:fs|srate|sfreq|(?:sampl(?:e|ing)_?)(?:rate|freq(?:uency)?))", re.IGNORECASE)
_LABELS = re.compile(
    r"(?:.*\.)?(?:labels|titles(?:_block1)?|leads|channels|(?:lead|sig|ch|chan|channel)_?(?:name|label)s?)",
    re.IGNORECASE,
)
_UNITS = re.compile(r"(?:.*\.)?units?(?:_block1)?", re.IGNORECASE)
# A variable's name, and its numbers or its lines of text.
_Variables = Iterator[tuple[str, np.ndarray | list[str]]]


def describe(path: Path) -> Source:
    limits.check_bytes(path, limits.MAX_SIGNAL_BYTES)
    raw = path.read_bytes()
    if raw.startswith(b"MATLAB 7.3"):
        raise InputError("MATLAB's version 7.3 is not read; save it with the option -v7")
    variables = dict(_version_4(path) if 0 in raw[:4] else _version_5(raw))
    arrays = {name: value for name, value in variables.items() if isinstance(value, np.ndarray)}
    texts = {name: value for name, value in variables.items() if isinstance(value, list)}
    if arrays.keys() >= {"data", "datastart", "dataend"}:
        return labchart.from_matlab(arrays, texts)
    rates = {float(array.item()) for name, array in arrays.items() if array.size == 1 and _RATE.fullmatch(name)}
    if "isi" in arrays and "isi_units" in texts:  # AcqKnowledge's time between samples
        rates = {rate_from_interval(arrays["isi"].item(), texts["isi_units"][0])}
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
    beside = {other: text for other, text in texts.items() if other.rpartition(".")[0] == name.rpartition(".")[0]}
    return _described(from_array(signals[name], rates.pop() if len(rates) == 1 else None), beside)


def _described(source: Source, texts: dict[str, list[str]]) -> Source:
    """Give the channels the names and units that the file lists beside them."""

    def listed(names: re.Pattern[str], *counts: int) -> list[str]:
        found = next((rows for name, rows in texts.items() if names.fullmatch(name) and len(rows) in counts), [""])
        return found * (count // len(found))

    count = len(source.channels)
    described = zip(source.channels, listed(_LABELS, count), listed(_UNITS, count, 1), strict=True)
    return replace(source, channels=[replace(channel, label=label, unit=unit) for channel, label, unit in described])


def _version_4(path: Path) -> _Variables:
    from scipy.io import loadmat, whosmat

    if any(np.prod(shape, dtype=float) > path.stat().st_size for _, shape, _ in whosmat(path)):
        raise InputError("truncated: an array is larger than the file")
    for name, array in loadmat(path).items():
        if isinstance(array, np.ndarray) and array.dtype.kind in "iuf":
            yield name, array
        elif isinstance(array, np.ndarray) and array.dtype.kind == "U":
            yield name, [line.strip(" \0") for line in array.tolist()]


def _version_5(raw: bytes) -> _Variables:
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


def _arrays(matrix: memoryview, order: str, name: str) -> _Variables:
    """Real numbers, lines of text, or those in a structure's fields. Objects and other cells are passed over."""
    parts = list(_elements(matrix, order))
    flags = struct.unpack_from(f"{order}I", parts[0][1])[0] if len(parts) > 3 else 0
    form = flags & 0xFF
    if form not in (_CELL_CLASS, _STRUCT_CLASS, _TEXT_CLASS, *_NUMBER_CLASSES) or flags & _COMPLEX_OR_LOGICAL:
        return
    _, (_, sides), (_, own_name), (kind, content), *rest = parts
    shape, name = np.frombuffer(sides, f"{order}i4"), name or bytes(own_name).decode("latin-1")
    if form in _NUMBER_CLASSES:
        yield name, np.frombuffer(content, order + _NUMBER_TYPES[kind]).reshape(shape, order="F")
    elif form == _TEXT_CLASS:
        encoding = _ENCODINGS.get(kind, "latin-1")
        letters = bytes(content).decode(encoding + {"<": "-le", ">": "-be"}[order] * (kind in (4, 17, 18)), "replace")
        # Stored column by column.
        yield name, [letters[row :: shape[0]].strip(" \0") for row in range(min(shape[0], len(letters)))] or [""]
    elif form == _CELL_CLASS and (_LABELS.fullmatch(name) or _UNITS.fullmatch(name)):
        cells = [dict(_arrays(cell, order, "cell")).get("cell") for _, cell in parts[3:]]
        yield name, [cell[0] if isinstance(cell, list) else "" for cell in cells]
    elif form == _STRUCT_CLASS and (shape == 1).all():
        (width,), ((_, names), *fields) = struct.unpack(f"{order}i", content), rest
        for at, (_, field) in enumerate(fields):
            field_name = bytes(names[at * width : (at + 1) * width]).partition(b"\0")[0].decode("latin-1")
            yield from _arrays(field, order, f"{name}.{field_name}")
