"""Bare arrays, whose rate, units and lead names come from the user. Nothing is ever unpickled."""

import math
from dataclasses import replace
from pathlib import Path
from typing import IO

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.io.samples import check_count, only_rises, without_filling
from ecgrepro.io.source import Source, in_memory

_MOST_CHANNELS = 512
_OPENING = 10_000


def describe(path: Path) -> Source:
    with path.open("rb") as file:
        check_header(file, path.stat().st_size)

    def mapped() -> np.ndarray:
        return np.load(path, mmap_mode="r", allow_pickle=False)

    def load(positions: list[int], start: int, stop: int) -> np.ndarray:
        # Mapped anew each time, or every page that was touched would stay in memory.
        return without_filling(np.array(_time_first(mapped())[start:stop, positions], np.float64, order="C"))

    return replace(from_array(mapped(), None), load=load)


def from_array(array: np.ndarray, fs: float | None) -> Source:
    values = _time_first(array)
    unknown = [""] * values.shape[1]
    source = in_memory(values, fs, unknown, unknown)
    for at, column in enumerate(values[:_OPENING].T):
        if only_rises(column.astype(np.float64)):
            source.channels[at] = replace(source.channels[at], fault="only rises, as time does")
    return replace(source, load=lambda *stretch: without_filling(source.load(*stretch)))


def check_header(file: IO[bytes], size: int) -> None:
    """Before NumPy sets aside the memory that a damaged `.npy` header asks for."""
    npy = np.lib.format
    read = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read(file)
    if dtype.hasobject:
        raise InputError("holds pickled objects, which are never loaded; save a plain array of numbers")
    promised = math.prod(shape) * dtype.itemsize
    check_count(min(promised, size - file.tell()), promised, "bytes")


def _time_first(array: np.ndarray) -> np.ndarray:
    """Samples x leads; the longer side is time."""
    if array.dtype.kind not in "iuf":
        raise InputError("the array does not hold plain real numbers")
    values = np.atleast_2d(array.squeeze())
    if values.ndim > 2 or min(values.shape) > _MOST_CHANNELS:
        raise InputError(f"an array of shape {array.shape} is not one recording of samples x leads")
    return values.T if values.shape[0] < values.shape[1] else values
