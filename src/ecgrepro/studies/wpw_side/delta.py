"""What EASY-WPW reads from the most pre-excited beats."""

import numpy as np

from ecgrepro.io.leads import FROM_I_AND_II, PRECORDIAL
from ecgrepro.io.record import Record
from ecgrepro.studies.wpw_side.beats import PR_WITHOUT_P

DELTA_LEADS = {lead: f"delta_{lead.lower()}_mv" for lead in ("II", "III", "aVR", "aVL")}
MEASURES = ("v1_r_mv", "v1_s_mv", "qrs_transition", *DELTA_LEADS.values(), "pr_ms", "qrs_ms")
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
    return dict(zip(MEASURES, map(float, values), strict=True))


def _delta_heights(record: Record, onsets: np.ndarray) -> np.ndarray:
    if not {"I", "II"} <= set(record.leads):
        return np.full(len(DELTA_LEADS), np.nan)
    limbs = record.select(["I", "II"]).signal @ np.array([FROM_I_AND_II[lead] for lead in DELTA_LEADS]).T
    first, last = (round(time * record.fs) for time in _DELTA_SPAN)
    return np.median([limbs[at + first : at + last + 1].mean(axis=0) - limbs[at] for at in onsets], axis=0)
