"""The filter, the SNR gate, the three inputs, and the 20 cross-recurrence features of each."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.features.embedding import autocovariance_delay
from ecgrepro.features.engines import ENGINES
from ecgrepro.io.cohort import Entry
from ecgrepro.io.leads import PRECORDIAL
from ecgrepro.io.record import Record
from ecgrepro.io.resample import resample
from ecgrepro.signal.filters import bandpass, snr_db
from ecgrepro.studies import Settings
from ecgrepro.studies.wpw_side.beats import rank_beats

COLUMNS = [f"P{number}" for number in range(1, 21)]
ANALYSED_SECONDS = 60


@dataclass(frozen=True)
class Prepared:
    """The chest leads, raw and filtered, and the spans of the chosen beats in samples, best first."""

    raw: Record
    filtered: np.ndarray
    snr: float
    spans: list[tuple[int, int]]
    qrs: tuple[int, int]

    def signal(self, name: str, settings: Settings) -> np.ndarray:
        if name == "strip":
            return self.filtered[: round(settings["strip_seconds"] * self.raw.fs)]
        spans = sorted(self.spans[: 1 if name == "one_beat" else 3])
        return np.vstack([self.filtered[start:end] for start, end in spans])


def prepare(record: Record, entry: Entry, settings: Settings) -> Prepared:
    fs, (low, high) = settings["rate"], settings["band"]
    seconds = max(ANALYSED_SECONDS, (entry.beat_end or 0) + 5)
    surface = resample(Record(record.signal[: round(seconds * record.fs)], record.fs, record.leads).surface(), fs)
    raw = surface.select(PRECORDIAL)
    filtered = bandpass(raw.signal, fs, low, high)
    # An amplifier's constant offset is not noise.
    snr = snr_db(raw.signal - np.nanmean(raw.signal, axis=0), filtered)
    if snr <= settings["least_snr"]:
        raise InputError(f"SNR of {snr:.1f} dB is not over {settings['least_snr']:g} dB")
    given = (
        []
        if entry.beat_start is None or entry.beat_end is None
        else [(round(entry.beat_start * fs), round(entry.beat_end * fs))]
    )
    try:
        beats = rank_beats(Record(bandpass(surface.signal, fs, low, high), fs, surface.leads))
    except InputError:
        if not given:
            raise
        return Prepared(raw, filtered, snr, given, given[0])
    is_given = beats["r_peak"].between(*given[0]) if given else np.zeros(len(beats), bool)
    others = [(beat.start, beat.end) for beat in beats[~is_given].itertuples()]
    chosen = beats.iloc[int(np.argmax(is_given))]
    return Prepared(raw, filtered, snr, given + others, (chosen["qrs_onset"], chosen["qrs_offset"]))


def lead_pairs(signal: np.ndarray, settings: Settings) -> list[tuple[np.ndarray, np.ndarray, dict[str, Any]]]:
    """(V1, V2) to (V5, V6), scaled, each with its embedding."""
    if settings["normalise"]:
        signal = (signal - signal.mean(axis=0)) / signal.std(axis=0)
    delays = [autocovariance_delay(lead) for lead in signal.T]
    pairs = []
    for (x, y), (first, second) in zip(pairwise(signal.T), pairwise(delays), strict=True):
        delay = {"first": first, "second": second, "mean": (first + second) // 2}[settings["delay_lead"]]
        pairs.append((x, y, {"dim": settings["dimension"], "delay": delay, "norm": settings["norm"]}))
    return pairs


def recurrence_features(signal: np.ndarray, settings: Settings) -> dict[str, float]:
    cross_rqa, values = ENGINES[settings["engine"]].cross_rqa, []
    for x, y, embedding in lead_pairs(signal, settings):
        plot = cross_rqa(x, y, **embedding, rate=settings["recurrence_rate"], min_line=settings["min_line"])
        values += [plot.lam, plot.tt, plot.det, plot.l]
    return dict(zip(COLUMNS, values, strict=True))


def extract(record: Record, entry: Entry, settings: Settings) -> list[dict[str, Any]]:
    prepared = prepare(record, entry, settings)
    onset, offset = prepared.qrs
    qrs = prepared.filtered[onset:offset] - prepared.filtered[onset]
    balance = qrs.max(axis=0) + qrs.min(axis=0)
    start, end = np.array(prepared.spans[0]) / prepared.raw.fs
    beat = {
        "part": "beat",
        "snr_db": prepared.snr,
        "beat_start": start,
        "beat_end": end,
        "whole_beats": float(len(prepared.spans)),
        "v1_balance_mv": float(balance[0]),
        "transition_lead": float(np.argmax(np.r_[balance, 1] > 0) + 1),
    }
    return [beat] + [
        {"part": name, **recurrence_features(prepared.signal(name, settings), settings)} for name in settings["inputs"]
    ]
