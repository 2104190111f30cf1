"""Placing a table's intervals in time. Its time stamps show where beats were lost, and whether a row is a beat."""

import numpy as np

from ecgrepro.errors import InputError, warn

# A gap is only inserted once it is this long, so that it cannot be taken for one long interval.
_LEAST_GAP = 3.0
_FASTEST_HEART = 0.3  # seconds between beats
_STAMP_UNITS = np.array([86400, 1, 1e-3, 1e-6, 1e-9])


def placed_beats(intervals: np.ndarray, stamps: np.ndarray | None, seconds_per: float | None) -> np.ndarray:
    """Return beat times from 0, in seconds. `stamps` has one for each interval, in a unit of `seconds_per` if known."""
    if stamps is None or len(stamps) < 3 or not np.ptp(stamps):
        _refuse_held_values(intervals)
        return np.r_[0, np.cumsum(intervals)]
    steps = np.diff(stamps)
    if seconds_per is None:
        usual = np.mean(np.minimum(np.abs(steps), 5 * np.median(np.abs(steps[steps != 0]))))
        seconds_per = _STAMP_UNITS[np.abs(np.log(usual * _STAMP_UNITS / 0.5)).argmin()]
    stamps, steps = (stamps - stamps[0]) * seconds_per, steps * seconds_per
    if steps.min() < -_LEAST_GAP:
        raise InputError(f"its time stamps go back by {-steps.min():.0f} s; put the rows in order, or split the file")
    step = float(np.median(steps[steps > 0]))
    slack, is_regular = _LEAST_GAP + 2 * step, np.abs(steps - step) < 0.25 * step
    drift = np.cumsum(np.where(is_regular, steps - intervals[1:], 0))
    if is_regular.mean() > 0.98 and np.ptp(drift) > slack:
        if step > _FASTEST_HEART:
            raise InputError(f"{_mismatch(intervals, stamps)}: it logs a value every {step:.2g} s, not each beat")
        warn(f"its time stamps show each interval repeated every {step:.2g} s; the repeats are dropped")
        intervals, stamps = _without_repeats(intervals, stamps)
    ends = np.cumsum(intervals)
    # A late stamp is caught up with, while lost beats delay all that follow.
    lag = np.minimum.accumulate((stamps - ends)[::-1])[::-1]
    if np.median((stamps - ends)[:9]) - lag[0] > slack + 0.03 * stamps[-1]:
        raise InputError(f"{_mismatch(intervals, stamps)}; are rows repeated?")
    return _with_gaps(ends, lag - np.median(lag[:3]), max(_LEAST_GAP, 1.5 * step))


def _mismatch(intervals: np.ndarray, stamps: np.ndarray) -> str:
    return f"its intervals add up to {intervals.sum():,.0f} s, and its time stamps span {stamps[-1]:,.0f} s"


def _refuse_held_values(intervals: np.ndarray) -> None:
    runs = np.diff(np.flatnonzero(np.diff(intervals)))
    if len(np.unique(intervals)) > 20 and np.median(runs) >= 3:
        raise InputError("each interval repeats over several rows, so a row is not a beat; add a time column")


def _without_repeats(intervals: np.ndarray, stamps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A value stays until the next beat. One that stays for longer was two or three equal intervals in a row."""
    starts = np.flatnonzero(np.diff(intervals, prepend=np.nan) != 0)
    values, began = intervals[starts], stamps[starts]
    shown = np.diff(began, append=stamps[-1]) - np.r_[values[1:], 0]
    rows = np.diff(starts, append=len(stamps)) * np.median(np.diff(stamps))
    counts = 1 + np.round(np.minimum(shown, rows) / values).clip(0).astype(int)
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.repeat(values, counts), np.repeat(began, counts) + within * np.repeat(values, counts)


def _with_gaps(ends: np.ndarray, lag: np.ndarray, least: float) -> np.ndarray:
    """Return the beats, with a gap wherever they have fallen `least` seconds behind their stamps."""
    pieces, start, shift = [np.zeros(1)], 0, 0.0
    while (stop := int(np.searchsorted(lag, shift + least, "right"))) < len(ends):
        pieces += [ends[start:stop] + shift, ends[stop - 1 : stop] + lag[stop]]
        start, shift = stop, lag[stop]
    if shift:
        warn(f"its time stamps show {len(pieces) // 2} gap(s) without beats, {shift:,.0f} s in all")
    return np.concatenate([*pieces, ends[start:] + shift])
