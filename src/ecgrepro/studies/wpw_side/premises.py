"""The question is where a pathway lies, so the beats must be pre-excited, and the leads what their names say."""

from contextlib import suppress

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.io.cohort import Entry
from ecgrepro.io.leads import PRECORDIAL
from ecgrepro.io.record import Record, resample
from ecgrepro.signal.delineation import delineate
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.median_beat import MedianBeat, median_beat
from ecgrepro.signal.network import scores, shipped, softmax
from ecgrepro.signal.paper_ecgs import as_simultaneous, is_page
from ecgrepro.signal.wiring import wiring_doubt
from ecgrepro.studies.premises import Doubt, page_doubt
from ecgrepro.studies.wpw_side.beats import ranked_beats
from ecgrepro.studies.wpw_side.filter import ANALYSED_SECONDS

RULED_OUT, LIKELY = 0.25, 0.5
_RATE, _BEATS = 500.0, 5
_MS = 1000 / _RATE
_USUAL_MS = np.array([160, 30])  # the PR interval and segment, where no P wave is found


def doubts(record: Record, entry: Entry, method: str) -> list[Doubt]:
    found = [page_doubt(method)] if is_page(record) else []
    median = most_pre_excited(as_simultaneous(record), entry)
    found += map(Doubt, filter(None, [wiring_doubt(median, is_sinus=True)]))
    belief = softmax(scores(shipped("pre_excitation")["pre_excitation"], describe_upstroke(median)[None]))[0, 1]
    if belief < RULED_OUT:
        found.append(
            Doubt("no pre-excitation: the QRS does not start with a delta wave after a short PR", rules_out=True)
        )
    elif belief < LIKELY:
        found.append(Doubt("pre-excitation is uncertain: the delta wave is slight, or the PR is long"))
    return found


def most_pre_excited(record: Record, entry: Entry) -> MedianBeat:
    """Return the median of the beats that the methods would choose, or the beat that the cohort table gives."""
    start = max(0, (entry.beat_end or 0) + 5 - ANALYSED_SECONDS)
    part = record.signal[round(start * record.fs) : round((start + ANALYSED_SECONDS) * record.fs)]
    record = resample(Record(part, record.fs, record.leads).surface(), _RATE)
    waves = delineate(record)
    given = (start + waves["r_peak"] / _RATE).between(entry.beat_start or 0, entry.beat_end or -1)
    if given.any():
        return median_beat(record, waves[given])
    with suppress(InputError):
        waves = waves.loc[ranked_beats(record, waves, np.isnan(record.signal).any(axis=1)).index[:_BEATS]].sort_index()
    return median_beat(record, waves)


def describe_upstroke(median: MedianBeat) -> np.ndarray:
    """Return the PR interval and segment, the QRS width, and how slowly the QRS gathers speed, each near unit size.

    The speed is that of the chest leads under 30 Hz, so that a record at 100 Hz looks like any other.
    """
    onset, offset = median.bounds[["qrs_onset", "qrs_offset"]]
    if not onset + 1 < offset:
        raise InputError("no whole QRS complex was found")
    chest = bandpass(median.beat.select(PRECORDIAL).signal, _RATE, None, 30)
    speed = np.linalg.norm(np.gradient(chest, axis=0), axis=1)
    speed /= speed[int(onset) : int(offset)].max()
    half, most = (int(onset) + np.argmax(speed[int(onset) :] > share) for share in (0.5, 0.7))
    gaps = _MS * (onset - median.bounds[["p_onset", "p_offset"]].to_numpy())
    pr, segment = np.where(np.isnan(gaps), _USUAL_MS, gaps)
    qrs, *rises = _MS * (np.r_[offset, half, most] - onset)
    widths = (qrs - 140) / 30, min(qrs - 140, 0) / 15  # a narrow QRS speaks against it, and so does a very wide one
    # Before a delta wave's steep part, the signal is already moving.
    foot = np.log(speed[max(0, half - round(0.04 * _RATE)) : half - round(0.016 * _RATE)].min() + 0.002)
    return np.r_[(min(pr, 220) - 160) / 25, (min(segment, 60) - 30) / 20, widths, (np.array(rises) - 50) / 20, foot + 4]
