"""Telling atrial fibrillation (AF) and a fixed rate from beat times alone, and flutter from the signal.

Premature beats make a rhythm irregular too, but in patterns that recur. A small network judges a stretch of up to a
minute by how its intervals are spread, and by how closely short runs of them repeat.
"""

from functools import lru_cache
from itertools import pairwise

import numpy as np
import pandas as pd

from ecgrepro.io.record import Record
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.intervals import kept_intervals, plain_median
from ecgrepro.signal.network import scores, shipped, softmax

LEAST_INTERVALS = 6
_QUANTILES = np.array([0.1, 0.25, 0.5, 0.75, 0.9])
_STEP = 0.008  # seconds; a Holter's beat times are no finer, so smaller differences mean nothing
_RATES = np.arange(3.6, 6.01, 0.02)  # Hz: 215 to 360 a minute
_LEAST_STRETCH = 0.33  # seconds: one and a half flutter waves, since any P wave can pass for one
_LEADS = ("II", "III", "aVF", "V1")


def af_probability(times: np.ndarray) -> float:
    """Return the network's belief, from 0 to 1, that these beats are in AF. NaN if there are too few."""
    rr = kept_intervals(times)[1]
    # Rounded, so that the same beats give the same intervals wherever their clock starts.
    return _belief(rr.round(8).tobytes()) if len(rr) >= LEAST_INTERVALS else np.nan


@lru_cache(maxsize=512)  # a window that slides over a record meets each minute several times
def _belief(intervals: bytes) -> float:
    inputs = describe_intervals(np.frombuffer(intervals))
    return float(softmax(scores(shipped("rhythm")["rhythm"], inputs[None]))[0, 1])


def af_by_minute(times: np.ndarray, seconds: float, minutes: int) -> np.ndarray:
    """Return `af_probability` for each of the last few minutes of a stretch that lasts `seconds`, the last one last."""
    edges = np.searchsorted(times, seconds - 60 * np.arange(minutes, -1, -1), "right")
    return np.array([af_probability(times[start:stop]) for start, stop in pairwise(edges)])


def is_fixed_rate(times: np.ndarray) -> bool:
    """Return whether nearly all intervals are equal to within a sample, as under a pacemaker."""
    rr = kept_intervals(times)[1]
    if len(rr) < 10 * LEAST_INTERVALS:
        return False
    ordered = np.sort(rr)
    return bool((np.searchsorted(ordered, ordered + 1.1 * _STEP) - np.arange(len(rr))).max() >= 0.9 * len(rr))


def is_regular(times: np.ndarray) -> bool:
    """Return whether most intervals are within 4% of the one before. The network can take such a rhythm for AF."""
    rr = kept_intervals(times)[1]
    return len(rr) >= LEAST_INTERVALS and bool(np.median(np.abs(np.diff(rr))) < 0.04 * np.median(rr))


def describe_intervals(rr: np.ndarray) -> np.ndarray:
    """Return the network's inputs. All but the last two are relative to the median interval."""
    usual, count = plain_median(rr), len(rr)
    changes = [np.abs(rr[lag:] - rr[:-lag]) for lag in (1, 2, 3)]
    apart = np.abs(rr[:, None] - rr)
    apart.flat[:: count + 1] = np.inf
    pairs = np.maximum(apart[1:, 1:], apart[:-1, :-1])
    triples = np.maximum(pairs[1:, 1:], pairs[:-1, :-1])
    sizes = [*changes, np.abs(rr - usual), *(runs.min(axis=0) for runs in (apart, pairs, triples))]
    spreads = np.log((np.concatenate([_quantiles(size) for size in sizes]) + _STEP / 2) / usual) + 2.5
    centred = rr - rr.sum() / count
    centred /= np.sqrt(centred @ centred / count) + _STEP / 2
    patterns = [2 * (centred[lag:] @ centred[:-lag]) / (count - lag) for lag in (1, 2, 3)]
    matches = [4 * np.count_nonzero(runs < 0.04 * usual + _STEP) / runs.size for runs in (apart, pairs, triples)]
    shape = 3 * np.log(_quantiles(rr) / usual)
    return np.concatenate([spreads, shape, [*patterns, *matches, 3 * np.log(usual), np.log(count / 40)]])


def _quantiles(values: np.ndarray) -> np.ndarray:
    return np.sort(values)[_quantile_ranks(len(values))]


@lru_cache
def _quantile_ranks(count: int) -> np.ndarray:
    return (_QUANTILES * count).astype(int)


def flutter_share(record: Record, waves: pd.DataFrame) -> float:
    """Return the share of the signal between beats that one steady wave at a flutter's rate explains, in its best lead.

    A discrete P wave leaves the rest of that time flat, and so gives a low share. NaN if the beats are too close.
    """
    onsets, fs = waves["qrs_onset"].dropna().to_numpy(int), record.fs
    # The T wave is taken to be nearly over by Bazett's formula, since flutter hides its end.
    starts = (onsets[:-1] + 0.36 * np.sqrt(np.minimum(np.diff(onsets), fs) * fs)).astype(int)
    spans = [
        np.arange(a, b)
        for a, b in zip(starts, onsets[1:] - round(0.02 * fs), strict=True)
        if b - a > _LEAST_STRETCH * fs
    ]
    if len(spans) < 3:
        return np.nan
    spans = [span[:: max(1, int(fs // 100))] for span in spans]
    leads = record.signal[:, [at for at, name in enumerate(record.leads) if name in _LEADS] or slice(None)]
    signal = bandpass(leads, fs, 0.5, 25)

    def centred(values: np.ndarray) -> np.ndarray:
        return np.vstack([part - part.mean(axis=0) for part in np.split(values, np.cumsum(list(map(len, spans)))[:-1])])

    samples = np.concatenate(spans)
    between, best = centred(signal[samples]), 0.0
    for rate in _RATES:
        phase = 2 * np.pi * rate * samples / fs
        basis = np.linalg.qr(centred(np.column_stack([np.sin(phase), np.cos(phase)])))[0]
        best = max(best, float((((basis.T @ between) ** 2).sum(axis=0) / ((between**2).sum(axis=0) + 1e-12)).max()))
    return best
