"""Choosing the beats that the paper's authors chose by eye, and measuring their noise and their polarity."""

import numpy as np
import pandas as pd

from ecgrepro.errors import InputError
from ecgrepro.io.leads import INDEPENDENT
from ecgrepro.io.record import Record
from ecgrepro.signal.delineation import delineate
from ecgrepro.signal.quality import touch
from ecgrepro.signal.templates import beat_windows, likeness_to_median

PREMATURE = 0.85
USUAL_SHAPE = 0.6
PR_WITHOUT_P = 0.16
DELTA_LEADS = {lead: f"delta_{lead.lower()}_mv" for lead in ("II", "III", "aVR", "aVL")}
MEASURES = ("v1_r_mv", "v1_s_mv", "qrs_transition", *DELTA_LEADS.values(), "pr_ms", "qrs_ms")
# (R - S) / (R + S) in each independent lead.
BALANCES = tuple(f"balance_{lead.lower()}" for lead in INDEPENDENT)
# The place in DELTA_LEADS of the lead with the most positive QRS, and of the one that the rule would choose if the QRS
# onset were earlier or later.
LEAD_CHOICES = ("lead_by_qrs", "lead_if_earlier", "lead_if_later")
INDISTINCT_MV = 0.05
BEATS_READ = 3


def rank_beats(record: Record, method: str = "speed", is_bad: np.ndarray | None = None) -> pd.DataFrame:
    """Whole beats that are not PVCs, the most pre-excited first: start, end, qrs_onset, qrs_offset, r_peak."""
    waves = delineate(record, method=method)
    if not len(waves):
        raise InputError("no beat was found")
    peaks = waves["r_peak"].to_numpy()
    intervals = np.diff(peaks, prepend=-np.inf)
    is_early = intervals < PREMATURE * np.median(intervals[1:] if len(peaks) > 1 else 0)
    half = round(0.1 * record.fs)
    is_odd = likeness_to_median(beat_windows(record.signal, peaks, half, 2 * half)) < USUAL_SHAPE
    starts = waves["p_onset"].fillna(waves["qrs_onset"] - round(PR_WITHOUT_P * record.fs))
    waves = waves.assign(start=starts, end=waves["t_offset"])
    is_whole = (waves["start"] >= 0) & waves[["end", "qrs_onset", "qrs_offset"]].notna().all(axis=1)
    kept = waves.loc[is_whole & ~is_early & ~is_odd, ["start", "end", "qrs_onset", "qrs_offset", "r_peak"]].astype(int)
    if is_bad is not None:
        kept = kept[~touch(is_bad, kept["start"].to_numpy(), kept["end"].to_numpy())]
    if not len(kept):
        raise InputError("no whole, trusted beat was found that is not a PVC; give beat_start and beat_end")
    # The more of the ventricle that the pathway activates, the larger the area under the QRS.
    areas = [
        np.linalg.norm(record.signal[a:b] - record.signal[a], axis=1).sum()
        for a, b in zip(kept["qrs_onset"], kept["qrs_offset"], strict=True)
    ]
    return kept.iloc[np.argsort(areas, kind="stable")[::-1]]


def beat_snr_db(signal: np.ndarray, start: int, end: int) -> float:
    """The beat's energy over that of its noise. A heart repeats itself and noise does not.

    So the noise is half the squared distance to the most similar other stretch, each lead less its mean.
    """
    beat = signal[start:end] - signal[start:end].mean(axis=0)
    length, energy = len(beat), (beat**2).sum()
    size = 1 << len(signal).bit_length()
    spectrum = np.fft.rfft(signal, size, axis=0) * np.fft.rfft(beat, size, axis=0).conj()
    products = np.fft.irfft(spectrum.sum(axis=1), size)[: len(signal) - length + 1]
    energies = (_window_sums(signal**2, length) - _window_sums(signal, length) ** 2 / length).sum(axis=1)
    distances = energy + energies - 2 * products
    distances[max(0, start - length // 2) : start + length // 2 + 1] = np.inf
    noise = np.clip(distances.min() / 2, 1e-12 * energy, energy)
    return float(10 * np.log10(energy / noise)) if energy else 0.0


def _window_sums(values: np.ndarray, length: int) -> np.ndarray:
    running = np.cumsum(np.pad(values, ((1, 0), (0, 0))), axis=0)
    return running[length:] - running[:-length]


def qrs_balances(record: Record, beats: np.ndarray) -> dict[str, float]:
    """Return BALANCES, from medians over `beats`: each a row of its start, QRS onset and QRS offset."""
    complexes = [record.signal[onset:offset] - record.signal[onset] for _, onset, offset in beats]
    r, s = np.median([(qrs.max(axis=0), -qrs.min(axis=0)) for qrs in complexes], axis=0)
    balances = dict(zip(record.leads, ((r - s) / np.maximum(r + s, 1e-9)).tolist(), strict=True))
    return {name: balances.get(lead, np.nan) for name, lead in zip(BALANCES, INDEPENDENT, strict=True)}
