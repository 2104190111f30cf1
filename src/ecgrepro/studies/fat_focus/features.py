"""Baseline correction, band-pass, beats, and a vector for each beat."""

from typing import Any

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.io.resample import resample
from ecgrepro.signal.beats import detect_beats
from ecgrepro.signal.filters import bandpass, remove_baseline
from ecgrepro.studies import Settings
from ecgrepro.studies.fat_focus.polarity import p_polarities

WORKING_RATE = 500.0
ANALYSED_SECONDS = 300


def preprocess(record: Record, settings: Settings) -> tuple[Record, Record]:
    """The raw and the cleaned surface leads, at one rate for every patient."""
    start = Record(record.signal[: round(ANALYSED_SECONDS * record.fs)], record.fs, record.leads)
    raw = resample(start.surface(), WORKING_RATE)
    level = remove_baseline(raw.signal, raw.fs, tuple(settings["baseline_windows"]))
    low, high = settings["band"]
    return raw, Record(bandpass(level, raw.fs, low, high), raw.fs, raw.leads)


def extract(record: Record, entry: Entry, settings: Settings) -> list[dict[str, Any]]:
    raw, clean = preprocess(record, settings)
    windows = {"beat": settings["window"]} | ({"p_wave": settings["p_window"]} if settings["p_window"] else {})
    offsets = {
        name: np.round(np.arange(a, b - 1e-9, 1 / settings["rate"]) * raw.fs).astype(int)
        for name, (a, b) in windows.items()
    }
    beats = detect_beats(raw.signal, raw.fs)
    every = np.concatenate(list(offsets.values()))
    beats = beats[(beats + every.min() >= 0) & (beats + every.max() < len(raw.signal))]
    beats = beats[~np.isnan(raw.select(settings["leads"]).signal[beats[:, None] + every]).any(axis=(1, 2))]
    if len(beats) < 2:
        raise InputError(f"only {len(beats)} whole beats were found")
    count = min(len(beats), settings["beats_a_record"] or len(beats))
    numbers = np.arange(count) * len(beats) // count

    rows = [{"part": "polarity", "beat": 0, **p_polarities(clean)}]
    signal = clean.select(settings["leads"]).signal
    for name, offset in offsets.items():
        cut = signal[beats[numbers, None] + offset]
        vectors = (
            np.linalg.norm(cut, axis=2)
            if settings["join"] == "magnitude"
            else cut.transpose(0, 2, 1).reshape(count, -1)
        )
        columns = [f"{name}@{index}" for index in range(vectors.shape[1])]
        for number, vector in zip(numbers.tolist(), vectors.tolist(), strict=True):
            rows.append({"part": name, "beat": number + 1, **dict(zip(columns, vector, strict=True))})
    return rows
