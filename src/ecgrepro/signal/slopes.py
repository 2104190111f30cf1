"""A lead's slope at one fixed rate: the form in which the networks and the quality measure see it."""

import numpy as np
from numpy.typing import ArrayLike

from ecgrepro._runtime.kernels import light_kernel
from ecgrepro.errors import InputError
from ecgrepro.io.limits import MIN_RATE
from ecgrepro.io.record import as_columns

RATE = 120.0
BLOCK = 240  # 2 s, long enough to hold a beat at 30 a minute


def checked_leads(signal: ArrayLike, fs: float) -> np.ndarray:
    """Samples x leads, if beats can be sought in them."""
    leads = as_columns(signal)
    if not MIN_RATE <= fs < np.inf:
        raise InputError(f"beat detection needs a rate of {MIN_RATE:g} Hz or more, not {fs:g}")
    if leads.shape[1] > len(leads) > 0:
        raise InputError(f"a signal is samples x leads; one of shape {leads.shape} needs transposing")
    return leads


def checked_beats(beats: ArrayLike, length: int) -> np.ndarray:
    samples = np.asarray(beats, dtype=np.float64)
    if samples.ndim != 1 or not (np.diff(np.r_[-1, samples, length]) > 0).all() or (samples % 1).any():
        raise InputError(f"beats are whole sample numbers from 0 to {length - 1}, in ascending order")
    return samples.astype(np.int64)


def slope_of(lead: np.ndarray, fs: float) -> np.ndarray:
    """The smoothed change in each 1/120 s, in the lead's unit. It is zero in gaps, so that they leave no edge."""
    if fs < RATE:
        lead, fs = np.interp(np.arange(3 * len(lead)) / 3 - 1 / 3, np.arange(len(lead)), lead), 3 * fs
    return _slope(np.ascontiguousarray(lead), fs / RATE)


def to_ticks(samples: np.ndarray, fs: float) -> np.ndarray:
    """Sample numbers as indices of a slope."""
    return np.floor((samples + 0.5) * (RATE / fs) + 0.5).astype(np.int64)


def to_samples(ticks: np.ndarray, fs: float) -> np.ndarray:
    return np.floor(ticks * (fs / RATE))


def usual_heights(size: np.ndarray, slope: np.ndarray) -> np.ndarray:
    """For each block, the height that beats around it reach in `size`; infinite where the lead is flat."""
    starts = np.arange(0, len(size), BLOCK)
    is_live = np.logical_or.reduceat(slope != 0, starts)
    tallest = np.where(is_live, np.maximum.reduceat(size, starts), np.inf)
    # A pause holds only noise. That must not be scaled up until it passes for beats.
    heights = np.maximum(_running_median(tallest, 3), _running_median(tallest, 8) / 4)
    return np.where(is_live, heights, np.inf)


def sum_around(values: np.ndarray, times: np.ndarray, reach: float) -> np.ndarray:
    """For each of the ascending times, the sum of the values within reach."""
    running = np.concatenate([[0], values.cumsum()])
    return running[times.searchsorted(times + reach, "right")] - running[times.searchsorted(times - reach)]


def _running_median(values: np.ndarray, reach: int) -> np.ndarray:
    """Of the finite values."""
    beyond = np.full(reach, np.inf)
    around = np.arange(len(values))[:, None] + np.arange(2 * reach + 1)
    windows = np.sort(np.concatenate([beyond, values, beyond])[around])
    return windows[np.arange(len(values)), np.isfinite(windows).sum(axis=1) // 2]


@light_kernel
def _slope(lead: np.ndarray, width: float) -> np.ndarray:
    out = np.empty(int(len(lead) / width))
    previous, last, before_last = np.nan, 0.0, 0.0
    for tick in range(len(out)):
        start, stop = tick * width, (tick + 1) * width
        total = weight = out[tick] = 0.0
        for i in range(int(start), min(int(stop) + 1, len(lead))):
            share = min(i + 1.0, stop) - max(float(i), start)
            if np.isfinite(lead[i]):
                total += share * lead[i]
                weight += share
        level = total / weight if weight > 1e-6 else np.nan
        # Rounding alone must not make a flat stretch look alive.
        change = level - previous if abs(level - previous) > 1e-13 * abs(level) else 0.0
        # These weights also cancel 60 Hz hum, and all but 7% of 50 Hz.
        out[max(tick - 1, 0)] = (before_last + 2 * last + change) / 4
        previous, before_last, last = level, last, change
    return out
