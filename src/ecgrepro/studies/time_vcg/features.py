"""What each of the paper's statements comes to on one record."""

from itertools import combinations
from typing import Any

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.io.cohort import Entry
from ecgrepro.io.leads import LIMB
from ecgrepro.io.record import Record
from ecgrepro.signal.axes import frontal_axes
from ecgrepro.signal.beats import detect_beats
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.heart_vector import heart_vector, lead_direction
from ecgrepro.studies import Settings

BIPOLAR, AUGMENTED = LIMB[:3], LIMB[3:]


def opening(record: Record, settings: Settings) -> Record:
    return Record(record.signal[: round(settings["seconds"] * record.fs)], record.fs, record.leads).surface()


def curve(record: Record, settings: Settings) -> np.ndarray:
    """The filtered heart vector, as drawn and exported."""
    vector = heart_vector(opening(record, settings), tuple(settings["pair"]), correct=settings["correct_augmented"])
    low, high = settings["band"]
    return bandpass(vector, record.fs, low, high)


def extract(record: Record, entry: Entry, settings: Settings) -> list[dict[str, Any]]:
    """The geometry is measured on the samples as stored, so that their quantisation is the yardstick."""
    record = opening(record, settings)
    limb = record.select(LIMB).signal
    limb = limb[np.isfinite(limb).all(axis=1)]
    if len(limb) < record.fs:
        raise InputError("the limb leads have under a second in common without gaps")
    stored = Record(limb, record.fs, LIMB)
    curves: dict[tuple[str, ...], np.ndarray] = {pair: heart_vector(stored, pair) for pair in combinations(LIMB, 2)}
    bipolar = [curves[pair] for pair in combinations(BIPOLAR, 2)]
    reference, uncorrected = bipolar[0], heart_vector(stored, ("aVL", "aVF"), correct=False)
    centred = reference - reference.mean(axis=0)
    misses = [
        np.abs(curves[tuple(x for x in BIPOLAR if x != lead)] @ lead_direction(lead) - stored.lead(lead)).max()
        for lead in BIPOLAR
    ]
    loops = detect_beats(curve(record, settings), record.fs)
    axes = frontal_axes(record)
    row = {
        "step_uv": 1000 * max(np.diff(np.unique(np.round(lead, 9))).min() for lead in limb.T[:2]),
        "pair_difference_uv": 1000 * max(_largest_distance(a, b) for a, b in combinations(bipolar, 2)),
        "mixed_difference_uv": 1000 * max(_largest_distance(other, reference) for other in curves.values()),
        "projection_error_uv": 1000 * max(misses),
        "augmented_ratio": float((uncorrected * centred).sum() / (centred**2).sum()),
        "loop_rate": 60 * record.fs / np.diff(loops).mean() if len(loops) > 1 else np.nan,
        **{f"{wave}_axis": angle for wave, angle in axes._asdict().items()},
    }
    return [{"part": "record", **row}]


def _largest_distance(first: np.ndarray, second: np.ndarray) -> float:
    return float(np.linalg.norm(first - second, axis=1).max())
