"""Signs that AF is near, from beat times alone. Everything is weighted by recency, so a window may have any length."""

from typing import Any

import numpy as np

from ecgrepro._runtime.kernels import kernel
from ecgrepro.signal.intervals import kept_intervals, plain_median

RECENCY_SECONDS = {"15s": 15.0, "1min": 60.0, "5min": 300.0, "30min": 1800.0}
_CONSTANTS = np.array(list(RECENCY_SECONDS.values()))
PREMATURE, FULL_PAUSE = 0.85, 0.95
LEAST_INTERVALS = 30
_KINDS = ("reset", "paused", "run")
NAMES = (
    *(f"{kind}_{span}" for kind in _KINDS for span in RECENCY_SECONDS),
    *(f"{name}_{span}" for name in ("unsteady", "jitter") for span in RECENCY_SECONDS),
    "rr_level",
    "rr_shift",
)


def timing_features(times: np.ndarray, seconds: float) -> dict[str, float]:
    """An early beat is `reset` if less than a full pause follows, as when the sinus node is reset by an atrial one.

    It is `paused` if the pause makes up for it, as after a ventricular one, and `run` if it follows another early beat.
    Each is a logarithm of its recent share of beats. `unsteady` is the mean change between intervals, and `jitter`
    the same without the large changes, both relative to the usual interval.
    """
    ends, rr = kept_intervals(times)
    if len(rr) < LEAST_INTERVALS:
        return dict.fromkeys(NAMES, np.nan)
    age, (usual, signs) = seconds - ends, _signs(rr)
    weights = np.exp((age[-1] - age) / _CONSTANTS[:, None])
    features = _from_shares(signs @ weights.T / weights.sum(axis=1))
    recent = np.log(plain_median(usual[age <= age[-1] + 60]))
    features |= {"rr_level": recent, "rr_shift": recent - np.log(plain_median(usual))}
    return {name: float(features[name]) for name in NAMES}


def running_features(times: np.ndarray, starts: np.ndarray, stops: np.ndarray) -> dict[str, np.ndarray]:
    """Return the recency-weighted `timing_features` of many windows, from one pass over the beats.

    A window's sum is the running sum at its end, less what is left of the running sum at its start. Nothing after a
    window's end enters it. Its first few beats are judged against those before it, which `timing_features` lacks.
    """
    ends, rr = kept_intervals(times)
    signs = np.column_stack([*_signs(rr)[1], np.ones(len(rr))])
    before, last = np.searchsorted(ends, starts), np.searchsorted(ends, stops, "right") - 1
    first, shares = np.minimum(before, last), []
    for constant in _CONSTANTS:
        running = _decaying_sums(signs, np.exp(-np.diff(ends, prepend=ends[0]) / constant))
        sums = running[last] - running[first] * np.exp((ends[first] - ends[last]) / constant)[:, None]
        # Whether a pause follows the last beat is not known yet.
        sums[:, :2] += signs[last, 1:2] * [1, -1]
        shares.append(sums[:, :-1].clip(0).T / np.where(last - first >= LEAST_INTERVALS, sums[:, -1], np.nan))
    return _from_shares(np.stack(shares, axis=1))


def _from_shares(shares: np.ndarray) -> dict[str, Any]:
    """Return the features, given the weighted means of the signs: signs x time constants, and any further axis."""
    # One such beat in the time constant, or in five minutes at most, is where the logarithm starts to count.
    kinds = np.log1p(shares[:3].swapaxes(1, -1) * np.minimum(_CONSTANTS, 300)).swapaxes(1, -1)
    values = np.concatenate([*kinds, np.log(shares[3] + 0.01), np.log(shares[4] + 0.005)])
    return dict(zip(NAMES[:-2], values, strict=True))


@kernel
def _decaying_sums(values: np.ndarray, decay: np.ndarray) -> np.ndarray:
    sums = values.copy()
    for row in range(1, len(sums)):
        for column in range(sums.shape[1]):
            sums[row, column] += decay[row] * sums[row - 1, column]
    return sums


def _signs(rr: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the usual length just before each interval, and a row for each sign: the three kinds, and two changes."""
    before, after = np.concatenate([rr[:1], rr[:-1]]), np.concatenate([rr[1:], rr[-1:]])
    # Pairs are averaged first, so that bigeminy does not pull the reference to one of its two lengths.
    pairs = (rr + before) / 2
    usual = _medians_of_eleven(np.concatenate([pairs.take(np.arange(11, 0, -1), mode="clip"), pairs[:-1]]))
    is_short = rr < PREMATURE * usual
    is_first = is_short & (rr < PREMATURE * before)
    has_pause = rr + after >= 2 * FULL_PAUSE * usual
    in_run = np.concatenate([[False], is_short[:-1]]) & (rr < 0.75 * usual)
    change = np.abs(rr - before) / usual
    return usual, np.array([is_first & ~has_pause, is_first & has_pause, in_run, change, np.minimum(change, 0.05)])


def _medians_of_eleven(x: np.ndarray) -> np.ndarray:
    """Return the median of each 11 neighbours. Each run of 5 is sorted once, for both windows that are built on it."""
    runs = [x[at : len(x) - 4 + at] for at in range(5)]
    for a, b in ((0, 1), (3, 4), (2, 4), (2, 3), (0, 3), (0, 2), (1, 4), (1, 3), (1, 2)):  # a sorting network
        runs[a], runs[b] = np.minimum(runs[a], runs[b]), np.maximum(runs[a], runs[b])
    early, late = np.array(runs)[:, :-6], np.array(runs[::-1])[:, 5:-1]
    # Of ten values in two sorted runs, the lower five are the minima when one run is reversed.
    return x[10:].clip(np.minimum(early, late).max(axis=0), np.maximum(early, late).min(axis=0))
