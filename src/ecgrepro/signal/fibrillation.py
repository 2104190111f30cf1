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
from ecgrepro.signal.intervals import kept_intervals
from ecgrepro.signal.network import scores, shipped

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
    return float(0.5 + 0.5 * np.tanh(af_log_odds(np.frombuffer(intervals)[None])[0] / 2))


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


def af_log_odds(windows: np.ndarray) -> np.ndarray:
    """Return the network's log-odds of AF for each row of intervals."""
    found = scores(shipped("rhythm")["rhythm"], describe_intervals(windows))
    return found[:, 1] - found[:, 0]


def describe_intervals(rr: np.ndarray) -> np.ndarray:
    """Return the network's inputs, for one stretch of intervals or for a row each of several.

    All but the last two are relative to the median interval.
    """
    count, ordered = rr.shape[-1], np.sort(rr)
    usual = (ordered[..., (count - 1) // 2, None] + ordered[..., count // 2, None]) / 2
    changes = [np.abs(rr[..., lag:] - rr[..., :-lag]) for lag in (1, 2, 3)]
    # With the stretches last, NumPy's inner loops are long.
    apart = np.abs((across := np.ascontiguousarray(rr.T))[:, None] - across)
    apart[np.diag_indices(count)] = np.inf
    pairs = np.maximum(apart[1:, 1:], apart[:-1, :-1])
    triples = np.maximum(pairs[1:, 1:], pairs[:-1, :-1])
    sizes = [*changes, np.abs(rr - usual), *(runs.min(axis=0).T for runs in (apart, pairs, triples))]
    spreads = np.log((np.concatenate([_quantiles(size) for size in sizes], axis=-1) + _STEP / 2) / usual) + 2.5
    centred = across - across.sum(axis=0) / count
    centred /= np.sqrt((centred * centred).sum(axis=0) / count) + _STEP / 2
    patterns = [2 * (centred[lag:] * centred[:-lag]).sum(axis=0) / (count - lag) for lag in (1, 2, 3)]
    near = 0.04 * usual[..., 0] + _STEP
    matches = [4 * (runs < near).sum(axis=(0, 1), dtype=np.int32) / len(runs) ** 2 for runs in (apart, pairs, triples)]
    shape = 3 * np.log(ordered[..., _quantile_ranks(count)] / usual)
    others = [*patterns, *matches, 3 * np.log(usual[..., 0]), np.full_like(near, np.log(count / 40))]
    return np.concatenate([spreads, shape, np.array(others).T], axis=-1)


def _quantiles(values: np.ndarray) -> np.ndarray:
    return np.sort(values)[..., _quantile_ranks(values.shape[-1])]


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
    samples, lengths = np.concatenate(spans), np.array(list(map(len, spans)))

    def centred(values: np.ndarray) -> np.ndarray:
        means = np.add.reduceat(values, np.cumsum(lengths) - lengths) / lengths[:, None]
        return values - np.repeat(means, lengths, axis=0)

    between, phases = centred(signal[samples]), np.outer(samples, 2 * np.pi * _RATES / fs)
    # For each rate, a sine and a cosine are made orthonormal, so that what each explains adds up.
    sines, cosines = centred(np.sin(phases)), centred(np.cos(phases))
    sines /= np.linalg.norm(sines, axis=0)
    cosines -= sines * (sines * cosines).sum(axis=0)
    cosines /= np.linalg.norm(cosines, axis=0)
    explained = (sines.T @ between) ** 2 + (cosines.T @ between) ** 2
    return float((explained / ((between**2).sum(axis=0) + 1e-12)).max())
