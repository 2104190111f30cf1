"""Beats without a signal: WFDB annotations, and lists of RR intervals."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ecgrepro.errors import InputError, collected_warnings, naming, warn
from ecgrepro.io import limits
from ecgrepro.io.cohort import Entry
from ecgrepro.io.formats import annotations
from ecgrepro.io.formats.detect import is_plain_text
from ecgrepro.io.formats.wfdb_header import parse_header
from ecgrepro.io.interval_tables import NotBeats, listed_beats
from ecgrepro.io.read import read_entry, wfdb_header
from ecgrepro.io.record import Record

# Annotators whose beats stand for a record, the most trusted first.
ANNOTATORS = ("atr", "ecg", "qrsc", "qrs", "ann", "wqrs", "gqrs", "xqrs")


@dataclass(frozen=True)
class Beats:
    """Beat `times` in s from the start of a stretch that lasts `seconds`."""

    times: np.ndarray
    seconds: float

    def between(self, start: float, end: float) -> "Beats":
        start, end = max(start, 0), min(end, self.seconds)
        first, last = np.searchsorted(self.times, start), np.searchsorted(self.times, end + 1e-6, "right")
        return Beats(self.times[first:last] - start, end - start)


def read_beats(path: str | os.PathLike[str], fs: float | None = None) -> Beats:
    """Read a WFDB annotation file, or a list of RR intervals in ms or s.

    Parameters
    ----------
    path
        The annotation file or the header beside it; or text with one interval a line, or a column headed RR.
    fs
        The rate of annotations that have no header and state none, or of intervals that are given in samples.
    """
    path = Path(path)
    source = annotation_file(path)
    if not source and not is_plain_text(path):
        raise NotBeats(f"{path}: holds neither beat annotations nor RR intervals")
    with collected_warnings() as doubts, naming(path):
        times = _annotated_times(source, fs) if source else listed_beats(path, fs)
        if len(times) < 3:
            raise InputError(f"holds {len(times)} beats")
        if times[-1] > limits.MAX_SECONDS:
            raise InputError(f"{times[-1] / 3600:,.0f} hours is over the limit of {limits.MAX_SECONDS // 3600} hours")
    for doubt in doubts:
        warn(f"{path}: {doubt}")
    return Beats(times, float(times[-1]))


def read_signal_or_beats(entry: Entry, part: tuple[str, float] | None = None) -> Record | Beats:
    """As `read_entry`; a file without a signal gives its beats."""
    path = Path(entry.path)
    if annotation_file(path) != path:
        try:
            return read_entry(entry, part)
        except InputError as no_signal:
            try:
                beats = read_beats(path, entry.rate)
            except NotBeats:
                raise no_signal from None
    else:
        beats = read_beats(path, entry.rate)
    with naming(path):
        beats = beats.between(*entry.span(beats.seconds))
    if part is None:
        return beats
    return beats.between(0, part[1]) if part[0] == "first" else beats.between(beats.seconds - part[1], beats.seconds)


def annotation_file(path: Path) -> Path | None:
    """The file itself if it is one; for a header without signal files, the most trusted one beside it."""
    if header := wfdb_header(path):
        with naming(path):
            layout = parse_header(header)
        if layout.segments or any(signal.file and signal.file.is_file() for signal in layout.signals):
            return None
        return next((file for name in ANNOTATORS if (file := header.with_suffix(f".{name}")).is_file()), None)
    if not path.is_file() or not (path.suffix[1:].lower() in ANNOTATORS or path.with_suffix(".hea").is_file()):
        return None
    with path.open("rb") as stream:
        start = stream.read(5)
        stream.seek(max(0, path.stat().st_size - 2))
        is_ended = stream.read() == b"\0\0"
    # An ISHNE recording is named .ecg too.
    is_other = start == b"ISHNE" or path.suffix.lower() in (".edf", ".bdf", ".dcm", ".npy", ".npz", ".scp")
    return path if is_ended and not is_other else None


def _annotated_times(source: Path, fs: float | None) -> np.ndarray:
    found, header = annotations.read(source), source.with_suffix(".hea")
    rate = found.rate or (parse_header(header).rate if header.is_file() else None) or fs
    if not rate:
        raise InputError(f"its sampling rate is not stated; put {header.name} beside it, or give the rate")
    samples = np.sort(found.samples[np.isin(found.codes, annotations.BEAT_CODES)], kind="stable")
    return samples[np.diff(samples, prepend=-np.inf) > 0] / rate  # on a day of beats, `np.unique` is far slower
