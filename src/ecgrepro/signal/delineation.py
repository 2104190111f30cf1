"""The boundaries of each beat's waves, from one lead or several."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ecgrepro._runtime.run_cache import once_a_run
from ecgrepro.errors import InputError, suggestion
from ecgrepro.io.record import Record
from ecgrepro.signal.beats import given_or_detected
from ecgrepro.signal.boundaries import network_boundaries
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.network import shipped
from ecgrepro.signal.templates import beat_windows, likeness_to_median

__all__ = ["COLUMNS", "METHODS", "delineate", "isoelectric"]

COLUMNS = ["p_onset", "p_offset", "qrs_onset", "r_peak", "qrs_offset", "t_offset"]
METHODS = ("network", "speed")
QRS_BAND, P_BAND, T_BAND = 24.0, 18.0, 15.0
ONSET_SPEED, OFFSET_SPEED = 0.022, 0.03
QUIET = 0.012
TROUGH = 1.5
LONGEST_PR = 0.34
P_END_SPEED, T_END_SPEED = 0.1, 0.08
LEAST_P_MILLIVOLTS = 0.015
LEAST_P_LIKENESS = 0.6


@once_a_run
def delineate(record: Record, *, method: str = "network", beats: ArrayLike | None = None) -> pd.DataFrame:
    """Find each beat's P onset and offset, QRS onset and offset, and T end.

    Parameters
    ----------
    method
        "network" labels the waves of each lead with a trained network. "speed" follows the speed of the heart
        vector around Pan-Tompkins beats; it wants many leads, and a PR interval under 340 ms.
    beats
        The beats' samples, ascending, if they are known already.

    Returns
    -------
    DataFrame
        A row a beat, in samples: p_onset, p_offset, qrs_onset, r_peak, qrs_offset, t_offset.
        A wave that is absent, cut off or in a gap is NaN.
    """
    if method not in METHODS:
        raise InputError(f"method is {' or '.join(METHODS)}, not '{method}'{suggestion(method, METHODS)}")
    surface = record.surface()
    samples = given_or_detected(surface, beats, "pan_tompkins" if method == "speed" else "robust")
    table = pd.DataFrame(np.nan, index=range(len(samples)), columns=COLUMNS).assign(r_peak=samples)
    if not len(samples):
        return table
    if method == "speed":
        found = speed_boundaries(surface, samples)
    else:
        found = network_boundaries(surface.signal, record.fs, samples, shipped("waves")["waves"])
    in_gap = np.isnan(surface.signal).all(axis=1)
    for name, places in found.items():
        is_lost = (
            (places < 0) | (places >= len(in_gap)) | in_gap[np.nan_to_num(places).astype(int).clip(0, len(in_gap) - 1)]
        )
        table[name] = np.where(is_lost, np.nan, places)
    return table


# Wave boundaries from all leads together. The QRS is where the heart vector moves fast. P and T are where it strays
# from the isoelectric point, and each of their ends is the corner of that curve. Settings were chosen on LUDB 1-60.
# Stored models were trained on these boundaries, so the output must not change.


def speed_boundaries(surface: Record, beats: np.ndarray) -> dict[str, np.ndarray]:
    """Each beat's boundaries, in samples."""
    fs = surface.fs
    speed = _speed(bandpass(surface.signal, fs, 0.5, QRS_BAND))
    onsets, offsets = np.array([_qrs_bounds(speed, beat, fs) for beat in beats], dtype=float).T

    # The QRS is cut out first, or smoothing would spread it over its neighbours.
    slow = isoelectric(surface, onsets)
    for onset, offset in zip(onsets, offsets, strict=True):
        if 0 <= onset < offset:
            qrs = slow[int(onset) : int(offset) + 1]
            qrs[:] = np.linspace(qrs[0], qrs[-1], len(qrs))
    t_ends = _t_ends(bandpass(slow, fs, None, T_BAND), beats, onsets, offsets, fs)
    beat_ends = np.where(np.isnan(t_ends), np.fmax(offsets, beats), t_ends)
    p_onsets, p_offsets = _p_bounds(bandpass(slow, fs, None, P_BAND), np.r_[0, beat_ends[:-1]], onsets, fs).T
    return {"p_onset": p_onsets, "p_offset": p_offsets, "qrs_onset": onsets, "qrs_offset": offsets, "t_offset": t_ends}


def isoelectric(record: Record, qrs_onsets: np.ndarray) -> np.ndarray:
    """The signal less a baseline drawn through its level just before each QRS."""
    signal = bandpass(record.signal, record.fs, 0.3, None)
    knots = np.unique(qrs_onsets[np.isfinite(qrs_onsets)]).astype(int)
    if len(knots):
        levels = beat_windows(signal, knots, max(1, round(0.02 * record.fs)), 0).mean(axis=1)
        for lead, level in zip(signal.T, levels.T, strict=True):
            lead -= np.interp(np.arange(len(lead)), knots, level)
    return signal


