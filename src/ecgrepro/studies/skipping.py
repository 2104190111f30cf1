"""Leaving out the stretches in which no lead can be trusted."""

import numpy as np

from ecgrepro.errors import warn
from ecgrepro.io.record import Record
from ecgrepro.signal.quality import bad_stretches
from ecgrepro.signal.settings import Skipping


def untrusted_samples(record: Record, settings: Skipping) -> np.ndarray:
    """Whether each sample is to be skipped. How much is, is said in a warning, which becomes the record's note."""
    is_bad = np.zeros(len(record.signal), bool)
    if settings.skip_bad:
        for start, stop in np.round(bad_stretches(record.signal, record.fs) * record.fs).astype(int):
            is_bad[start:stop] = True
    if is_bad.any():
        warn(f"skipped {is_bad.sum() / record.fs:.0f} of {record.seconds:.0f} s, in which no lead could be trusted")
    return is_bad


def touch(is_bad: np.ndarray, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """Whether each span of samples, ends included, holds a bad one."""
    before = np.r_[0, np.cumsum(is_bad)]
    return before[np.clip(stops + 1, 0, len(is_bad))] > before[np.clip(starts, 0, len(is_bad))]
