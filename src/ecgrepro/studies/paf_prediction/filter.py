"""Step 1: the last half hour, in the beat detector's band."""

from dataclasses import dataclass

import numpy as np

from ecgrepro.io.beat_times import Beats
from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.settings import takes_mappings
from ecgrepro.signal.pan_tompkins import band_slopes
from ecgrepro.signal.quality import untrusted_samples
from ecgrepro.studies.paf_prediction.settings import FilterSettings
from ecgrepro.studies.rows import Stretch

ANALYSED_SECONDS = 1800


@dataclass(frozen=True)
class Filtered:
    """`signal` is each lead's band-passed change from sample to sample; beats are placed on `raw`, where not `is_bad`.

    A record without a signal has nothing to filter, and hands on its beat `times`.
    """

    seconds: float
    signal: Record | None = None
    raw: Record | None = None
    times: np.ndarray | None = None
    is_bad: np.ndarray | None = None


def stretch_needed(entry: Entry, settings: FilterSettings) -> Stretch:
    return "last", ANALYSED_SECONDS


def filter_record(record: Record | Beats, entry: Entry, settings: FilterSettings) -> Filtered:
    if isinstance(record, Beats):
        last = record.between(record.seconds - ANALYSED_SECONDS, record.seconds)
        return Filtered(last.seconds, times=last.times)
    raw, (low, high) = closing_stretch(record, settings), settings.band
    slopes, rate = band_slopes(raw.signal, raw.fs, (low, high))
    # Single precision is far finer than any recorder, and halves the largest files of a run.
    return Filtered(
        raw.seconds, Record(slopes.astype(np.float32), rate, raw.leads), raw, is_bad=untrusted_samples(raw, settings)
    )


@takes_mappings
def closing_stretch(record: Record, settings: FilterSettings) -> Record:
    leads = record.select(settings.leads) if settings.leads else record.surface()
    signal = leads.signal[-round(ANALYSED_SECONDS * record.fs) :].copy()
    # Some afpdb records end in one sample of many mV, which would pass for a premature beat.
    signal[-1] = signal[-2]
    return Record(signal, record.fs, leads.leads).surface()
