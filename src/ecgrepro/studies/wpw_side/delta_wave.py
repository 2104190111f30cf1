"""The pre-excited beat of a record, as `measure_ecg` finds it, and what EASY-WPW and the premise read from it."""

import numpy as np

from ecgrepro.errors import InputError, warn
from ecgrepro.io.cohort import Entry
from ecgrepro.io.leads import FROM_I_AND_II, PRECORDIAL
from ecgrepro.io.record import Record
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.measurement import MEASURED_SECONDS, MS, PREMATURE, RATE, Measurement, measure_beats, measure_ecg
from ecgrepro.signal.median_beat import MedianBeat
from ecgrepro.studies.wpw_side.beats import DELTA_LEADS, INDISTINCT_MV, LEAD_CHOICES, MEASURES

_PR_SHORTER_MS, _QRS_WIDER_MS = 20, 10  # than the usual beat's, for beats of another shape to be the pre-excited ones
_DELTA_SPAN_MS, _ONSET_ERROR_MS = (20, 40), 10  # from the QRS onset


def pre_excited_beats(record: Record, entry: Entry) -> tuple[Measurement, Measurement]:
    """Return the measurement of the record, and that of the beats in which to read a delta wave.

    Those are the beat that the cohort table gives, or else the usual beats. But pre-excitation can come and go, so
    beats of another shape are taken if they come on time, with a shorter PR interval and a wider QRS.
    """
    start = max(0, (entry.beat_end or 0) + 5 - MEASURED_SECONDS) if record.seconds > MEASURED_SECONDS else 0
    usual = measure_ecg(Record(record.signal[round(start * record.fs) :], record.fs, record.leads))
    if np.isnan(usual.qrs_ms):
        raise InputError(usual.reasons["qrs_ms"])
    strip, waves = usual.strip, usual.strip.waves
    if entry.beat_start is not None and entry.beat_end is not None:
        given = measure_beats(strip, waves[(start + waves["r_peak"] / RATE).between(entry.beat_start, entry.beat_end)])
        if np.isfinite(given.qrs_ms):
            return usual, given
        warn("no whole QRS complex was found between beat_start and beat_end, so the rule reads the usual beats")
    others = [
        measure_beats(strip, beats)
        for shape, beats in waves.groupby("shape")
        if shape and len(beats) > 1 and beats["interval"].median() >= PREMATURE * waves["interval"].median()
    ]
    earlier = [
        other
        for other in others
        if other.pr_ms <= usual.pr_ms - _PR_SHORTER_MS and other.qrs_ms >= usual.qrs_ms + _QRS_WIDER_MS
    ]
    return usual, min(earlier, key=lambda other: other.pr_ms, default=usual)


def delta_measures(usual: Measurement, read: Measurement) -> dict[str, float]:
    """Return what EASY-WPW needs from the beats that are `read`. Without limb leads, the delta waves are NaN.

    `qrs_transition` numbers the first chest lead whose R is at least its S, or is 7. The PR interval and the QRS width
    are the record's, and `other_shape` is 1 if the beats that were read do not look like its usual ones.
    """
    beat, (onset, offset) = read.median.beat, read.median.bounds[["qrs_onset", "qrs_offset"]].astype(int)
    chest = beat.select(PRECORDIAL).signal[onset:offset]
    if np.isnan(chest).any():
        raise InputError("a chest lead has no samples in the beats that the rule reads")
    r, s = (chest - chest[0]).max(axis=0), (chest[0] - chest).max(axis=0)
    heights, choices = np.full(len(DELTA_LEADS), np.nan), [np.nan] * len(LEAD_CHOICES)
    has_samples = dict(zip(beat.leads, np.isfinite(beat.signal[onset:offset]).all(axis=0), strict=True))
    if has_samples.get("I") and has_samples.get("II"):
        limbs = bandpass(beat.select(["I", "II"]).signal, RATE, None, 40)
        limbs = limbs @ np.array([FROM_I_AND_II[lead] for lead in DELTA_LEADS]).T
        qrs, error = limbs[onset:offset] - limbs[onset], round(_ONSET_ERROR_MS / MS)
        by_qrs = float((qrs.max(axis=0) + qrs.min(axis=0)).argmax())
        heights, *moved = (_delta_heights(limbs, max(0, onset + step)) for step in (0, -error, error))
        if_moved = [float(each.argmax()) if each.max() >= INDISTINCT_MV else by_qrs for each in moved]
        choices = [by_qrs, *if_moved]
    values = (r[0], s[0], np.argmax(np.r_[r >= s, True]) + 1, *heights, usual.pr_ms, usual.qrs_ms, *choices)
    measures = dict(zip((*MEASURES, *LEAD_CHOICES), map(float, values), strict=True))
    return measures | {"other_shape": float(read.beats["shape"].all())}


