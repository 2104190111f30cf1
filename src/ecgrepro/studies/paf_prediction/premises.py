"""The question is whether AF will come, so it must not be under way, and the heart must set its own pace."""

import numpy as np

from ecgrepro.io.beat_times import Beats
from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.signal.beats import detect_beats
from ecgrepro.signal.fibrillation import af_by_minute, is_fixed_rate
from ecgrepro.signal.intervals import plain_median
from ecgrepro.studies.premises import Doubt

_MINUTES = 5  # the paper's window, and the stretch that `best` weighs most
_LIKELY, _SURE = 0.5, 0.95


def doubts(record: Record | Beats, _entry: Entry, _method: str) -> list[Doubt]:
    if isinstance(record, Record):
        leads = record.surface().signal[-round(60 * _MINUTES * record.fs) :]
        record = Beats(detect_beats(leads, record.fs) / record.fs, len(leads) / record.fs)
    last = record.between(record.seconds - 60 * _MINUTES, record.seconds)
    if is_fixed_rate(last.times):
        return [Doubt("the rate is fixed, as under a pacemaker, so its variability says nothing", rules_out=True)]
    beliefs = af_by_minute(last.times, last.seconds, _MINUTES)
    known = beliefs[~np.isnan(beliefs)]
    found = [Doubt(f"{_MINUTES - len(known)} of the last {_MINUTES} minutes hold no beats")] * (
        len(known) < _MINUTES - 1
    )
    if len(known) and (plain_median(known) > _LIKELY or known[-2:].min() > _SURE):
        found.append(Doubt("AF seems to be under way already", rules_out=True))
    elif (known > _SURE).any():
        found.append(Doubt(f"{np.sum(known > _SURE)} of the last {_MINUTES} minutes may be in AF already"))
    return found
