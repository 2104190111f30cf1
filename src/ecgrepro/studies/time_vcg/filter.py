"""Step 1: the record's opening, with its limb leads band-passed."""

from dataclasses import dataclass

from ecgrepro.io.cohort import Entry
from ecgrepro.io.leads import LIMB
from ecgrepro.io.record import Record
from ecgrepro.settings import takes_mappings
from ecgrepro.signal.filters import bandpass
from ecgrepro.studies.rows import Stretch
from ecgrepro.studies.time_vcg.settings import FilterSettings


@dataclass(frozen=True)
class Filtered:
    """`raw` has every surface lead as it was stored."""

    signal: Record
    raw: Record


def stretch_needed(entry: Entry, settings: FilterSettings) -> Stretch:
    return "first", settings.seconds


def filter_record(record: Record, entry: Entry, settings: FilterSettings) -> Filtered:
    raw, (low, high) = opening(record, settings), settings.band
    return Filtered(Record(bandpass(raw.select(LIMB).signal, raw.fs, low, high), raw.fs, LIMB), raw)


@takes_mappings
def opening(record: Record, settings: FilterSettings) -> Record:
    return Record(record.signal[: round(settings.seconds * record.fs)], record.fs, record.leads).surface()
