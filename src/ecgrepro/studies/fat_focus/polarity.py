"""A clinical comparator: the focus from P-wave polarity, simplified from Kistler and others (2006)."""

import numpy as np

from ecgrepro.io.record import Record
from ecgrepro.signal.delineation import delineate
from ecgrepro.signal.templates import beat_windows

ISOELECTRIC = 0.01  # mV
_USUAL_P = (-0.17, -0.05)  # s from the QRS onset, where the T wave hides the P


def p_polarities(record: Record) -> dict[str, float]:
    return polarities_of(median_p_wave(record))


def median_p_wave(record: Record) -> np.ndarray | None:
    """Samples x (I, II, V1); None if no beat is found."""
    waves = delineate(record).dropna(subset="qrs_onset")
    if not len(waves):
        return None
    bounds = waves[["p_onset", "p_offset"]].sub(waves["qrs_onset"], axis=0).median().to_numpy()
    start, stop = np.where(np.isnan(bounds), np.multiply(_USUAL_P, record.fs), bounds).round().astype(int)
    # A P wave that turns sharply can be marked as ending at the turn.
    stop = max(stop, min(start + round(0.1 * record.fs), 0), start + 4)
    onsets = waves["qrs_onset"].to_numpy().astype(int)
    return np.median(beat_windows(record.select(["I", "II", "V1"]).signal, onsets, -start, stop), axis=0)


def polarities_of(beat: np.ndarray | None) -> dict[str, float]:
    """Mean heights in mV of the median P wave: each half in V1, and the whole in I, II and aVL."""
    if beat is None:
        return dict.fromkeys(("v1_early", "v1_late", "i", "ii", "avl"), 0.0)
    i, ii, v1 = (beat - np.linspace(beat[0], beat[-1], len(beat))).T
    early, late = np.array_split(v1, 2)
    return {
        "v1_early": early.mean(),
        "v1_late": late.mean(),
        "i": i.mean(),
        "ii": ii.mean(),
        "avl": (i - ii / 2).mean(),
    }


def site_from_polarity(v1_early: float, v1_late: float, i: float, ii: float, avl: float) -> str:
    if v1_late <= 0:  # negative, or positive then negative
        return "crista_terminalis" if ii > 0 else "tricuspid_annulus"
    if v1_early <= ISOELECTRIC:  # negative or flat, then positive
        if avl < 0:
            return "mitral_annulus"
        return "koch_triangle" if ii < -2 * ISOELECTRIC else "his_area" if i > 0 else "septum"
    return "right_pulmonary_veins" if i > 0 else "left_appendage" if i < -2 * ISOELECTRIC else "left_pulmonary_veins"
