"""Premature atrial beats: early, with the usual QRS. Settings were chosen on MIT-BIH DS1."""

from typing import NamedTuple

import numpy as np

from ecgrepro.signal._rhythm.intervals import Rhythm, running

PREMATURE = 0.88
IRREGULARITY_MARGIN = 4.0
SAME_QRS = 0.9
RUN_GOES_ON = 0.8
LONGEST_RUN = 60


class Ectopy(NamedTuple):
    """For each beat: whether it is premature and atrial, premature and ventricular, or follows an atrial one."""

    atrial: np.ndarray
    ventricular: np.ndarray
    in_run: np.ndarray


def find_ectopy(rhythm: Rhythm) -> Ectopy:
    intervals = rhythm.intervals
    sound = np.flatnonzero(np.isfinite(intervals))
    atrial, early = np.zeros(len(intervals), bool), np.zeros(len(intervals), bool)
    if len(sound) < 10:
        return Ectopy(atrial, early, atrial)
    # Each lead has a say in proportion to how steady its beats are.
    trust = 1 / np.maximum(1 - np.quantile(rhythm.likeness, 0.7, axis=0), 0.002)
    likeness = rhythm.likeness @ trust / trust.sum()
    is_usual = likeness >= min(SAME_QRS, 1 - 6 * (1 - np.quantile(likeness, 0.7)))

    rr = intervals[sound]
    # Pairs are averaged first, so that bigeminy does not pull the reference to one of its two lengths.
    reference = running(np.median, (rr + np.r_[rr[0], rr[:-1]]) / 2, 9)
    reference = np.r_[np.full(4, reference[0]), reference[:-4]]
    jitter = running(lambda x, axis: np.quantile(x, 0.3, axis=axis), np.abs(np.diff(rr, prepend=rr[0])), 61)
    cut = reference - np.clip(IRREGULARITY_MARGIN * jitter, (1 - PREMATURE) * reference, 0.3 * reference)
    is_abrupt = rr < PREMATURE * np.r_[rr[0], rr[:-1]]
    rebounds = np.r_[rr[1:], rr[-1]] > rr / PREMATURE
    k = 0
    while k < len(rr):
        stop = k + 1
        if rr[k] < cut[k] and is_abrupt[k]:
            while stop < min(len(rr), k + LONGEST_RUN) and rr[stop] < RUN_GOES_ON * reference[k]:
                stop += 1
            # Sinus arrhythmia eases back; after an ectopic beat or run there is a pause.
            early[sound[k:stop]] = rebounds[stop - 1] or rr[k] < 0.75 * reference[k]
        k = stop
    atrial = early & is_usual
    return Ectopy(atrial, early & ~is_usual, atrial & np.r_[False, atrial[:-1]])
