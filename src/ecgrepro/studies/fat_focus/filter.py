"""Step 1: baseline correction and a band-pass, at one rate for every patient."""

from dataclasses import dataclass

from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record, resample
from ecgrepro.signal.filters import bandpass, remove_baseline
from ecgrepro.studies.fat_focus.settings import FilterSettings
from ecgrepro.studies.rows import Stretch

WORKING_RATE = 500.0
ANALYSED_SECONDS = 300


@dataclass(frozen=True)
class Filtered:
    """`raw` keeps its gaps, for the beat detector, which has a filter of its own."""

    signal: Record
    raw: Record


def stretch_needed(entry: Entry, settings: FilterSettings) -> Stretch:
    return "first", ANALYSED_SECONDS


def filter_record(record: Record, entry: Entry, settings: FilterSettings) -> Filtered:
    start = Record(record.signal[: round(ANALYSED_SECONDS * record.fs)], record.fs, record.leads)
    raw, (low, high) = resample(start.surface(), WORKING_RATE), settings.band
    level = remove_baseline(raw.signal, raw.fs, tuple(settings.baseline_windows))
    return Filtered(Record(bandpass(level, raw.fs, low, high), raw.fs, raw.leads), raw)
