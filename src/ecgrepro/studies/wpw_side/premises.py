"""The question is where a pathway lies, so the beats must be pre-excited, and the leads what their names say."""

from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.signal.median_beat import MedianBeat
from ecgrepro.signal.network import scores, shipped, softmax
from ecgrepro.signal.paper_ecgs import is_page
from ecgrepro.signal.wiring import wiring_doubt
from ecgrepro.studies.premises import Doubt, page_doubt
from ecgrepro.studies.wpw_side.delta_wave import describe_upstroke, pre_excited_beats

RULED_OUT, LIKELY = 0.5, 0.75  # beliefs of a model that weighs both classes alike


def doubts(record: Record, entry: Entry, method: str) -> list[Doubt]:
    found = [page_doubt(method)] if is_page(record) else []
    median = most_pre_excited(record, entry)
    found += map(Doubt, filter(None, [wiring_doubt(median, is_sinus=True)]))
    belief = softmax(scores(shipped("pre_excitation")["pre_excitation"], describe_upstroke(median)[None]))[0, 1]
    return found + pre_excitation_doubts(belief)


def pre_excitation_doubts(belief: float) -> list[Doubt]:
    if belief < RULED_OUT:
        return [Doubt("no pre-excitation: the QRS does not start with a delta wave after a short PR", rules_out=True)]
    return [Doubt("pre-excitation is uncertain: the delta wave is slight, or the PR is long")] * int(belief < LIKELY)


def most_pre_excited(record: Record, entry: Entry) -> MedianBeat:
    """Return the median beat that the premise and EASY-WPW read."""
    return pre_excited_beats(record, entry)[1].median
