"""What a format's reader tells of a file: its channels, and how to load a stretch of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Channel:
    """`unit` is empty, and `fs` None, where the file is silent. `fault` says why it cannot be read."""

    label: str
    unit: str
    fs: float | None
    length: int
    fault: str = ""


@dataclass(frozen=True)
class Source:
    """`load(positions, start, stop)` gives a new array of samples x channels of one rate, each in its unit.

    A file that is `all_cardiac` keeps every voltage, since a catheter's 'C4-C3' is no EEG.
    A `converted` one has been brought to mV by its reader, so no unit that the user gives applies.
    """

    channels: list[Channel]
    load: Callable[[list[int], int, int], np.ndarray]
    all_cardiac: bool = False
    converted: bool = False


def in_memory(
    values: np.ndarray,
    fs: float | None,
    labels: Sequence[str],
    units: Sequence[str],
    *,
    all_cardiac: bool = False,
    converted: bool = False,
) -> Source:
    """For a file that has to be read whole; `values` is samples x channels."""
    channels = [Channel(label, unit, fs, len(values)) for label, unit in zip(labels, units, strict=True)]

    def load(positions: list[int], start: int, stop: int) -> np.ndarray:
        return values[start:stop].take(positions, axis=1).astype(np.float64, copy=False)

    return Source(channels, load, all_cardiac, converted)


def from_columns(channels: list[Channel], columns: Sequence[np.ndarray], *, converted: bool = False) -> Source:
    """For channels that start together, but may differ in rate and length. A shorter one ends in NaN."""

    def load(positions: list[int], start: int, stop: int) -> np.ndarray:
        signal = np.full((stop - start, len(positions)), np.nan)
        for lead, position in zip(signal.T, positions, strict=True):
            held = columns[position][start:stop]
            lead[: len(held)] = held
        return signal

    return Source(channels, load, converted=converted)
