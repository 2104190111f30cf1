"""The minutes of a Holter that the paper's database would label N, S and T."""

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.signal.episodes import UNSEEN, UNSURE, Episodes
from ecgrepro.studies.af_termination.segment import TRIMMED_AFTER_SECONDS
from ecgrepro.studies.stretches import LabelledStretch, surest

NEEDS = "an hour of unbroken AF, or the end of an episode that lasted a minute"
_MINUTE, _HOUR = 60.0, 3600.0
_CLEAR_AFTER = 30.0  # seconds without AF, for an episode to have ended
_MOST = 2  # of each label in a recording, so that no patient outweighs the others


def labelled_stretches(found: Episodes) -> list[LabelledStretch]:
    """Return the stretches. Each ends equally long after a beat, so that its cut cannot give its label away."""
    if not found.has_signal:
        raise InputError("holds beat times and no ECG signal, which af_termination needs")
    times, going_on, ending = found.beats.times, [], []

    def minute_before(label: str, time: float, review: str = "") -> LabelledStretch:
        end = times[max(0, int(np.searchsorted(times, time)) - 1)] + TRIMMED_AFTER_SECONDS
        return LabelledStretch(label, end - _MINUTE, end, review)

    following = np.r_[found.spans[1:, 0], np.inf]
    for (start, end), mark, again in zip(found.spans, found.marks[:, 1], following, strict=False):
        minutes = (minute_before("N", time) for time in np.arange(start + 2 * _MINUTE, end - _HOUR, 10 * _MINUTE))
        going_on += [
            n for n in minutes if found.is_recorded(n.start, n.end) and found.is_recorded(n.end, n.end + _HOUR)
        ]
        last = minute_before("T", end, "the end of the AF is unsure" * (mark == UNSURE))
        has_ended = mark != UNSEEN and again - end >= _CLEAR_AFTER and found.is_recorded(end, end + _CLEAR_AFTER)
        if has_ended and last.start >= start and found.is_recorded(last.start, last.end):
            ending.append(last)
    stretches = surest(going_on, _MOST)
    for last in surest(ending, _MOST):
        soon = minute_before("S", last.start - TRIMMED_AFTER_SECONDS, last.review)
        start = found.spans[np.searchsorted(found.spans[:, 0], last.start, "right") - 1, 0]
        stretches += [soon, last] if soon.start >= start and found.is_recorded(soon.start, soon.end) else [last]
    return stretches
