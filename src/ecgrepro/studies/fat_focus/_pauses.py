"""Finding a tachycardia's P wave at a pause, when it lies on the T wave in every ordinary beat.

If the pause comes from a P wave that was not conducted, the next P wave stands clear. If the tachycardia has stopped,
its last T wave has no P wave on it, and subtracting that from an ordinary beat leaves the P wave.
"""

import numpy as np

from ecgrepro.io.record import Record
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.templates import beat_windows

AFTER_PAUSE, SUBTRACTED = "after a pause", "T wave subtracted"
_LONGEST_CYCLE = 0.6  # s; a rhythm under 100 a minute is no tachycardia
_STEADY, _PAUSE = 0.12, 1.4  # as shares of the usual interval
_LEAST_MV, _EDGE = 0.05, 0.12  # a wave's size, and the share of that at which it ends
_SHORTEST, _LONGEST = 0.05, 0.2  # s, of a P wave


def p_wave_at_pause(record: Record, peaks: np.ndarray, onset: float) -> tuple[np.ndarray, str] | None:
    """Return the P wave as samples x leads, and how it was found; or None if no pause shows it.

    `peaks` are the beats' samples, and `onset` is how many samples before them the QRS starts.
    """
    intervals = np.diff(peaks)
    if len(intervals) < 5 or (cycle := float(np.median(intervals))) > _LONGEST_CYCLE * record.fs:
        return None
    ratio = intervals / cycle
    is_steady = np.abs(ratio - 1) < _STEADY
    is_pause = (ratio > _PAUSE) & np.r_[False, is_steady[:-1]]
    if not is_pause.any() or is_steady.mean() < 0.5:
        return None
    signal, fs = bandpass(record.signal, record.fs, None, 30.0), record.fs

    def typical(beats: np.ndarray, start: float, stop: float) -> np.ndarray:
        """Return the median stretch between two distances from these beats, without the line between its ends."""
        windows = beat_windows(signal, beats, -round(start), round(stop))
        return np.median(windows - np.linspace(windows[:, 0], windows[:, -1], windows.shape[1], axis=1), axis=0)

    goes_on = is_pause & np.r_[is_steady[1:], False]
    # A P wave that is blocked leaves the atria in step. Any other pause may end in a sinus beat.
    is_blocked = goes_on & (np.abs(ratio - ratio.round()) < 0.08)
    if not is_blocked.any():
        span = 0.08 * fs, cycle - onset
        difference = typical(peaks[:-1][is_steady], *span) - typical(peaks[:-1][is_pause], *span)
        # If the P wave has only moved, as in Wenckebach block, it leaves a wave and its negative, which cancel.
        is_one_wave = np.linalg.norm(difference.sum(axis=0)) > 0.5 * np.linalg.norm(difference, axis=1).sum()
        if is_one_wave and (wave := _largest_wave(difference, fs)) is not None:
            return wave, SUBTRACTED
        is_blocked = goes_on & (ratio < 2)
    if not is_blocked.any():
        return None
    clear = min(0.3 * fs, intervals[is_blocked].min() - cycle)
    wave = _largest_wave(typical(peaks[1:][is_blocked], -onset - clear, -onset), fs)
    return None if wave is None else (wave, AFTER_PAUSE)


def _largest_wave(stretch: np.ndarray, fs: float) -> np.ndarray | None:
    """Return the part of a stretch around its largest deflection, if that has the size and length of a P wave."""
    size = np.linalg.norm(stretch, axis=1)
    peak, low = int(size.argmax()), np.flatnonzero(size <= max(_EDGE * size.max(), 1.5 * np.quantile(size, 0.25)))
    start, stop = low[low < peak].max(initial=0), low[low > peak].min(initial=len(size) - 1)
    is_p_wave = np.abs(stretch[peak]).max() >= _LEAST_MV and _SHORTEST <= (stop - start) / fs <= _LONGEST
    return stretch[start : stop + 1] if is_p_wave else None
