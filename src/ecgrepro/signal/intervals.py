"""RR intervals that can be trusted, and the premature beats among them. Settings were chosen on MIT-BIH DS1."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecgrepro.io.record import Record
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.templates import beat_windows, unit_shapes

SHORTEST, LONGEST = 0.25, 2.5
ECTOPIC_DEVIATION = 0.2
USUAL_SHAPE = 0.75
_BEATS_A_TEMPLATE = 300
PREMATURE = 0.88
IRREGULARITY_MARGIN = 4.0
SAME_QRS = 0.9
RUN_GOES_ON = 0.8
LONGEST_RUN = 60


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


class Ectopy(NamedTuple):
    """For each beat: whether it is premature and atrial, premature and ventricular, or follows an atrial one."""

    atrial: np.ndarray
    ventricular: np.ndarray
    in_run: np.ndarray


def find_ectopy(rhythm: Rhythm) -> Ectopy:
    intervals = rhythm.intervals
    sound = np.flatnonzero(np.isfinite(intervals))
    atrial, early = np.zeros(len(intervals), bool), np.zeros(len(intervals), bool)
    if len(sound) < 10:
        return Ectopy(atrial, early, atrial)
    # Each lead has a say in proportion to how steady its beats are.
    trust = 1 / np.maximum(1 - np.quantile(rhythm.likeness, 0.7, axis=0), 0.002)
    likeness = rhythm.likeness @ trust / trust.sum()
    is_usual = likeness >= min(SAME_QRS, 1 - 6 * (1 - np.quantile(likeness, 0.7)))

    rr = intervals[sound]
    # Pairs are averaged first, so that bigeminy does not pull the reference to one of its two lengths.
    reference = running(np.median, (rr + np.r_[rr[0], rr[:-1]]) / 2, 9)
    reference = np.r_[np.full(4, reference[0]), reference[:-4]]
    jitter = running(lambda x, axis: np.quantile(x, 0.3, axis=axis), np.abs(np.diff(rr, prepend=rr[0])), 61)
    cut = reference - np.clip(IRREGULARITY_MARGIN * jitter, (1 - PREMATURE) * reference, 0.3 * reference)
    is_abrupt = rr < PREMATURE * np.r_[rr[0], rr[:-1]]
    rebounds = np.r_[rr[1:], rr[-1]] > rr / PREMATURE
    k = 0
    while k < len(rr):
        stop = k + 1
        if rr[k] < cut[k] and is_abrupt[k]:
            while stop < min(len(rr), k + LONGEST_RUN) and rr[stop] < RUN_GOES_ON * reference[k]:
                stop += 1
            # Sinus arrhythmia eases back; after an ectopic beat or run there is a pause.
            early[sound[k:stop]] = rebounds[stop - 1] or rr[k] < 0.75 * reference[k]
        k = stop
    atrial = early & is_usual
    return Ectopy(atrial, early & ~is_usual, atrial & np.r_[False, atrial[:-1]])
