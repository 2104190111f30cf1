"""The question is whether AF will end, so the record must be in AF up to its end, and hold a minute of it."""

import numpy as np

from ecgrepro.io.beat_times import Beats
from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.signal.beats import detect_beats
from ecgrepro.signal.episode_edges import early_end
from ecgrepro.signal.fibrillation import af_probability, is_regular
from ecgrepro.studies.premises import Doubt

_MINUTE, _NEARLY = 60, 0.9
_RULED_OUT, _LIKELY = 0.1, 0.5
_ENDED, _PERHAPS_ENDED = 12.0, 6.0  # evidence that 1% and 3% of the minutes within AF reach, in the learning Holters
_LONGEST_PAUSE = 3.0  # seconds


def caveat(label: str) -> str:
    """Return what must be said with an answer that AF is about to stop."""
    return (
        "The records that this was learned from compare sustained with paroxysmal AF, "
        "so this answer may only mean that the AF is paroxysmal."
    ) * (label in ("S", "T"))


def doubts(record: Record, _entry: Entry, _method: str) -> list[Doubt]:
    leads = record.surface().signal[-round(_MINUTE * record.fs) :]
    found = rhythm_doubts(Beats(detect_beats(leads, record.fs) / record.fs, len(leads) / record.fs))
    if record.seconds < _NEARLY * _MINUTE:
        found.append(Doubt(f"the method needs a minute, and this lasts {record.seconds:.0f} s"))
    return found


def rhythm_doubts(minute: Beats) -> list[Doubt]:
    """Return the doubts that these beats are in AF, and stay in it to their end."""
    times, found = minute.times, []
    belief = af_probability(times)
    if belief < _RULED_OUT:
        found.append(Doubt("not AF: the beats are regular, or uneven in a pattern that repeats", rules_out=True))
    elif is_regular(times):
        found.append(Doubt("perhaps not AF: the beats are regular, as in flutter or under a pacemaker"))
    elif not belief >= _LIKELY:
        found.append(
            Doubt("perhaps not AF: " + ("few beats were found" if np.isnan(belief) else "the rhythm is unclear"))
        )
    if belief >= _RULED_OUT:
        found += _ending_doubts(times, minute.seconds)
    return found


def _ending_doubts(times: np.ndarray, seconds: float) -> list[Doubt]:
    evidence, last_in_af = early_end(times)
    ended = f"about {seconds - last_in_af:.0f} s before the record does"
    if evidence >= _ENDED:
        return [Doubt(f"the AF does not last to the end: it ends {ended}", rules_out=True)]
    if evidence >= _PERHAPS_ENDED:
        return [Doubt(f"the AF may not last to the end: the beats turn even {ended}")]
    if seconds - times[-1] > _LONGEST_PAUSE:
        return [Doubt(f"the AF may not last to the end: the last {seconds - times[-1]:.0f} s hold no beat")]
    return []
