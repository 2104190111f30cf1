"""Beats without a signal: WFDB annotations, and lists of RR intervals."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ecgrepro.errors import InputError, collected_warnings, naming, warn
from ecgrepro.io import limits
from ecgrepro.io.cohort import Entry
from ecgrepro.io.formats import annotations
from ecgrepro.io.formats.wfdb_header import parse_header
from ecgrepro.io.read import read_entry, wfdb_header
from ecgrepro.io.record import Record
from ecgrepro.io.table_layout import HEAD_LINES, find_layout, is_time
from ecgrepro.io.table_rows import read_rows
from ecgrepro.io.text import decode_export, fold, peek, plain_digits

# Annotators whose beats stand for a record, the most trusted first.
ANNOTATORS = ("atr", "ecg", "qrsc", "qrs", "ann", "wqrs", "gqrs", "xqrs")
_INTERVAL_HEADING = re.compile(r"(?:^|_)(?:r_?ri?|nn|ibi|intervals?)(?:_?m?s|intervals?)?(?:_|$)")
_USUAL_SECONDS = (0.2, 3.0)


class NotBeats(InputError):
    """The file is no list of beats at all, so another reader's complaint is the one to show."""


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
        The rate of annotations that have no header and state none.
    """
    path = Path(path)
    source = annotation_file(path)
    if not source and (wfdb_header(path) or not path.is_file() or "\0" in peek(path)):
        raise NotBeats(f"{path}: holds neither beat annotations nor RR intervals")
    with collected_warnings() as doubts, naming(path):
        times = _annotated_times(source, fs) if source else np.r_[0, np.cumsum(_intervals(path))]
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
    return np.unique(found.samples[np.isin(found.codes, annotations.BEAT_CODES)]) / rate


def _intervals(path: Path) -> np.ndarray:
    """In s. The unit is told by the size, since no heart beats every 0.8 ms or every 800 s."""
    try:
        limits.check_bytes(path, limits.MAX_TABLE_BYTES)
        text = plain_digits(decode_export(path.read_bytes()))
        if not re.search(r"^\s*(?![0-3],\d+\s*$)\d+,", text, re.MULTILINE):  # one column, with decimal commas
            text = re.sub(r"^(\s*[0-3]),(\d+\s*)$", r"\1.\2", text, flags=re.MULTILINE)
        head = text.split("\n", HEAD_LINES)[:HEAD_LINES]
        layout = find_layout(head)
    except InputError as error:
        raise NotBeats(str(error)) from None
    named = [
        at for at, label in enumerate(layout.labels) if _INTERVAL_HEADING.search(fold(label)) and not is_time(label)
    ]
    is_bare = len(layout.labels) == 1 and fold(layout.labels[0]) in ("", "ms", "s")
    if not named and not is_bare:
        raise NotBeats("has no column headed RR")
    if len(named) > 1:
        raise InputError(f"has several columns of intervals ({', '.join(layout.labels[at] for at in named)}); keep one")
    *above, body = text.split("\n", layout.start)
    column = read_rows("\n".join([*above, re.sub(r"\n\s*\n", "\n", body)]), head, layout).numbers
    listed = column.get((named or [0])[0], np.empty(0))
    values = listed[~np.isnan(listed)]
    for unit, name in ((1, "s"), (1000, "ms")):
        if len(values) and np.mean((values >= _USUAL_SECONDS[0] * unit) & (values <= _USUAL_SECONDS[1] * unit)) > 0.9:
            if (values <= 0).any():
                raise InputError(f"holds an interval of {values.min():g} {name}")
            if not named:
                warn(f"was read as RR intervals in {name}; if it is an ECG, give its rate and units")
            if len(values) < len(listed):
                warn(f"{len(listed) - len(values)} of its rows hold no interval, and are left out")
            return values / unit
    raise (InputError if named else NotBeats)("its intervals are neither 0.2 to 3 s nor 200 to 3,000 ms")
