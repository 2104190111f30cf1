"""Step 2: beats, the RR series, and its closing five-minute windows."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ecgrepro._runtime.run_cache import once_a_run
from ecgrepro.errors import InputError
from ecgrepro.evaluation.events import BEAT_SYMBOLS, detection_counts
from ecgrepro.features.triggers import trigger_series
from ecgrepro.io.cohort import Entry
from ecgrepro.io.formats.wfdb_pair import read_annotations
from ecgrepro.io.read import open_entry, wfdb_header
from ecgrepro.io.record import Record, resample
from ecgrepro.signal.beats import detect_beats
from ecgrepro.signal.classification import classified_by
from ecgrepro.signal.intervals import handle_ectopics, measure_rhythm, sound_intervals
from ecgrepro.signal.pan_tompkins import pan_tompkins
from ecgrepro.signal.quality import touch
from ecgrepro.studies.paf_prediction.filter import Filtered
from ecgrepro.studies.paf_prediction.settings import SegmentSettings

WINDOW_SECONDS = 300
LEAST_BEATS = 30
_BEST_FS = 128.0
Windows = dict[str, np.ndarray]
Counts = dict[str, float]


@dataclass(frozen=True)
class Segments:
    """`windows` has "5min" and so on, each a row of beat times and a row of intervals, in s.

    `quality` says how our beats agree with supplied ones, and `triggers` is what `best` looks at in a
    signal. `times` are the beats, in s of a stretch that lasts `seconds`. `last_step` is handed on from the filter.
    """

    times: np.ndarray
    seconds: float
    windows: dict[str, np.ndarray] = field(default_factory=dict)
    quality: dict[str, float] = field(default_factory=dict)
    triggers: dict[str, Any] = field(default_factory=dict)
    last_step: float | None = None


def segment_record(filtered: Filtered, entry: Entry, settings: SegmentSettings) -> Segments:
    if filtered.times is not None:
        times = _enough(filtered.times)
        return Segments(times, filtered.seconds, *_windows(times, sound_intervals(times), filtered.seconds, settings))
    assert filtered.raw and filtered.signal and filtered.is_bad is not None
    raw, is_bad = filtered.raw, filtered.is_bad
    times, windows, quality, triggers = np.empty(0), Windows(), Counts(), dict[str, Any]()
    if "paper" in settings.methods:
        is_robust = settings.detector == "robust"
        beats = (
            detect_beats(raw.signal, raw.fs)
            if is_robust
            else once_a_run(pan_tompkins)(raw.signal, raw.fs, slopes=filtered.signal.signal)
        )
        times = _enough(beats) / raw.fs
        windows, quality = _papers_windows(raw, beats, is_bad, entry, settings)
    if "best" in settings.methods:
        triggers = _triggers(resample(raw, _BEST_FS), is_bad, settings)
        times = triggers.pop("times")
    return Segments(times, raw.seconds, windows, quality, triggers, filtered.last_step)


def _triggers(record: Record, is_bad: np.ndarray, settings: SegmentSettings) -> dict[str, Any]:
    """`is_bad` is at the record's first rate."""
    if settings.ectopy == "rule":
        beats, kinds = pan_tompkins(record.signal, record.fs, (settings.band[0], settings.band[1])), None
    else:
        # A stored model needs the networks that its features came from.
        classified = classified_by(record, None, "kinds_ds1" if settings.ectopy == "classifier" else "kinds")
        beats, kinds = classified["sample"].to_numpy(), classified["kind"].to_numpy()
    is_kept = ~is_bad[beats * len(is_bad) // len(record.signal)]
    beats = _enough(beats[is_kept])
    return {"times": beats / record.fs, **trigger_series(record, beats, None if kinds is None else kinds[is_kept])}


def _papers_windows(
    raw: Record, beats: np.ndarray, is_bad: np.ndarray, entry: Entry, settings: SegmentSettings
) -> tuple[Windows, Counts]:
    supplied = _supplied_beats(entry, len(raw.signal))
    agreement = {} if supplied is None else detection_counts(supplied, beats, raw.fs)
    if settings.beats == "supplied":
        if supplied is None:
            raise InputError("`beats: supplied` needs a .qrs file beside the WFDB header")
        beats = supplied
    rhythm = once_a_run(measure_rhythm)(raw, beats)
    rr = np.where(touch(is_bad, np.r_[beats[:1], beats[:-1]], beats), np.nan, rhythm.intervals)
    windows, quality = _windows(rhythm.times, rr, raw.seconds, settings)
    return windows, quality | agreement


def _windows(times: np.ndarray, rr: np.ndarray, seconds: float, settings: SegmentSettings) -> tuple[Windows, Counts]:
    if "paper" not in settings.methods:
        return {}, {}
    series = np.array(handle_ectopics(times, rr, settings.ectopic))
    window_of = np.maximum(seconds - series[0], 0) // WINDOW_SECONDS
    windows = {f"{minutes}min": series[:, window_of == minutes // 5 - 1] for minutes in settings.minutes}
    return windows, {"rejected_intervals": np.isnan(rr[1:]).sum()}


def _enough(beats: np.ndarray) -> np.ndarray:
    if len(beats) < LEAST_BEATS:
        raise InputError(f"only {len(beats)} beats were found")
    return beats


def _supplied_beats(entry: Entry, length: int) -> np.ndarray | None:
    """In samples of the entry's last `length`."""
    header = wfdb_header(Path(entry.path))
    if header is None or not header.with_suffix(".qrs").is_file():
        return None
    (samples, symbols), file = read_annotations(header, "qrs"), open_entry(entry)
    beats = samples[np.isin(symbols, BEAT_SYMBOLS)] - (round(entry.span(file.seconds)[1] * file.fs) - length)
    return beats[(beats >= 0) & (beats < length)]
