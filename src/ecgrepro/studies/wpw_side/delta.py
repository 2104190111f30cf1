"""What EASY-WPW reads from the most pre-excited beats."""

import numpy as np

from ecgrepro.io.leads import FROM_I_AND_II, INDEPENDENT, PRECORDIAL
from ecgrepro.io.record import Record
from ecgrepro.studies.wpw_side.beats import PR_WITHOUT_P

DELTA_LEADS = {lead: f"delta_{lead.lower()}_mv" for lead in ("II", "III", "aVR", "aVL")}
MEASURES = ("v1_r_mv", "v1_s_mv", "qrs_transition", *DELTA_LEADS.values(), "pr_ms", "qrs_ms")
# (R - S) / (R + S) in each independent lead.
BALANCES = tuple(f"balance_{lead.lower()}" for lead in INDEPENDENT)
# The place in DELTA_LEADS of the lead with the most positive QRS, and of the one that the rule would choose if the QRS
# onset were earlier or later.
LEAD_CHOICES = ("lead_by_qrs", "lead_if_earlier", "lead_if_later")
INDISTINCT_MV, _ONSET_ERROR = 0.05, 0.01
BEATS_READ = 3
_DELTA_SPAN = (0.02, 0.04)  # s from the QRS onset


def delta_measures(record: Record, beats: np.ndarray) -> dict[str, float]:
    """Medians over `beats`, each a row of its start, QRS onset and QRS offset. What cannot be read is NaN.

    `qrs_transition` numbers the first chest lead whose R is at least its S, or is 7.
    """
    chest = record.select(PRECORDIAL).signal
    complexes = [chest[onset:offset] - chest[onset] for _, onset, offset in beats]
    r = np.median([qrs.max(axis=0) for qrs in complexes], axis=0)
    s = np.abs(np.median([qrs.min(axis=0) for qrs in complexes], axis=0))
    starts, onsets, offsets = beats.T
    # A beat with no P wave was given a start at a fixed distance.
    intervals = [gap for gap in onsets - starts if gap not in (0, round(PR_WITHOUT_P * record.fs))]
    values = (
        r[0],
        s[0],
        np.argmax(np.r_[r >= s, True]) + 1,
        *_delta_heights(record, onsets),
        1000 * np.median(intervals) / record.fs if intervals else np.nan,
        1000 * np.median(offsets - onsets) / record.fs,
    )
    return dict(zip(MEASURES, map(float, values), strict=True)) | _polarities(record, onsets, offsets)


def _polarities(record: Record, onsets: np.ndarray, offsets: np.ndarray) -> dict[str, float]:
    """Return each lead's balance of R and S, and the limb leads that the rule falls back on."""

    def waves(signal: np.ndarray) -> np.ndarray:
        complexes = [signal[onset:offset] - signal[onset] for onset, offset in zip(onsets, offsets, strict=True)]
        return np.median([(qrs.max(axis=0), -qrs.min(axis=0)) for qrs in complexes], axis=0)

    r, s = waves(record.signal)
    balances = dict(zip(record.leads, ((r - s) / np.maximum(r + s, 1e-9)).tolist(), strict=True))
    found = {name: balances.get(lead, np.nan) for name, lead in zip(BALANCES, INDEPENDENT, strict=True)}
    if (limbs := _limbs(record)) is None:
        return found | dict.fromkeys(LEAD_CHOICES, np.nan)
    by_qrs, shift = np.subtract(*waves(limbs)).argmax(), round(_ONSET_ERROR * record.fs)
    moved = [_delta_heights(record, (onsets + step).clip(0)) for step in (-shift, shift)]
    choices = [by_qrs, *(heights.argmax() if heights.max() >= INDISTINCT_MV else by_qrs for heights in moved)]
    return found | dict(zip(LEAD_CHOICES, map(float, choices), strict=True))


def _limbs(record: Record) -> np.ndarray | None:
    if not {"I", "II"} <= set(record.leads):
        return None
    return record.select(["I", "II"]).signal @ np.array([FROM_I_AND_II[lead] for lead in DELTA_LEADS]).T


def _delta_heights(record: Record, onsets: np.ndarray) -> np.ndarray:
    if (limbs := _limbs(record)) is None:
        return np.full(len(DELTA_LEADS), np.nan)
    first, last = (round(time * record.fs) for time in _DELTA_SPAN)
    return np.median([limbs[at + first : at + last + 1].mean(axis=0) - limbs[at] for at in onsets], axis=0)
