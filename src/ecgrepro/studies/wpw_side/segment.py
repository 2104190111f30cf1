"""Step 2: the paper's three inputs: the chosen beat, the best three joined, and a strip."""

from dataclasses import dataclass

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.io.cohort import Entry
from ecgrepro.io.leads import PRECORDIAL
from ecgrepro.io.record import Record
from ecgrepro.studies.wpw_side.beats import rank_beats
from ecgrepro.studies.wpw_side.filter import Filtered
from ecgrepro.studies.wpw_side.settings import SegmentSettings


@dataclass(frozen=True)
class Segments:
    """`signal` has the filtered chest leads, and `inputs` what is cut from them.

    `spans` has the first and one-past-last sample of each usable beat, the best first; `qrs` has that beat's QRS.
    """

    signal: Record
    inputs: dict[str, np.ndarray]
    spans: np.ndarray
    qrs: np.ndarray
    snr: float


def segment_record(filtered: Filtered, entry: Entry, settings: SegmentSettings) -> Segments:
    chest = filtered.signal.select(PRECORDIAL)
    spans, qrs = _choose_beats(filtered.signal, entry)
    return Segments(chest, cut_inputs(chest, spans, settings), np.array(spans), np.array(qrs), filtered.snr)


def cut_inputs(chest: Record, spans: list[tuple[int, int]], settings: SegmentSettings) -> dict[str, np.ndarray]:
    def joined(count: int) -> np.ndarray:
        return np.vstack([chest.signal[start:end] for start, end in sorted(spans[:count])])

    strip = chest.signal[: round(settings.strip_seconds * chest.fs)]
    return {"one_beat": joined(1), "three_beats": joined(3), "strip": strip}


def _choose_beats(record: Record, entry: Entry) -> tuple[list[tuple[int, int]], tuple[int, int]]:
    """A beat that the cohort table gives comes first."""
    given = []
    if entry.beat_start is not None and entry.beat_end is not None:
        given = [(round(entry.beat_start * record.fs), round(entry.beat_end * record.fs))]
    try:
        beats = rank_beats(record)
    except InputError:
        if not given:
            raise
        return given, given[0]
    is_given = beats["r_peak"].between(*given[0]) if given else np.zeros(len(beats), bool)
    others = [(beat.start, beat.end) for beat in beats[~is_given].itertuples()]
    chosen = beats.iloc[int(np.argmax(is_given))]
    return given + others, (chosen["qrs_onset"], chosen["qrs_offset"])
