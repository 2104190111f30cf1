"""Step 2: the paper's three inputs: the chosen beat, the best three joined, and a strip."""

from dataclasses import dataclass, field

import numpy as np

from ecgrepro._runtime.run_cache import once_a_run
from ecgrepro.errors import InputError, warn
from ecgrepro.io.cohort import Entry
from ecgrepro.io.leads import PRECORDIAL
from ecgrepro.io.record import Record
from ecgrepro.signal.quality import untrusted_samples
from ecgrepro.studies.wpw_side.beats import BEATS_READ, MEASURES, beat_snr_db, qrs_balances, rank_beats
from ecgrepro.studies.wpw_side.delta_wave import delta_measures, pre_excited_beats
from ecgrepro.studies.wpw_side.filter import Filtered
from ecgrepro.studies.wpw_side.settings import FilterSettings, SegmentSettings


@dataclass(frozen=True)
class Segments:
    """`signal` has the filtered chest leads, and `inputs` what is cut from them.

    `spans` has the first and one-past-last sample of each usable beat, the best first; `qrs` has that beat's QRS.
    `delta` has what the clinical rule and the method best read.
    """

    signal: Record
    inputs: dict[str, np.ndarray]
    spans: np.ndarray
    qrs: np.ndarray
    snr: float
    delta: dict[str, float] = field(default_factory=dict)


def segment_record(filtered: Filtered, entry: Entry, settings: SegmentSettings) -> Segments:
    chest = filtered.signal.select(PRECORDIAL)
    spans, read = choose_beats(filtered.signal, entry, settings, filtered.has_gap)
    if fault := noise_fault(filtered, spans[0], settings):
        raise InputError(fault)
    delta = _read_for_rule(filtered.source or filtered.signal, entry) | qrs_balances(filtered.signal, read)
    return Segments(chest, cut_inputs(chest, spans, settings), np.array(spans), read[0, 1:], filtered.snr, delta)


@once_a_run
def _read_for_rule(record: Record, entry: Entry) -> dict[str, float]:
    try:
        return delta_measures(*pre_excited_beats(record, entry))
    except InputError as error:  # the paper's method has found its own beat, and goes on
        warn(f"the clinical rule could read nothing: {error}")
        return dict.fromkeys(MEASURES, np.nan) | {"v1_r_mv": 0.0, "v1_s_mv": 0.0}


def noise_fault(filtered: Filtered, span: tuple[int, int], settings: FilterSettings) -> str:
    """Empty if the record passes the paper's gate, or the filter has left its chosen beat clean."""
    if filtered.snr > settings.least_snr:
        return ""
    snr = beat_snr_db(filtered.signal.select(PRECORDIAL).signal, *span)
    if snr > settings.least_snr:
        return ""
    return f"noisy even after filtering: the chosen beat's SNR of {snr:.1f} dB is not over {settings.least_snr:g} dB"


def cut_inputs(chest: Record, spans: list[tuple[int, int]], settings: SegmentSettings) -> dict[str, np.ndarray]:
    def joined(count: int) -> np.ndarray:
        return np.vstack([chest.signal[start:end] for start, end in sorted(spans[:count])])

    strip = chest.signal[: round(settings.strip_seconds * chest.fs)]
    return {"one_beat": joined(1), "three_beats": joined(3), "strip": strip}


def choose_beats(
    record: Record, entry: Entry, settings: SegmentSettings, has_gap: np.ndarray | None = None
) -> tuple[list[tuple[int, int]], np.ndarray]:
    """The spans, and the start, QRS onset and QRS offset of the best few beats.

    A beat that the cohort table gives comes first among the spans, and is the only one of the few.
    """
    given = []
    if entry.beat_start is not None and entry.beat_end is not None:
        given = [(round(entry.beat_start * record.fs), round(entry.beat_end * record.fs))]
    has_gap = np.zeros(len(record.signal), bool) if has_gap is None else has_gap
    if given and has_gap[slice(*given[0])].any():
        raise InputError("a lead has no samples in the beat that beat_start and beat_end give")
    try:
        beats = rank_beats(record, settings.delineation, untrusted_samples(record, settings) | has_gap)
    except InputError:
        if not given:
            raise
        return given, np.array([[given[0][0], *given[0]]])
    is_given = beats["r_peak"].between(*given[0]) if given else np.zeros(len(beats), bool)
    others = [(beat.start, beat.end) for beat in beats[~is_given].itertuples()]
    best = beats.iloc[[int(np.argmax(is_given))]] if given else beats[:BEATS_READ]
    return given + others, best[["start", "qrs_onset", "qrs_offset"]].to_numpy()
