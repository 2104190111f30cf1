"""RR intervals that can be trusted, and the premature beats among them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecgrepro.io.record import Record
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.templates import beat_windows, unit_shapes

SHORTEST, LONGEST = 0.25, 2.5
ECTOPIC_DEVIATION = 0.2
USUAL_SHAPE = 0.75
_BEATS_A_TEMPLATE = 300


@dataclass(frozen=True)
class Rhythm:
    """For each beat: its time in s, the interval that ends at it, and its likeness to the usual QRS.

    `intervals` is NaN across a gap, a pause or an artefact. `likeness` is beats x leads.
    """

    times: np.ndarray
    intervals: np.ndarray
    likeness: np.ndarray


def measure_rhythm(record: Record, beats: np.ndarray) -> Rhythm:
    times = beats / record.fs
    if len(beats) < 3:
        return Rhythm(times, np.full(len(beats), np.nan), np.zeros((len(beats), len(record.leads))))
    intervals = np.diff(times, prepend=np.nan)
    half = round(0.1 * record.fs)
    # A lead at a time, so that no filtered copy of the whole record is held.
    windows = np.dstack([beat_windows(bandpass(x, record.fs, 1.0, 25.0), beats, half, half) for x in record.signal.T])
    likeness = np.empty((len(beats), len(record.leads)))
    for part in np.array_split(np.arange(len(beats)), max(1, len(beats) // _BEATS_A_TEMPLATE)):
        # In bigeminy half the beats are ectopic, so only those that came on time shape the template.
        on_time = part[intervals[part] >= np.nanmedian(intervals[part])]
        for lead in range(len(record.leads)):
            likeness[part, lead] = _likeness(windows[part, :, lead], np.median(windows[on_time, 1:-1, lead], axis=0))

    # One odd beat is an ectopic; a crowd of them, in every lead, is an artefact.
    is_odd = likeness.max(axis=1) < USUAL_SHAPE
    in_crowd = running(np.mean, is_odd, 9) > 0.6
    is_artefact = in_crowd | (is_odd & running(np.any, in_crowd, 9))
    missing = np.cumsum(np.isnan(record.signal).all(axis=1))[beats]
    spans_gap = np.diff(missing, prepend=0) > 0.05 * record.fs
    is_sound = _is_possible(intervals) & ~spans_gap & ~is_artefact & ~np.roll(is_artefact, 1)
    return Rhythm(times, np.where(is_sound, intervals, np.nan), likeness)


def sound_intervals(times: np.ndarray) -> np.ndarray:
    """Of beats without a signal: the interval that ends at each, or NaN if no heart makes one so short or long."""
    intervals = times - np.concatenate([[np.nan], times[:-1]])
    return np.where(_is_possible(intervals), intervals, np.nan)


def kept_intervals(times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return when each of the sound intervals ends, and its length."""
    intervals = times[1:] - times[:-1]
    is_sound = _is_possible(intervals)
    return times[1:][is_sound], intervals[is_sound]


def plain_median(values: np.ndarray) -> float:
    """Return `np.median` of some finite values, without the checks that are most of its time on a few hundred."""
    ordered = np.sort(values)
    return (ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2


def _is_possible(intervals: np.ndarray) -> np.ndarray:
    return (intervals >= SHORTEST) & (intervals <= LONGEST)


def handle_ectopics(times: np.ndarray, intervals: np.ndarray, handling: str) -> tuple[np.ndarray, np.ndarray]:
    """Sound intervals, with those 20% off the local median kept, removed or interpolated."""
    times, intervals = times[np.isfinite(intervals)], intervals[np.isfinite(intervals)]
    if handling == "keep" or not len(times):
        return times, intervals
    is_normal = np.abs(intervals / running(np.median, intervals, 11) - 1) <= ECTOPIC_DEVIATION
    if handling == "remove" or not is_normal.any():
        return times[is_normal], intervals[is_normal]
    return times, np.interp(times, times[is_normal], intervals[is_normal])


def running(statistic: Callable[..., np.ndarray], values: np.ndarray, width: int) -> np.ndarray:
    return statistic(sliding_window_view(np.pad(values, width // 2, mode="reflect"), width), axis=1)


def _likeness(windows: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """The best of three alignments: at 128 Hz, one sample's jitter spoils a narrow QRS's correlation."""
    template = unit_shapes(usual[None])[0]
    return np.max([unit_shapes(windows[:, k : k + len(template)]) @ template for k in range(3)], axis=0)
