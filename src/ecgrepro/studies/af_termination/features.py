"""From two leads of AF to f-waves, and from their Stockwell maps to features."""

from typing import Any

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.features.atrial import atrial_features, peak_frequency
from ecgrepro.features.engines import ENGINES
from ecgrepro.features.time_frequency import NAMES, map_features
from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.io.resample import resample
from ecgrepro.signal.beats import detect_beats
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.fwaves import EchoStateSettings, beat_subtraction, pica_esn
from ecgrepro.signal.stockwell import stockwell_magnitudes
from ecgrepro.studies import Settings

FS = 128.0
COLUMNS = [f"lead{number}_{name}" for number in (1, 2) for name in NAMES]
LEAST_BEATS = 5


def prepare(record: Record, settings: Settings) -> tuple[np.ndarray, np.ndarray]:
    """The record's end in two leads, at 128 Hz and high-passed, and its beats."""
    leads = record.select(settings["leads"] or record.surface().leads[:2])
    ending = Record(leads.signal[-round(settings["seconds"] * record.fs) :], record.fs, leads.leads)
    raw = resample(ending.select(ending.leads), FS).signal
    beats = detect_beats(raw, FS)
    if len(beats) < LEAST_BEATS:
        raise InputError(f"only {len(beats)} beats were found")
    return bandpass(raw, FS, settings["highpass"], None, settings["filter_order"]), beats


def f_waves(signal: np.ndarray, beats: np.ndarray, settings: Settings) -> np.ndarray:
    return pica_esn(signal, beats, FS, EchoStateSettings(**settings["esn"]), settings["seed"])


def stockwell_map(lead: np.ndarray, settings: Settings) -> tuple[np.ndarray, np.ndarray]:
    low, high = settings["band"]
    return stockwell_magnitudes(lead, FS, low, high, settings["frequency_step"])


def extract(record: Record, entry: Entry, settings: Settings) -> list[dict[str, Any]]:
    signal, beats = prepare(record, settings)
    rows = []
    if "paper" in settings["methods"]:
        atrial = f_waves(signal, beats, settings)
        rows.append(_row("pica_esn", atrial, settings))
        if settings["comparator"]:
            rows.append(_row("beat_subtraction", beat_subtraction(signal, beats, FS), settings))
        if settings["segment_seconds"] and entry.split in ("", "train"):
            length = round(settings["segment_seconds"] * FS)
            segments = atrial[len(atrial) % length :].reshape(-1, length, 2)
            rows += [_row("segment", part, settings) | {"segment": n} for n, part in enumerate(segments, 1)]
    if "best" in settings["methods"]:
        from ecgrepro.signal.cancellation import cancel_qrst

        atrial = cancel_qrst(signal, beats, FS)
        rows.append(
            {"part": "best", "peak_frequency": peak_frequency(atrial, FS), **atrial_features(atrial, beats, FS)}
        )
    return [{"segment": 0} | row for row in rows]


def _row(part: str, atrial: np.ndarray, settings: Settings) -> dict[str, Any]:
    entropy = ENGINES[settings["engine"]].sample_entropy
    values = [
        value for lead in atrial.T for value in map_features(*stockwell_map(lead, settings), settings, entropy).values()
    ]
    return {"part": part, "peak_frequency": peak_frequency(atrial, FS), **dict(zip(COLUMNS, values, strict=True))}
