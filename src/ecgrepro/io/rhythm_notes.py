"""Where a WFDB annotation file says that AF starts and ends."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.io.formats import annotations
from ecgrepro.io.formats.wfdb_header import parse_header


class RhythmNotes(NamedTuple):
    """`af` has a row of start and end, in s, for each note of AF. `first` is the time of the first note, or NaN."""

    af: np.ndarray
    first: float


def read_rhythm_notes(path: Path, seconds: float, fs: float | None = None) -> RhythmNotes:
    """Read the annotation file of a recording that lasts `seconds`. A rhythm holds until the next note.

    `fs` is the rate of a file that has no header and states none. Flutter does not count as AF.
    """
    found, header = annotations.read(path), path.with_suffix(".hea")
    if not (rate := found.rate or (parse_header(header).rate if header.is_file() else None) or fs):
        raise InputError(f"its sampling rate is not stated; put {header.name} beside it, or give the rate")
    changes = np.flatnonzero(found.codes == annotations.RHYTHM)
    is_af = np.array([found.notes.get(at, "").startswith("(AFIB") for at in changes.tolist()], bool)
    edges = np.r_[found.samples[changes] / rate, seconds].clip(max=seconds)
    return RhythmNotes(np.column_stack([edges[:-1], edges[1:]])[is_af], edges[0] if len(changes) else np.nan)


def merge_spans(spans: np.ndarray, gap: float) -> np.ndarray:
    """Join rows of start and end that are less than `gap` apart. Rhythm notes split one episode into many."""
    if not len(spans):
        return np.empty((0, 2))
    is_apart = spans[1:, 0] - spans[:-1, 1] >= gap
    return np.column_stack([spans[np.r_[True, is_apart], 0], spans[np.r_[is_apart, True], 1]])
