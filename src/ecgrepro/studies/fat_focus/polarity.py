"""A clinical comparator: the focus from P-wave polarity, simplified from Kistler and others (2006)."""

import numpy as np

from ecgrepro.io.record import Record
from ecgrepro.studies.fat_focus.p_wave import find_p_wave

ISOELECTRIC = 0.01  # mV
POLARITY_LEADS = ("I", "II", "V1")


def p_polarities(record: Record) -> dict[str, float]:
    return polarities_of(median_p_wave(record))


def median_p_wave(record: Record) -> np.ndarray | None:
    """Samples x (I, II, V1); None if no beat is found."""
    wave = find_p_wave(record, POLARITY_LEADS)
    return None if wave is None else wave.signal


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