def _speed(signal: np.ndarray) -> np.ndarray:
    return np.sqrt(sum(np.gradient(lead) ** 2 for lead in signal.T))


def _qrs_bounds(speed: np.ndarray, beat: int, fs: float) -> tuple[float, float]:
    start = max(0, beat - round(0.25 * fs))
    around = speed[start : beat + round(0.25 * fs)]
    apex, reach = beat - start, round(0.06 * fs)
    core = np.arange(max(0, apex - reach), min(len(around), apex + reach))
    peak, floor = around[core].max(), np.quantile(around, 0.2)
    fast = core[around[core] > 0.5 * peak]
    if not len(fast):
        return np.nan, np.nan
    quiet = max(2, round(QUIET * fs))
    before = _first_lull(around[: fast[0] + 1][::-1], floor + ONSET_SPEED * peak, quiet, round(0.16 * fs))
    after = _first_lull(around[fast[-1] :], floor + OFFSET_SPEED * peak, quiet, round(0.16 * fs))
    return min(start + fast[0] - before, beat - 1), max(start + fast[-1] + after, beat + 1)


def _first_lull(speed: np.ndarray, threshold: float, length: int, reach: int) -> float:
    """Where the speed first stays low; failing that, where it is lowest."""
    if len(speed) <= length:
        return np.nan
    worst = np.lib.stride_tricks.sliding_window_view(speed[: reach + length], length).max(axis=1)
    # A deep trough counts too, or a short PR segment would be passed and the P wave taken in.
    is_trough = np.r_[worst[1:] > worst[:-1], False] & (worst < TROUGH * threshold)
    if (is_lull := (worst < threshold) | is_trough).any():
        return float(is_lull.argmax())
    return float(worst.argmin()) if len(speed) > reach else np.nan


def _slowing(speed: np.ndarray, share: float, reach: int) -> float:
    """Going out from a wave's peak: where, after its steepest part, the slope has died away."""
    if len(speed) < 3:
        return np.nan
    steepest = int(speed[:reach].argmax())
    tail = speed[steepest : steepest + reach]
    level = tail.min() + share * (tail[0] - tail.min())
    return float(steepest + np.argmax(tail <= level))


def _t_ends(smooth: np.ndarray, beats: np.ndarray, onsets: np.ndarray, offsets: np.ndarray, fs: float) -> np.ndarray:
    speed = _speed(smooth)
    usual = float(np.median(np.diff(beats))) if len(beats) > 1 else fs
    following = np.r_[np.fmin(onsets, beats)[1:], np.inf]
    ends = np.full(len(beats), np.nan)
    for k in np.flatnonzero(np.isfinite(offsets)):
        start = int(offsets[k] + 0.04 * fs)
        latest = beats[k] + min(0.7, 0.56 * np.sqrt(usual / fs)) * fs
        stop = int(min(latest, following[k] - 0.02 * fs, len(smooth)))
        if stop - start < 0.08 * fs:
            continue
        wave = smooth[start:stop]
        height = np.linalg.norm(wave - np.linspace(wave[0], wave[-1], len(wave)), axis=1)
        peak = start + int(height[: round(0.85 * len(wave))].argmax())
        end = peak + _slowing(speed[peak:stop], T_END_SPEED, round(0.12 * fs))
        ends[k] = end if end < len(smooth) - 0.02 * fs else np.nan
    return ends


def _p_bounds(smooth: np.ndarray, earliest: np.ndarray, qrs_onsets: np.ndarray, fs: float) -> np.ndarray:
    speed = _speed(smooth)
    bounds = np.full((len(qrs_onsets), 2), np.nan)
    peaks = np.full(len(qrs_onsets), -1)
    for k in np.flatnonzero(np.isfinite(qrs_onsets)):
        stop = int(qrs_onsets[k])
        start = int(max(earliest[k], stop - LONGEST_PR * fs))
        if stop - start < 0.06 * fs:
            continue
        wave = smooth[start:stop]
        height = np.sqrt(((wave - np.linspace(wave[0], wave[-1], len(wave))) ** 2).mean(axis=1))
        peak = start + int(height.argmax())
        if height.max() < LEAST_P_MILLIVOLTS:
            continue
        reach = round(0.06 * fs)
        onset = peak - _slowing(speed[start : peak + 1][::-1], P_END_SPEED, reach)
        offset = peak + _slowing(speed[peak:stop], P_END_SPEED, reach)
        if 0 < onset < offset:
            bounds[k], peaks[k] = (onset, offset), peak
    found = np.flatnonzero(peaks >= 0)
    # Fibrillatory waves also stray from the baseline, but not in the same way before every beat.
    for part in np.array_split(found, max(1, len(found) // 10)):
        if len(part) >= 3:
            before_qrs = beat_windows(smooth, qrs_onsets[part].astype(int), round(0.22 * fs), 0)
            if np.median(likeness_to_median(np.diff(before_qrs, axis=1))) < LEAST_P_LIKENESS:
                bounds[part] = np.nan
    return bounds
