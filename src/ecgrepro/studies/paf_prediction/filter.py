"""Step 1: the last half hour, in the beat detector's band."""

from dataclasses import dataclass
from typing import TypeVar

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
Recording = TypeVar("Recording", Record, Beats)


@dataclass(frozen=True)
class Filtered:
    """`signal` is each lead's band-passed change from sample to sample; beats are placed on `raw`, where not `is_bad`.

    A record without a signal has nothing to filter, and hands on its beat `times`. `last_step` is the size, in mV, of
    the jump to the record's last sample, which only the shortcut reads.
    """

    seconds: float
    signal: Record | None = None
    raw: Record | None = None
    times: np.ndarray | None = None
    is_bad: np.ndarray | None = None
    last_step: float | None = None


def stretch_needed(entry: Entry, settings: FilterSettings) -> Stretch:
    return "last", ANALYSED_SECONDS


def filter_record(record: Record | Beats, entry: Entry, settings: FilterSettings) -> Filtered:
    if isinstance(record, Beats):
        last = record.between(record.seconds - ANALYSED_SECONDS, record.seconds)
        return Filtered(last.seconds, times=last.times)
    raw, (low, high) = closing_stretch(record, settings), settings.band
    slopes, rate = band_slopes(raw.signal, raw.fs, (low, high))
    # Single precision is far finer than any recorder, and halves the largest files of a run.
    signal = Record(slopes.astype(np.float32), rate, raw.leads)
    before, last = record.signal[-2:, [record.leads.index(name) for name in raw.leads]]
    last_step = float(np.nan_to_num(np.abs(last - before)).max())
    return Filtered(raw.seconds, signal, raw, is_bad=untrusted_samples(raw, settings), last_step=last_step)


@takes_mappings
def closing_stretch(record: Record, settings: FilterSettings) -> Record:
    leads = record.select(settings.leads) if settings.leads else record.surface()
    ending = Record(leads.signal[-round(ANALYSED_SECONDS * record.fs) :], record.fs, leads.leads)
    return for_methods(ending).surface()


def for_methods(record: Recording) -> Recording:
    """Return the record as any method may see it: with its last sample replaced by the one before.

    Many of afpdb's records end in one sample of many mV, more often in people without AF. It would give the label away,
    and pass for a premature beat.
    """
    if isinstance(record, Beats):
        return record
    return Record(np.concatenate([record.signal[:-1], record.signal[-2:-1]]), record.fs, record.leads)
