"""Step 2: beats, f-waves, and their 4 s pieces."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from ecgrepro._runtime.run_cache import once_a_run
from ecgrepro.errors import InputError, collected_warnings
from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.settings import takes_mappings
from ecgrepro.signal.beats import detect_beats
from ecgrepro.signal.cancellation import cancel_qrst
from ecgrepro.signal.duplicates import beat_signature
from ecgrepro.signal.fwaves import beat_subtraction, pica_esn
from ecgrepro.signal.quality import untrusted_samples
from ecgrepro.studies.af_termination.filter import Filtered, filter_record
from ecgrepro.studies.af_termination.settings import FS, SegmentSettings

LEAST_BEATS, LEAST_SECONDS = 5, 8
# A trimmed record ends this long after a beat: late enough for its whole QRS, and too soon for another.
TRIMMED_AFTER_SECONDS = 0.2


@dataclass(frozen=True)
class Segments:
    """`atrial` has the f-waves of each extractor that is on; `signal` repeats the first, for `ecgrepro inspect`.

    `pieces` is pieces x samples x leads. `redrawn` has the f-waves of each further reservoir, by their part's name.
    `trimmed` has the `beats` and the `atrial` signals of the record once it is trimmed to just after a beat.
    `median_beat` is what records are paired by.
    """

    signal: Record
    beats: np.ndarray
    atrial: dict[str, np.ndarray] = field(default_factory=dict)
    pieces: np.ndarray | None = None
    redrawn: dict[str, np.ndarray] = field(default_factory=dict)
    trimmed: dict[str, np.ndarray] = field(default_factory=dict)
    median_beat: np.ndarray | None = None


def segment_record(filtered: Filtered, entry: Entry, settings: SegmentSettings) -> Segments:
    segments = _segments(filtered, settings)
    if not settings.endings:
        return segments
    bare = settings.changed(comparator=False, segment_seconds=None, reservoirs=1)
    trimmed: dict[str, np.ndarray] = {}
    # A check must not cost a record its place in the cohort, nor repeat its warnings.
    with suppress(InputError), collected_warnings():
        again = _segments(filter_record(trim(filtered, settings.detector), entry, settings), bare)
        trimmed = {"beats": again.beats, **again.atrial}
    return replace(segments, trimmed=trimmed, median_beat=beat_signature(filtered.raw))


def trim(filtered: Filtered, detector: str) -> Record:
    """Return the raw record up to a fixed time after the last beat that allows it, which hides where it was cut."""
    ends = find_beats(filtered, detector) + round(TRIMMED_AFTER_SECONDS * FS)
    raw = filtered.raw
    return Record(raw.signal[: ends[ends <= len(raw.signal)][-1]], FS, raw.leads)


def _segments(filtered: Filtered, settings: SegmentSettings) -> Segments:
    signal, beats = filtered.signal.signal, find_beats(filtered, settings.detector)
    is_kept = ~untrusted_samples(filtered.raw, settings)
    if not is_kept.all() and (is_kept.sum() < LEAST_SECONDS * FS or is_kept[beats].sum() < LEAST_BEATS):
        raise InputError(f"under {LEAST_SECONDS} s of it can be trusted")
    atrial: dict[str, np.ndarray] = {}
    pieces, redrawn = None, {}
    if "paper" in settings.methods:
        if signal.shape[1] < 2:
            raise InputError("the paper's method needs 2 usable leads; the methods best and rule take one")
        atrial[settings.extractor] = waves = f_waves(signal, beats, settings)
        if settings.comparator:
            atrial["beat_subtraction"] = beat_subtraction(signal, beats, FS)
        if settings.segment_seconds:
            pieces = _cut(waves, is_kept, settings.segment_seconds)
        for draw in range(1, settings.reservoirs if settings.extractor == "pica_esn" else 1):
            reseeded = settings.changed(seed=(settings.seed + draw) % 2**32)
            redrawn[f"pica_esn#{draw}"] = f_waves(signal, beats, reseeded)[is_kept]
    if {"best", "rule"} & set(settings.methods) or settings.outside_methods or settings.endings:
        atrial["best"] = _fitted_beat(signal, beats)
    # What is left on either side of a skipped stretch is joined.
    atrial, beats = {name: x[is_kept] for name, x in atrial.items()}, np.cumsum(is_kept)[beats[is_kept[beats]]] - 1
    return Segments(Record(next(iter(atrial.values())), FS, filtered.signal.leads), beats, atrial, pieces, redrawn)


def _cut(waves: np.ndarray, is_kept: np.ndarray, seconds: float) -> np.ndarray:
    """Return the pieces that hold no skipped sample. The last one ends with the record."""
    length = round(seconds * FS)
    start = len(waves) % length
    return waves[start:].reshape(-1, length, 2)[is_kept[start:].reshape(-1, length).all(axis=1)]


def find_beats(filtered: Filtered, detector: str = "pan_tompkins") -> np.ndarray:
    beats = detect_beats(filtered.raw.signal, FS, detector=detector)
    if len(beats) < LEAST_BEATS:
        raise InputError(f"only {len(beats)} beats were found")
    return beats


@takes_mappings
def f_waves(signal: np.ndarray, beats: np.ndarray, settings: SegmentSettings) -> np.ndarray:
    if settings.extractor == "pica_esn":
        return once_a_run(pica_esn)(signal, beats, FS, settings.esn, settings.seed, settings.reference)
    return beat_subtraction(signal, beats, FS) if settings.extractor == "average_beat" else _fitted_beat(signal, beats)


def _fitted_beat(signal: np.ndarray, beats: np.ndarray) -> np.ndarray:
    return cancel_qrst(signal, beats, FS)
