"""A sampling rate from time stamps, which may be rounded, jittery or given once a packet."""

import re
from collections.abc import Collection

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.io import limits

SECONDS_PER = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sek", "seg", "\N{CYRILLIC SMALL LETTER ES}"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds", "мс"), 1e-3),
    **dict.fromkeys(("us", "\N{GREEK SMALL LETTER MU}s", "usec", "\N{GREEK SMALL LETTER MU}sec"), 1e-6),
    **dict.fromkeys(("micros", "microsec", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nsec", "nanos", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "minutes"), 60.0),
    **dict.fromkeys(("h", "hours"), 3600.0),
}
CLOCK = re.compile(r"(?<![\d:+])(?:(\d+):)?(\d+):(\d\d(?:[.,:]\d+)?)")
_UNEVEN = "the time column is not evenly spaced; rows are missing, repeated or out of order"
_MILLISECONDS_SINCE_1970 = 1e11
_LEAST_STAMPS = 4
_MOST_JITTER = 0.5  # seconds
_CLOCK_DRIFT = 5e-3
_NEIGHBOURS = 10


def rounded_rate(interval: float) -> float:
    """The rate for an interval in seconds. One that is written as 2,778 µs means 360 Hz."""
    whole = round(1 / interval)
    return float(whole) if whole and abs(1 / whole - interval) <= 5.01e-7 else 1 / interval


def rate_from_interval(interval: float, unit: str) -> float:
    """Return the rate for a time between samples that a header states."""
    if unit.casefold() not in SECONDS_PER or not interval > 0:
        raise InputError(f"the time between samples, {interval:g} '{unit[:20]}', is not a length in s, ms or µs")
    return rounded_rate(interval * SECONDS_PER[unit.casefold()])


def clock_seconds(stamps: Collection[str]) -> np.ndarray:
    """Times such as '17:18:48.35' or '0:01.5', with or without a date, in seconds; NaN where there is none."""
    times, has_hours = np.full(len(stamps), np.nan), False
    for row, stamp in enumerate(stamps):
        if found := CLOCK.search(stamp):
            has_hours |= bool(found[1])
            seconds = float(found[3].replace(",", ".").replace(":", "."))
            times[row] = 3600 * int(found[1] or 0) + 60 * int(found[2]) + seconds
    known = ~np.isnan(times)
    # Past midnight, past noon on a 12-hour clock, or past the hour when only minutes are shown.
    period = 12 * 3600 if has_hours else 3600
    steps = np.diff(times[known], prepend=times[known][:1])
    times[known] += np.cumsum(np.where(steps < -period / 2, -np.round(steps / period), 0)) * period
    return times


def rate_from_times(times: np.ndarray, unit: str, expected: float | None) -> tuple[float | None, np.ndarray | None]:
    """The rate, or None for a mere counter; and, if samples were lost, the sample at which each row belongs.

    The rate is `expected`, or else a whole number, if the stamps allow it.
    """
    if unit and unit.casefold() not in SECONDS_PER:
        raise InputError(f"time is in '{unit}'; use s or ms")
    if len(times) < 2:
        return None, None
    step, places = (times[-1] - times[0]) / (len(times) - 1), None
    bend = np.abs(times - np.linspace(times[0], times[-1], len(times))).max()
    if (np.abs(np.diff(times) - step) < 0.75 * step).all() and bend < step * (1 + _CLOCK_DRIFT * len(times)):
        if not unit and step == 1 and times[0] < _MILLISECONDS_SINCE_1970:
            return None, None  # milliseconds, or a sample counter
        doubt, scatter = np.ptp(np.diff(times)) / (times[-1] - times[0]), 0.0
    else:
        step, doubt, scatter, places = _fit(times)
    # The accepted rates span less than a factor of 1,000, so only one of s, ms, µs and ns can fit.
    fitting = (scale for scale in (1.0, 1e-3, 1e-6) if step * scale <= 1.001 / limits.MIN_RATE)
    seconds_per = SECONDS_PER[unit.casefold()] if unit else next(fitting, 1e-9)
    if scatter * seconds_per > _MOST_JITTER:
        raise InputError(_UNEVEN)
    fs = 1 / (step * seconds_per)
    return next((float(r) for r in (expected, round(fs)) if r and abs(r / fs - 1) <= doubt + 1e-9), float(fs)), places


def _fit(times: np.ndarray) -> tuple[float, float, float, np.ndarray | None]:
    """The step, its relative doubt, the stamps' scatter, and the rows' places if there are gaps."""
    rows, rough = _stamped_rows(times)
    stamps = times[rows] - times[rows[0]]
    excess = np.diff(stamps) - np.diff(rows) * rough
    is_by_packet = np.median(np.diff(rows)) > 1
    noise = max((1.5 if is_by_packet else 0.75) * rough, 2.5 * np.quantile(np.abs(excess), 0.75, method="lower"))
    # A late stamp is caught up with, while lost samples delay all that follow.
    delay, breaks = stamps - rows * rough, []
    for at in np.flatnonzero(np.abs(excess) > noise) + 1:
        shift = np.median(delay[at : at + _NEIGHBOURS]) - np.median(delay[max(0, at - _NEIGHBOURS) : at])
        if abs(shift) > noise and 0.5 < shift / excess[at - 1] < 2:
            breaks.append(at)
    if len(breaks) > len(rows) / _LEAST_STAMPS - 1:
        raise InputError(_UNEVEN)
    # One line through each unbroken stretch, all of one slope.
    stretch = np.searchsorted(breaks, np.arange(len(rows)), side="right")
    mean_row, mean_stamp = (np.bincount(stretch, x) / np.bincount(stretch) for x in (rows, stamps))
    x, y = rows - mean_row[stretch], stamps - mean_stamp[stretch]
    step = float(x @ y / (x @ x))
    misfit, lost = y - step * x, np.round(np.diff(mean_stamp / step - mean_row))
    bend = max(abs(np.median(part)) for part in np.array_split(misfit, min(len(rows), 10)))
    if not step > 0 or (lost < 0).any() or bend > noise + _CLOCK_DRIFT * stamps[-1] or 10 * noise > stamps[-1]:
        raise InputError(_UNEVEN)
    scatter = float(misfit.std())
    doubt = max(4 * scatter / np.sqrt(x @ x), scatter / len(times)) / step
    if not lost.any():
        return step, doubt, scatter, None
    limits.check_values(int(len(times) + lost.sum()), 100)
    skipped = np.zeros(len(times), np.int64)
    skipped[rows[breaks]] = lost
    return step, doubt, scatter, np.arange(len(times)) + np.cumsum(skipped)


def _stamped_rows(times: np.ndarray) -> tuple[np.ndarray, float]:
    """The rows at which the clock moves on, which are the starts of packets or else all; and a rough step."""
    known = np.flatnonzero(~np.isnan(times))
    if len(known) < _LEAST_STAMPS:
        raise InputError(_UNEVEN)
    marks = known[np.unique(np.linspace(0, len(known) - 1, 6).astype(int))]
    typical = np.median(np.diff(times[marks]) / np.diff(marks))
    rows = known[np.abs(np.diff(times[known], prepend=-np.inf)) > typical / 2]
    if len(rows) > 2 and rows[1] - rows[0] < rows[2] - rows[1]:
        rows = rows[1:]  # the file starts within a packet
    if len(rows) < _LEAST_STAMPS or not typical > 0:
        raise InputError(_UNEVEN)
    # Gaps lengthen a few intervals, and jitter all of them; the mean of the ordinary ones is spoilt by neither.
    steps, counts = np.diff(times[rows]), np.diff(rows)
    excess = np.abs(steps - counts * np.median(steps / counts))
    ordinary = excess <= max(5 * np.quantile(excess, 0.75, method="lower"), 0.9 * np.median(steps / counts))
    return rows, float(steps[ordinary].sum() / counts[ordinary].sum())
