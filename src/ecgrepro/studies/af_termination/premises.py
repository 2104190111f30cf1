"""The question is whether AF will end, so the record must be in AF, and hold a minute of it."""

import numpy as np

from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.signal.beats import detect_beats
from ecgrepro.signal.fibrillation import af_probability, is_regular
from ecgrepro.studies.premises import Doubt

_MINUTE, _NEARLY = 60, 0.9
_RULED_OUT, _LIKELY = 0.1, 0.5


def doubts(record: Record, _entry: Entry, _method: str) -> list[Doubt]:
    leads = record.surface().signal[-round(_MINUTE * record.fs) :]
    times, found = detect_beats(leads, record.fs) / record.fs, []
    belief = af_probability(times)
    if belief < _RULED_OUT:
        found.append(Doubt("not AF: the beats are regular, or uneven in a pattern that repeats", rules_out=True))
    elif is_regular(times):
        found.append(Doubt("perhaps not AF: the beats are regular, as in flutter or under a pacemaker"))
    elif not belief >= _LIKELY:
        found.append(
            Doubt("perhaps not AF: " + ("few beats were found" if np.isnan(belief) else "the rhythm is unclear"))
        )
    if record.seconds < _NEARLY * _MINUTE:
        found.append(Doubt(f"the method needs a minute, and this lasts {record.seconds:.0f} s"))
    return found
