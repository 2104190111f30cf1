"""Signs that AF is near: atrial ectopy weighted by recency, the P wave, and heart-rate variability."""

from typing import Any

import numpy as np

from ecgrepro.io.record import Record
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.intervals import find_ectopy, handle_ectopics, measure_rhythm
from ecgrepro.signal.templates import beat_windows

RECENCY_SECONDS = {"1min": 60.0, "5min": 300.0, "30min": 1800.0}
LAST_SECONDS = 300.0
_LEAST_BEATS = 30


def trigger_series(record: Record, beats: np.ndarray, kinds: np.ndarray | None = None) -> dict[str, Any]:
    """For each beat: how long before the end it came, its interval, its kind, and the stretch that holds its P wave.

    Without `kinds`, from `classify_beats`, premature beats are found by `find_ectopy`.
    """
    rhythm = measure_rhythm(record, beats)
    atrial, ventricular = find_ectopy(rhythm)[:2] if kinds is None else (kinds == "S", kinds == "V")
    signal = bandpass(record.signal, record.fs, 1.0, 20.0)
    windows = beat_windows(signal, beats, round(0.28 * record.fs), -round(0.07 * record.fs))
    windows -= np.linspace(windows[:, 0], windows[:, -1], windows.shape[1], axis=1)
    early = {"atrial": atrial, "ventricular": ventricular}
    return {"age": record.seconds - rhythm.times, "rr": rhythm.intervals, **early, "p_waves": windows, "fs": record.fs}


def series_features(
    age: np.ndarray, rr: np.ndarray, atrial: np.ndarray, ventricular: np.ndarray, p_waves: np.ndarray, fs: float
) -> dict[str, float]:
    """Counts are logarithms, because one subject has two ectopic beats and another two thousand."""
    features = {}
    for name, seconds in RECENCY_SECONDS.items():
        weights = np.exp(-age / seconds)
        features[f"premature_{name}"] = np.log1p(weights[atrial].sum())
    recency = np.exp(-age / RECENCY_SECONDS["5min"])
    features["runs"] = np.log1p(recency[atrial & np.r_[False, atrial[:-1]]].sum())
    features["ventricular"] = np.log1p(recency[ventricular].sum())

    is_early = atrial | ventricular
    is_sinus = ~is_early & ~np.roll(is_early, 1) & np.isfinite(rr)
    is_recent = is_sinus & (age <= LAST_SECONDS)
    if is_recent.sum() < _LEAST_BEATS:
        is_recent = is_sinus
    names = ("rr_mean", "rr_trend", "rmssd", "sdnn", "p_width", "p_variability", "p_change")
    if is_recent.sum() < _LEAST_BEATS:
        return features | dict.fromkeys(names, np.nan)
    _, recent = handle_ectopics(-age[is_recent], rr[is_recent], "interpolate")
    variability = (
        recent.mean(),
        recent.mean() / rr[is_sinus].mean(),
        np.log(np.sqrt(np.mean(np.diff(recent) ** 2)) + 1e-3),
        np.log(recent.std() + 1e-3),
    )
    return features | dict(zip(names, (*variability, *_p_wave(p_waves, fs, is_sinus, is_recent)), strict=True))


def _p_wave(windows: np.ndarray, fs: float, is_sinus: np.ndarray, is_recent: np.ndarray) -> tuple[float, ...]:
    """The recent P wave's width in s, its scatter between beats, and its change from the record's."""
    recent, usual = np.median(windows[is_recent], axis=0), np.median(windows[is_sinus], axis=0)
    power, size = (recent**2).sum(axis=1) + 1e-12, np.linalg.norm(usual) + 1e-6
    scatter = np.median(np.linalg.norm(windows[is_recent] - recent, axis=(1, 2)))
    width = power.sum() ** 2 / (power**2).sum() / fs
    return width, np.log(scatter / size + 0.01), np.log(np.linalg.norm(recent - usual) / size + 0.01)
