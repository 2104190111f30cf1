"""Whether a twelve-lead ECG was recorded with limb electrodes exchanged, or is upside down.

A logistic model reads the directions of the median beat's waves, and how the limb leads follow the chest leads.
"""

import numpy as np

from ecgrepro.io.leads import INDEPENDENT
from ecgrepro.io.record import Record
from ecgrepro.signal.median_beat import MedianBeat
from ecgrepro.signal.network import scores, shipped, softmax

# What leads I and II then hold, as sums of the true I and II, and the sign of the chest leads.
WIRINGS = {
    "": ([[1, 0], [0, 1]], 1),
    "the two arm electrodes may be swapped": ([[-1, 0], [-1, 1]], 1),
    "the right arm and left leg electrodes may be swapped": ([[1, -1], [0, -1]], 1),
    "the left arm and left leg electrodes may be swapped": ([[0, 1], [1, 0]], 1),
    "every lead may be inverted": ([[-1, 0], [0, -1]], -1),
}
# The model learned from as many records of each wiring, so a doubt needs strong evidence.
_MOST_BELIEF_IN_SOUND = 0.05
_SINUS_AXES, _LEAST_P_MV = (-30, 100), 0.02
_NEARLY_FLAT = 0.06
_FLAT_LEADS = {"I": "both arm electrodes may be on the legs", "II": "right arm", "III": "left arm"}


def wiring_doubt(median: MedianBeat, *, is_sinus: bool) -> str:
    """Return the likely fault in words, or nothing. The P wave counts as evidence only if it `is_sinus`."""
    if not set(INDEPENDENT) <= set(median.beat.leads) or median.between("qrs_onset", "qrs_offset") is None:
        return ""
    first, second = median.beat.lead("I"), median.beat.lead("II")
    spans = np.ptp([first, second, second - first], axis=1)
    if spans.min() < _NEARLY_FLAT * spans.max():
        lead, limb = list(_FLAT_LEADS.items())[spans.argmin()]
        cause = limb if lead == "I" else f"the {limb} and right leg electrodes may be swapped"
        return f"lead {lead} is nearly flat, so {cause}"
    beliefs = softmax(scores(shipped("wiring")["wiring"], describe_wiring(median, is_sinus=is_sinus)[None]))[0]
    likeliest = list(WIRINGS)[1 + beliefs[1:].argmax()]
    if is_sinus and (angle := _p_axis(median)) is not None and not _SINUS_AXES[0] <= angle <= _SINUS_AXES[1]:
        return f"{likeliest}, unless the rhythm is not sinus: the P axis is {angle:.0f}°"
    return likeliest if beliefs[0] < _MOST_BELIEF_IN_SOUND else ""


def _p_axis(median: MedianBeat) -> float | None:
    """Return the P wave's direction in the frontal plane, in degrees, if it is large enough to have one."""
    if (wave := median.between("p_onset", "p_offset")) is None:
        return None
    first, second = (lead.mean() - (lead[0] + lead[-1]) / 2 for lead in (wave.lead("I"), wave.lead("II")))
    down = (2 * second - first) / np.sqrt(3)
    return float(np.degrees(np.arctan2(down, first))) if np.hypot(first, down) >= _LEAST_P_MV else None


def rewired(median: MedianBeat, wiring: str) -> MedianBeat:
    """Return the beat's eight independent leads as they would be recorded with this fault."""
    limbs, sign = WIRINGS[wiring]
    signal = median.beat.select(INDEPENDENT).signal
    signal = np.hstack([signal[:, :2] @ np.transpose(limbs), sign * signal[:, 2:]])
    return median._replace(beat=Record(signal, median.beat.fs, INDEPENDENT))


def describe_wiring(median: MedianBeat, *, is_sinus: bool) -> np.ndarray:
    """Return the model's inputs. Those of a wave that is absent, or no evidence, are 0."""
    p_wave = median.between("p_onset", "p_offset") if is_sinus else None
    qrs, t_wave = median.between("qrs_onset", "qrs_offset"), median.between("qrs_offset", "t_offset")
    inputs = []
    for wave, least in ((p_wave, 0.015), (qrs, 0.05), (t_wave, 0.02)):
        leads = np.zeros((2, 8)) if wave is None else wave.signal[:, [wave.leads.index(name) for name in INDEPENDENT]]
        leads = leads - np.linspace(leads[0], leads[-1], len(leads)) if wave is p_wave else leads
        plane = np.column_stack([leads[:, 0], (2 * leads[:, 1] - leads[:, 0]) / np.sqrt(3)])
        chest = leads[:, [2, 3, 5, 7]]  # V1, V2, V4 and V6
        sizes = [np.sqrt((part**2).sum(axis=1).mean()) + least for part in (plane, chest)]
        plane, chest = plane / sizes[0], chest / sizes[1]
        inputs += [plane.mean(axis=0), chest.mean(axis=0), (plane.T @ chest).ravel() / len(plane)]
    return 3 * np.concatenate(inputs)
