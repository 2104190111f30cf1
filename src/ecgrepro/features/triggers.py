"""Signs that AF is near: atrial ectopy weighted by recency, the P wave, and heart-rate variability."""

import numpy as np

from ecgrepro.io.record import Record
from ecgrepro.signal.ectopy import find_ectopy
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.intervals import handle_ectopics, measure_rhythm
from ecgrepro.signal.templates import beat_windows

RECENCY_SECONDS = {"1min": 60.0, "5min": 300.0, "30min": 1800.0}
LAST_SECONDS = 300.0
_LEAST_BEATS = 30


def trigger_features(record: Record, beats: np.ndarray) -> dict[str, float]:
    """Counts are logarithms, because one subject has two ectopic beats and another two thousand."""
    rhythm = measure_rhythm(record, beats)
    ectopy = find_ectopy(rhythm)
    age = record.seconds - rhythm.times
    features = {}
    for name, seconds in RECENCY_SECONDS.items():
        weights = np.exp(-age / seconds)
        features[f"premature_{name}"] = np.log1p(weights[ectopy.atrial].sum())
    recency = np.exp(-age / RECENCY_SECONDS["5min"])
    features["runs"] = np.log1p(recency[ectopy.in_run].sum())
    features["ventricular"] = np.log1p(recency[ectopy.ventricular].sum())

    is_early = ectopy.atrial | ectopy.ventricular
    is_sinus = ~is_early & ~np.roll(is_early, 1) & np.isfinite(rhythm.intervals)
    is_recent = is_sinus & (age <= LAST_SECONDS)
    if is_recent.sum() < _LEAST_BEATS:
        is_recent = is_sinus
    names = ("rr_mean", "rr_trend", "rmssd", "sdnn", "p_width", "p_variability", "p_change")
    if is_recent.sum() < _LEAST_BEATS:
        return features | dict.fromkeys(names, np.nan)
    _, recent = handle_ectopics(rhythm.times[is_recent], rhythm.intervals[is_recent], "interpolate")
    variability = (
        recent.mean(),
        recent.mean() / rhythm.intervals[is_sinus].mean(),
        np.log(np.sqrt(np.mean(np.diff(recent) ** 2)) + 1e-3),
        np.log(recent.std() + 1e-3),
    )
    return features | dict(zip(names, (*variability, *_p_wave(record, beats, is_sinus, is_recent)), strict=True))


def _p_wave(record: Record, beats: np.ndarray, is_sinus: np.ndarray, is_recent: np.ndarray) -> tuple[float, ...]:
    """The recent P wave's width in s, its scatter between beats, and its change from the record's."""
    signal = bandpass(record.signal, record.fs, 1.0, 20.0)
    windows = beat_windows(signal, beats, round(0.28 * record.fs), -round(0.07 * record.fs))
    windows -= np.linspace(windows[:, 0], windows[:, -1], windows.shape[1], axis=1)
    recent, usual = np.median(windows[is_recent], axis=0), np.median(windows[is_sinus], axis=0)
    power, size = (recent**2).sum(axis=1) + 1e-12, np.linalg.norm(usual) + 1e-6
    scatter = np.median(np.linalg.norm(windows[is_recent] - recent, axis=(1, 2)))
    width = power.sum() ** 2 / (power**2).sum() / record.fs
    return width, np.log(scatter / size + 0.01), np.log(np.linalg.norm(recent - usual) / size + 0.01)
