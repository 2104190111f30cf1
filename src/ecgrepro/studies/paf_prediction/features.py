"""From an ECG to its RR series, and the ten features of each closing window."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.evaluation.events import BEAT_SYMBOLS, detection_counts
from ecgrepro.features.embedding import false_neighbours, mutual_information
from ecgrepro.features.triggers import trigger_features
from ecgrepro.io.cohort import Entry
from ecgrepro.io.formats.wfdb_pair import read_annotations
from ecgrepro.io.read import wfdb_header
from ecgrepro.io.record import Record
from ecgrepro.io.resample import resample
from ecgrepro.signal.beats import detect_beats
from ecgrepro.signal.intervals import handle_ectopics, measure_rhythm
from ecgrepro.studies import Settings

WINDOW_SECONDS = 300
ANALYSED_SECONDS = 1800
LEAST_BEATS = 30
LAGS, DIMENSIONS = 10, 8
_BEST_FS = 128.0


def closing_stretch(record: Record, settings: Settings) -> Record:
    leads = record.select(settings["leads"]) if settings["leads"] else record.surface()
    signal = leads.signal[-round(ANALYSED_SECONDS * record.fs) :].copy()
    # Some afpdb records end in one sample of many mV, which would pass for a premature beat.
    signal[-1] = signal[-2]
    return Record(signal, record.fs, leads.leads).surface()


def rr_windows(
    record: Record, entry: Entry, settings: Settings
) -> tuple[dict[int, tuple[np.ndarray, np.ndarray]], dict[str, float]]:
    """Times and intervals by minutes before the end; and how our beats agree with supplied ones."""
    stretch = closing_stretch(record, settings)
    beats = _detect(stretch, settings)
    supplied = _supplied_beats(entry, len(record.signal) - len(stretch.signal), len(stretch.signal))
    agreement = {} if supplied is None else detection_counts(supplied, beats, record.fs)
    if settings["beats"] == "supplied":
        if supplied is None:
            raise InputError("`beats: supplied` needs a .qrs file beside the WFDB header")
        beats = supplied
    rhythm = measure_rhythm(stretch, beats)
    times, intervals = handle_ectopics(rhythm.times, rhythm.intervals, settings["ectopic"])
    window_of = (stretch.seconds - times) // WINDOW_SECONDS
    windows = {minutes: window_of == minutes // 5 - 1 for minutes in settings["minutes"]}
    quality = {"rejected_intervals": np.isnan(rhythm.intervals[1:]).sum(), **agreement}
    return {minutes: (times[inside], intervals[inside]) for minutes, inside in windows.items()}, quality


def extract(record: Record, entry: Entry, settings: Settings) -> list[dict[str, Any]]:
    rows = _paper_rows(record, entry, settings) if "paper" in settings["methods"] else []
    if "best" in settings["methods"]:
        stretch = resample(closing_stretch(record, settings), _BEST_FS)
        rows.append({"part": "best", **trigger_features(stretch, _detect(stretch, settings))})
    return [{"undefined": "{}"} | row for row in rows]


def _paper_rows(record: Record, entry: Entry, settings: Settings) -> list[dict[str, Any]]:
    from ecgrepro.features.engines import ENGINES
    from ecgrepro.features.hrv import LEAST_INTERVALS, hrv_features

    windows, quality = rr_windows(record, entry, settings)
    rows: list[dict[str, Any]] = [{"part": "beats", **{name: float(count) for name, count in quality.items()}}]
    for minutes, (times, rr) in windows.items():
        values, reasons = hrv_features(times, rr, settings, ENGINES[settings["engine"]])
        rows.append({"part": f"{minutes}min", **values, "undefined": json.dumps(reasons)})
        if minutes == 5 and len(rr) >= LEAST_INTERVALS and rr.std() > 1e-9:
            information = {f"information@{lag}": bits for lag, bits in enumerate(mutual_information(rr, LAGS))}
            shares = {f"false@{dim}": share for dim, share in enumerate(false_neighbours(rr, DIMENSIONS), 1)}
            rows.append({"part": "embedding", **information, **shares})
    return rows


def _detect(record: Record, settings: Settings) -> np.ndarray:
    beats = detect_beats(record.signal, record.fs, band=tuple(settings["band"]))
    if len(beats) < LEAST_BEATS:
        raise InputError(f"only {len(beats)} beats were found")
    return beats


def _supplied_beats(entry: Entry, start: int, length: int) -> np.ndarray | None:
    header = wfdb_header(Path(entry.path))
    if header is None or not header.with_suffix(".qrs").is_file():
        return None
    samples, symbols = read_annotations(header, "qrs")
    beats = samples[np.isin(symbols, BEAT_SYMBOLS)] - start
    return beats[(beats >= 0) & (beats < length)]
