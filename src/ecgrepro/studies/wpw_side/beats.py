"""Choosing the beat that the paper's authors chose by eye: the most pre-excited one that is no PVC."""

import numpy as np
import pandas as pd

from ecgrepro.errors import InputError
from ecgrepro.io.record import Record
from ecgrepro.signal.delineation import delineate
from ecgrepro.signal.templates import beat_windows, likeness_to_median
from ecgrepro.studies.skipping import touch

PREMATURE = 0.85
USUAL_SHAPE = 0.6
PR_WITHOUT_P = 0.16


def rank_beats(record: Record, method: str = "speed", is_bad: np.ndarray | None = None) -> pd.DataFrame:
    """Whole beats that are not PVCs, the most pre-excited first: start, end, qrs_onset, qrs_offset, r_peak."""
    return _ranked(record, delineate(record, method=method), is_bad)


def _ranked(record: Record, waves: pd.DataFrame, is_bad: np.ndarray | None) -> pd.DataFrame:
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
