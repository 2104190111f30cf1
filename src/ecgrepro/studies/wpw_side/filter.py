"""Step 1: the first minute at the paper's rate, band-passed, and the paper's SNR."""

from dataclasses import dataclass

import numpy as np

from ecgrepro.io.cohort import Entry
from ecgrepro.io.leads import INDEPENDENT, PRECORDIAL
from ecgrepro.io.record import Record, resample
from ecgrepro.signal.filters import bandpass, snr_db
from ecgrepro.studies.rows import Stretch
from ecgrepro.studies.wpw_side.settings import FilterSettings

ANALYSED_SECONDS = 60


@dataclass(frozen=True)
class Filtered:
    """`signal` has every surface lead, and `raw` the chest leads; `snr` is theirs, in dB."""

    signal: Record
    raw: Record
    snr: float
    has_gap: np.ndarray | None = None  # at each sample, whether I, II or a chest lead has no value
    source: Record | None = None  # the same stretch as it was read, which `measure_ecg` takes


def stretch_needed(entry: Entry, settings: FilterSettings) -> Stretch:
    return "first", max(ANALYSED_SECONDS, (entry.beat_end or 0) + 5)


def filter_record(record: Record, entry: Entry, settings: FilterSettings) -> Filtered:
    fs, (low, high) = settings.rate, settings.band
    _, seconds = stretch_needed(entry, settings)
    source = Record(record.signal[: round(seconds * record.fs)], record.fs, record.leads).surface()
    surface = resample(source, fs)
    raw, signal = surface.select(PRECORDIAL), Record(bandpass(surface.signal, fs, low, high), fs, surface.leads)
    # An amplifier's constant offset is not noise.
    snr = snr_db(raw.signal - np.nanmean(raw.signal, axis=0), signal.select(PRECORDIAL).signal)
    has_gap = np.isnan(surface.signal[:, np.isin(surface.leads, INDEPENDENT)]).any(axis=1)
    return Filtered(signal, raw, snr, has_gap if has_gap.any() else None, source)


def passes_literal_gate(record: Record) -> bool:
    """The paper's gate. It counts all that the filter removes as noise, harmless wander included."""
    settings = FilterSettings()
    return filter_record(record, Entry("", ""), settings).snr > settings.least_snr
