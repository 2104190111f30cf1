"""The question is where each P wave starts, so there must be a discrete one, and the leads what their names say."""

from ecgrepro.errors import InputError
from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.signal.measurement import ABSENT, FIBRILLATION, FLUTTER, PERHAPS_FLUTTER, measure_ecg
from ecgrepro.signal.paper_ecgs import is_page
from ecgrepro.signal.wiring import wiring_doubt
from ecgrepro.studies.fat_focus.methods.rule import measured_p_wave, unreadable_doubts
from ecgrepro.studies.premises import Doubt, page_doubt

_ROOM_FOR_P = 0.55  # seconds between beats; in less, the T wave can hide the P wave


def doubts(record: Record, entry: Entry, method: str) -> list[Doubt]:
    found, measured = [page_doubt(method)] if is_page(record) else [], measure_ecg(record)
    if reason := measured.reasons.get("qrs_ms"):
        raise InputError(reason)
    # A low focus turns the P axis too, so the P wave is no evidence of the wiring here.
    found += map(Doubt, filter(None, [wiring_doubt(measured.median, is_sinus=False)]))
    why, is_marked = measured.why_no_p, entry.p_start is not None
    is_other_rhythm = why in (FLUTTER, FIBRILLATION)
    if method in ("best", "rule"):
        unreadable = [Doubt(text, rules_out=True) for text in unreadable_doubts(measured_p_wave(record, entry))]
        found += unreadable or [Doubt(f"the marked wave may be no P wave: {why}")] * (is_marked and is_other_rhythm)
    elif is_other_rhythm or (why == ABSENT and measured.median.interval > _ROOM_FOR_P):
        found.append(Doubt(f"no discrete P wave: {why}", rules_out=not is_marked))
    elif why and not is_marked:
        # The paper's method reads the whole beat, so it can do with a P wave that the T wave hides.
        found.append(Doubt(f"the P wave may be hidden in the beats that the method reads: {why}"))
    if not why and measured.strip.flutter >= PERHAPS_FLUTTER:
        found.append(Doubt("perhaps flutter: the signal keeps swinging between beats"))
    return found
