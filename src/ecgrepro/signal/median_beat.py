"""A record's median beat, with the median place of each wave's boundaries."""

import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

from ecgrepro.errors import InputError
from ecgrepro.io.record import Record
from ecgrepro.signal.delineation import isoelectric
from ecgrepro.signal.templates import beat_windows

BEFORE, AFTER = 0.45, 0.65  # seconds around the R peak


class MedianBeat(NamedTuple):
    """`bounds` has the columns of `delineate`, in samples of `beat`. A wave that most beats lack is NaN.

    `interval` is the median time between beats, in seconds.
    """

    beat: Record
    bounds: pd.Series
    interval: float

    def between(self, start: str, stop: str) -> Record | None:
        """Return the stretch between two boundaries, or None if either is missing."""
        if not self.bounds[start] + 1 < self.bounds[stop]:
            return None
        part = self.beat.signal[max(0, int(self.bounds[start])) : int(self.bounds[stop]) + 1]
        return Record(part, self.beat.fs, self.beat.leads)


def median_beat(record: Record, waves: pd.DataFrame) -> MedianBeat:
    """Return the median of the beats in `waves`, without their baseline. A lead counts only where it has samples."""
    if not len(waves):
        raise InputError("no beat was found")
    peaks, before = waves["r_peak"].to_numpy(int), round(BEFORE * record.fs)
    level = np.where(np.isnan(record.signal), np.nan, isoelectric(record, waves["qrs_onset"].to_numpy()))
    windows = beat_windows(level, peaks, before, round(AFTER * record.fs))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # a lead that no beat has at some instant
        signal = np.nanmedian(windows, axis=0) if np.isnan(windows).any() else np.median(windows, axis=0)
    offsets = waves.sub(peaks, axis=0)
    bounds = (offsets.median() + before).round().where(offsets.notna().mean() >= 0.5)
    interval = np.median(np.diff(peaks)) / record.fs if len(peaks) > 1 else np.nan
    return MedianBeat(Record(signal, record.fs, record.leads), bounds, float(interval))