def _delta_heights(limbs: np.ndarray, onset: int) -> np.ndarray:
    first, last = (onset + round(time / MS) for time in _DELTA_SPAN_MS)
    return limbs[first : last + 1].mean(axis=0) - limbs[onset]


def describe_upstroke(median: MedianBeat) -> np.ndarray:
    """Return the inputs of the model of pre-excitation, each near unit size.

    They are read from the chest leads under 40 Hz, so that a record at 100 Hz looks like any other.
    """
    onset, offset = median.bounds[["qrs_onset", "qrs_offset"]].astype(int)
    chest, sharper = (bandpass(median.beat.select(PRECORDIAL).signal, RATE, None, high) for high in (30, 40))
    ripple = np.linalg.norm(sharper - chest, axis=1)[max(0, onset - 10) : onset + 10].max()
    speed = np.linalg.norm(np.gradient(chest, axis=0), axis=1)
    speed /= speed[onset:offset].max() + 1e-12
    qrs = chest[onset:offset] - chest[onset]
    height, width = np.linalg.norm(qrs, axis=1).max() + 1e-12, MS * len(qrs)
    pr, segment = MS * (onset - median.bounds[["p_onset", "p_offset"]].to_numpy())
    steep = max(20, onset + int(np.argmax(speed[onset:] > 0.5)))
    opening, whole, lateral = qrs[:12].sum(axis=0), qrs.sum(axis=0), qrs[:22, 4:].mean(axis=1)
    inputs = {
        "no P wave": 2.0 * np.isnan(pr),
        "PR interval": (np.clip(pr, 115, 170) - 140) / 20,
        "PR segment": (np.minimum(segment, 50) - 20) / 15,
        "P onset to QRS end": (np.clip(pr + width, 200, 320) - 260) / 25,
        "narrow QRS": min(width - 120, 0) / 15,
        "very wide QRS": max(width - 150, 0) / 15,
        "rate": (np.clip(60 / median.interval, 50, 150) - 75) / 25,
        "movement before the steep part": np.log(speed[steep - 20 : steep - 8].min() + 0.002) + 4,
        "slurred R waves": (min(_rise_ms(qrs), 45) - 20) / 6,
        "first 40 ms faster than last": 2 * np.log(speed[onset:offset][:20].mean() / speed[onset:offset][-20:].mean()),
        "abrupt start, as after a pacing spike": np.log(ripple / height + 1e-4) + 4.5,
        "septal Q wave in V5 and V6": np.log(0.005 - lateral[: lateral.argmax() + 1].min() / height) + 4,
        "start in the QRS's own direction": 2 * opening @ whole / (np.linalg.norm(opening) * np.linalg.norm(whole)),
    }
    return np.nan_to_num(list(inputs.values()), posinf=0, neginf=0)


def _rise_ms(qrs: np.ndarray) -> float:
    """Return how long the R waves take from 7% to 60% of their height, as a mean in which the tall ones count most."""
    rises = []
    for lead in qrs.T:
        upstroke = lead[: lead.argmax() + 1]
        low, high = (np.flatnonzero(upstroke <= share * upstroke[-1]).max(initial=0) for share in (0.07, 0.6))
        rises.append(MS * (high - low))
    return float(np.average(rises, weights=qrs.max(axis=0) ** 2 + 1e-12))
