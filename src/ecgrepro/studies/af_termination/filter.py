"""Step 1: the record's end in two leads, at 128 Hz and high-passed."""

from dataclasses import dataclass

from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record, resample
from ecgrepro.signal.filters import bandpass
from ecgrepro.studies.af_termination.settings import FS, FilterSettings
from ecgrepro.studies.rows import Stretch


@dataclass(frozen=True)
class Filtered:
    """`raw` keeps its gaps, for the beat detector, which has a filter of its own."""

    signal: Record
    raw: Record


def stretch_needed(entry: Entry, settings: FilterSettings) -> Stretch:
    return "last", settings.seconds


def filter_record(record: Record, entry: Entry, settings: FilterSettings) -> Filtered:
    leads = record.select(settings.leads or record.surface().leads[:2])
    ending = Record(leads.signal[-round(settings.seconds * record.fs) :], record.fs, leads.leads)
    raw = resample(ending.select(ending.leads), FS)
    return Filtered(
        Record(bandpass(raw.signal, FS, settings.highpass, None, settings.filter_order), FS, raw.leads), raw
    )
