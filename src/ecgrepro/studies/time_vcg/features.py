"""Step 3: the heart vector, and what each of the paper's statements comes to on one record."""

from itertools import combinations

import numpy as np
import pandas as pd

from ecgrepro.errors import InputError
from ecgrepro.io.cohort import Entry
from ecgrepro.io.leads import LIMB
from ecgrepro.io.record import Record, resample
from ecgrepro.signal.beats import detect_beats
from ecgrepro.signal.delineation import delineate, isoelectric
from ecgrepro.signal.heart_vector import Axes, frontal_axes, heart_vector
from ecgrepro.signal.quality import touch
from ecgrepro.studies.rows import Rows
from ecgrepro.studies.time_vcg.inputs import beat_inputs
from ecgrepro.studies.time_vcg.segment import Segments
from ecgrepro.studies.time_vcg.settings import FeatureSettings

BIPOLAR, AUGMENTED = LIMB[:3], LIMB[3:]


def measure_record(segments: Segments, entry: Entry, settings: FeatureSettings) -> Rows:
    axes = frontal_axes(segments.raw, waves=(waves := pd.DataFrame(segments.waves)))
    row = {
        **_geometry(segments.raw),
        "loop_rate": _loop_rate(segments, settings) if settings.count_loops else np.nan,
        **{f"{wave}_axis": angle for wave, angle in axes._asdict().items()},
        **_axis_errors(segments.raw, waves, axes),
    }
    if settings.lower_rate:
        slower = resample(segments.raw, settings.lower_rate)
        axes = frontal_axes(slower, waves=(found := delineate(slower, method=settings.delineation)))
        again = {"qrs_axis": axes.qrs, "t_axis": axes.t, **_axis_errors(slower, found, axes)}
        row |= {f"resampled_{name}": angle for name, angle in again.items()}
    if settings.beat_inputs:
        row |= beat_inputs(segments.raw, waves)
    return [{"part": "record", **row}]


def vector_of(leads: Record, settings: FeatureSettings) -> np.ndarray:
    first, second = settings.pair
    return heart_vector(leads, (first, second), correct=settings.correct_augmented)


def _loop_rate(segments: Segments, settings: FeatureSettings) -> float:
    fs = segments.raw.fs
    loops = detect_beats(vector_of(segments.signal, settings), fs)
    intervals = np.diff(loops)[~touch(segments.skipped, loops[:-1], loops[1:])]
    return 60 * fs / intervals.mean() if len(intervals) else np.nan


def _geometry(record: Record) -> dict[str, float]:
    """Measured on the samples as stored, so that their quantisation is the yardstick."""
    limb = record.select(LIMB).signal
    limb = limb[np.isfinite(limb).all(axis=1)]
    if len(limb) < record.fs:
        raise InputError("the limb leads have under a second in common without gaps")
    stored = Record(limb, record.fs, LIMB)
    curves: dict[tuple[str, ...], np.ndarray] = {pair: heart_vector(stored, pair) for pair in combinations(LIMB, 2)}
    bipolar = [curves[pair] for pair in combinations(BIPOLAR, 2)]
    # The textbook's curve, written out here so that a fault of `heart_vector` cannot also be in the yardstick.
    reference = np.column_stack([stored.lead("I"), (stored.lead("II") + stored.lead("III")) / np.sqrt(3)])
    uncorrected, centred = heart_vector(stored, ("aVL", "aVF"), correct=False), reference - reference.mean(axis=0)
    misses = [
        np.abs(curves[tuple(x for x in BIPOLAR if x != lead)] @ direction - stored.lead(lead)).max()
        for lead, direction in zip(BIPOLAR, ((1, 0), (0.5, 0.75**0.5), (-0.5, 0.75**0.5)), strict=True)
    ]
    measures = {
        "step_uv": 1000 * max(np.diff(np.unique(np.round(lead, 9))).min() for lead in limb.T[:2]),
        "pair_difference_uv": 1000 * max(_largest_distance(a, b) for a, b in combinations([reference, *bipolar], 2)),
        "mixed_difference_uv": 1000 * max(_largest_distance(other, bipolar[0]) for other in curves.values()),
        "projection_error_uv": 1000 * max(misses),
        "augmented_ratio": float((uncorrected * centred).sum() / (centred**2).sum()),
    }
    # Where the leads agree exactly, what is left is the processor's rounding.
    return {name: round(float(value), 10) for name, value in measures.items()}


def _axis_errors(record: Record, waves: pd.DataFrame, axes: Axes) -> dict[str, float]:
    """Return how far each axis of the curve is from the one that a clinician would read from leads I and aVF."""
    leads = isoelectric(record.select(["I", "aVF"]), waves["qrs_onset"].to_numpy())
    waves, errors = waves.assign(t_onset=(waves["qrs_offset"] + waves["t_offset"]) / 2), {}
    for wave, angle in (("qrs", axes.qrs), ("t", axes.t)):
        spans = waves[[f"{wave}_onset", f"{wave}_offset"]].dropna().to_numpy().astype(int)
        areas = [leads[start : stop + 1].sum(axis=0) for start, stop in spans]
        across, down = np.median(areas, axis=0) if areas else (np.nan, np.nan)
        read = np.degrees(np.arctan2(2 * down, np.sqrt(3) * across))
        errors[f"{wave}_axis_error"] = round(abs((angle - read + 180) % 360 - 180), 3)
    return errors


def _largest_distance(first: np.ndarray, second: np.ndarray) -> float:
    return float(np.linalg.norm(first - second, axis=1).max())
