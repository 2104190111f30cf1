"""How far each lead can be trusted, second by second, and which stretches the studies leave out.

A heart repeats itself and noise does not. Each beat need only resemble one of its neighbours, and timing plays no
part, so that AF, bigeminy, tachycardia and wide or paced beats all count as good.
"""

import numpy as np
from numpy.typing import ArrayLike

from ecgrepro._runtime.run_cache import once_a_run
from ecgrepro.errors import warn
from ecgrepro.io.record import Record
from ecgrepro.signal.robust import BAND, REFRACTORY, robust_beats, similarities
from ecgrepro.signal.settings import Skipping
from ecgrepro.signal.slopes import RATE, checked_beats, checked_leads, slope_of, sum_around, to_ticks

TRUSTED = 0.6
NEIGHBOURS = 4  # either side
SMOOTHING = 2.5 * RATE
PAUSE, LONGEST_PAUSE = 3 * RATE, 10 * RATE
# From the end of the T wave to the next P wave, a clean lead is quiet.
QUIET_AFTER, QUIET_BEFORE = round(0.45 * RATE), round(0.3 * RATE)
ECHO, ECHO_LAGS = 0.75, (9, 12, 15, 18, 21, 22)  # each lag stands for the ticks either side as well
SHORTEST_GOOD_SECONDS = 3


def lead_quality(signal: ArrayLike, fs: float, beats: ArrayLike | None = None) -> np.ndarray:
    """Rate each lead over time.

    Parameters
    ----------
    signal, fs
        As for `detect_beats`.
    beats
        The beats' samples, ascending, if they are known already.

    Returns
    -------
    ndarray
        Seconds x leads, from 0 for noise, a gap or a flat line to 1 for beats that repeat exactly.
        A lead is trusted from `TRUSTED` on.
    """
    leads = checked_leads(signal, fs)
    if len(leads) < fs / 2:
        return np.zeros((int(len(leads) > 0), leads.shape[1]))
    slopes = [slope_of(lead, fs) for lead in leads.T]
    samples = robust_beats(leads, fs, slopes, BAND) if beats is None else checked_beats(beats, len(leads))
    quality = slope_quality(slopes, fs, samples)
    starts = (np.arange(len(quality)) * fs).astype(int)
    missing = np.add.reduceat(~np.isfinite(leads), starts, axis=0, dtype=np.int32)
    return np.where(missing > fs / 4, 0.0, quality)


def bad_stretches(signal: ArrayLike, fs: float, beats: ArrayLike | None = None) -> np.ndarray:
    """The stretches in which no lead can be trusted, as rows of start and stop in seconds."""
    is_bad = lead_quality(signal, fs, beats).max(axis=1, initial=0) < TRUSTED
    edges = np.flatnonzero(np.diff(is_bad, prepend=False, append=False))
    # A moment of calm inside an artefact is of no use.
    is_brief = np.diff(edges)[1::2] < SHORTEST_GOOD_SECONDS
    edges = np.r_[edges[:1], edges[1:-1][np.repeat(~is_brief, 2)], edges[-1:]]
    return np.minimum(edges, len(np.asarray(signal)) / fs).reshape(-1, 2)


@once_a_run  # finding the beats, finding the waves and skipping bad stretches all ask for it
def slope_quality(slopes: list[np.ndarray], fs: float, beats: np.ndarray) -> np.ndarray:
    """`lead_quality` from `slope_of` each lead, without regard to gaps."""
    ticks = to_ticks(beats, fs).clip(0, len(slopes[0]) - 1)
    starts = np.arange(0, len(slopes[0]), int(RATE))
    if not len(ticks):
        return np.zeros((len(starts), len(slopes)))
    middles = np.minimum(starts + RATE / 2, len(slopes[0]) - 1)
    interval = np.diff(np.r_[0, ticks, len(slopes[0])])[np.searchsorted(ticks, middles)]
    is_quiet_time = _between_beats(ticks, len(slopes[0]))
    crowd = sum_around(np.ones(len(ticks)), ticks, SMOOTHING)

    def by_second(values: np.ndarray) -> np.ndarray:
        return np.interp(middles, ticks, sum_around(values, ticks, SMOOTHING) / crowd)

    columns, around = [], (ticks + np.arange(-6, 7)[:, None]).clip(0, len(slopes[0]) - 1)
    for slope, repetition in zip(slopes, _repetitions(slopes, ticks), strict=True):
        size = np.abs(slope)
        heights = size[around].max(axis=0)
        clutter = np.maximum.reduceat(size * is_quiet_time, starts) / np.maximum(by_second(heights), 1e-300)
        # Seconds without a beat are a pause only if the lead is alive and quiet.
        is_pause = (clutter > 0) & (clutter < 0.4) & (interval <= LONGEST_PAUSE)
        calm = np.where(interval <= PAUSE, np.interp(clutter, [0.8, 1.8], [1, 0]), is_pause)
        columns.append(calm * by_second(repetition))
    return np.array(columns).T.clip(0, 1)


def _between_beats(ticks: np.ndarray, length: int) -> np.ndarray:
    starts, stops = np.r_[-QUIET_BEFORE, ticks] + QUIET_AFTER, np.r_[ticks, length] - QUIET_BEFORE
    edges = np.column_stack([starts, stops])[starts < stops].ravel()
    return np.repeat(np.arange(len(edges) + 1) % 2 == 1, np.diff(np.r_[0, edges, length]))


def _repetitions(slopes: list[np.ndarray], ticks: np.ndarray) -> np.ndarray:
    """Return each beat's likeness to the most alike of its neighbours, as leads x beats."""
    following = np.r_[ticks, np.full(NEIGHBOURS, -1)][np.arange(len(ticks))[:, None] + np.arange(1, NEIGHBOURS + 1)]
    alike = np.array([similarities(slope, ticks, following, REFRACTORY) for slope in slopes])
    best = alike.max(axis=2)
    for step in range(1, NEIGHBOURS + 1):
        best = np.maximum(best, np.roll(alike[..., step - 1], step, axis=1))
    # What recurs within the refractory period is hum, or a heart too fast to be counted.
    soon = ticks[:, None] + ECHO_LAGS
    soon[soon >= len(slopes[0]) - REFRACTORY] = -1
    echo = np.array([similarities(slope, ticks, soon, REFRACTORY // 2) for slope in slopes]).max(axis=2)
    return best * (echo < ECHO)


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
