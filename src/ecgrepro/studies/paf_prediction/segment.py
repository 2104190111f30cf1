"""Step 2: beats, the RR series, and its closing five-minute windows."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.evaluation.events import BEAT_SYMBOLS, detection_counts
from ecgrepro.features.triggers import trigger_series
from ecgrepro.io.cohort import Entry
from ecgrepro.io.formats.wfdb_pair import read_annotations
from ecgrepro.io.read import open_entry, wfdb_header
from ecgrepro.io.resample import resample
from ecgrepro.signal.intervals import handle_ectopics, measure_rhythm
from ecgrepro.signal.pan_tompkins import pan_tompkins
from ecgrepro.studies.paf_prediction.filter import Filtered
from ecgrepro.studies.paf_prediction.settings import SegmentSettings

WINDOW_SECONDS = 300
LEAST_BEATS = 30
_BEST_FS = 128.0


@dataclass(frozen=True)
class Segments:
    """`windows` has "5min" and so on, each a row of beat times and a row of intervals, in s.

    `quality` says how our beats agree with supplied ones, and `triggers` is what `best` looks at.
    """

    windows: dict[str, np.ndarray] = field(default_factory=dict)
    quality: dict[str, float] = field(default_factory=dict)
    triggers: dict[str, Any] = field(default_factory=dict)


def segment_record(filtered: Filtered, entry: Entry, settings: SegmentSettings) -> Segments:
    raw, (low, high) = filtered.raw, settings.band
    beats = _enough(pan_tompkins(raw.signal, raw.fs, slopes=filtered.signal.signal))
    windows, quality = _windows(filtered, beats, entry, settings) if "paper" in settings.methods else ({}, {})
    if "best" not in settings.methods:
        return Segments(windows, quality)
    if raw.fs != _BEST_FS:
        raw = resample(raw, _BEST_FS)
        beats = _enough(pan_tompkins(raw.signal, raw.fs, (low, high)))
    return Segments(windows, quality, trigger_series(raw, beats))


def _windows(
    filtered: Filtered, beats: np.ndarray, entry: Entry, settings: SegmentSettings
) -> tuple[dict[str, np.ndarray], dict[str, float]]:
    raw = filtered.raw
    supplied = _supplied_beats(entry, len(raw.signal))
    agreement = {} if supplied is None else detection_counts(supplied, beats, raw.fs)
    if settings.beats == "supplied":
        if supplied is None:
            raise InputError("`beats: supplied` needs a .qrs file beside the WFDB header")
        beats = supplied
    rhythm = measure_rhythm(raw, beats)
    series = np.array(handle_ectopics(rhythm.times, rhythm.intervals, settings.ectopic))
    window_of = (raw.seconds - series[0]) // WINDOW_SECONDS
    windows = {f"{minutes}min": series[:, window_of == minutes // 5 - 1] for minutes in settings.minutes}
    return windows, {"rejected_intervals": np.isnan(rhythm.intervals[1:]).sum(), **agreement}


def _enough(beats: np.ndarray) -> np.ndarray:
    if len(beats) < LEAST_BEATS:
        raise InputError(f"only {len(beats)} beats were found")
    return beats


def _supplied_beats(entry: Entry, length: int) -> np.ndarray | None:
    """In samples of the file's last `length`."""
    header = wfdb_header(Path(entry.path))
    if header is None or not header.with_suffix(".qrs").is_file():
        return None
    samples, symbols = read_annotations(header, "qrs")
    beats = samples[np.isin(symbols, BEAT_SYMBOLS)] - (open_entry(entry).length - length)
    return beats[(beats >= 0) & (beats < length)]
