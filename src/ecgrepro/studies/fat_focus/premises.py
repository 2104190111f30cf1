"""The question is where each P wave starts, so there must be a discrete one, and the leads what their names say."""

from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record, resample
from ecgrepro.signal.delineation import delineate
from ecgrepro.signal.fibrillation import af_probability, flutter_share, is_regular
from ecgrepro.signal.median_beat import median_beat
from ecgrepro.signal.paper_ecgs import as_simultaneous, is_page
from ecgrepro.signal.wiring import wiring_doubt
from ecgrepro.studies.fat_focus.methods.rule import measured_p_wave, unreadable_doubts
from ecgrepro.studies.premises import Doubt, page_doubt

_RATE, _SECONDS = 250.0, 30
_FLUTTER, _PERHAPS_FLUTTER = 0.6, 0.45
_MOST_BEATS, _HALF = 0.8, 0.5
_ROOM_FOR_P = 0.55  # seconds between beats; in less, the T wave can hide the P wave


def doubts(record: Record, entry: Entry, method: str) -> list[Doubt]:
    found = [page_doubt(method)] if is_page(record) else []
    measures = measured_p_wave(record, entry) if method in ("best", "rule") else {}
    found += map(Doubt, unreadable_doubts(measures) if method == "best" else [])
    record = as_simultaneous(record)
    record = resample(Record(record.signal[: round(_SECONDS * record.fs)], record.fs, record.leads).surface(), _RATE)
    waves = delineate(record)
    median, times = median_beat(record, waves), waves["r_peak"].to_numpy() / _RATE
    # A low focus turns the P axis too, so the P wave is no evidence of the wiring here.
    found += map(Doubt, filter(None, [wiring_doubt(median, is_sinus=False)]))
    with_p, flutter = waves["p_onset"].notna().mean(), flutter_share(record, waves)
    if flutter >= _FLUTTER:
        found.append(Doubt("flutter: the atria are active without a pause, so no P wave is discrete", rules_out=True))
    elif with_p < _MOST_BEATS and af_probability(times) > _HALF and not is_regular(times):
        found.append(Doubt("fibrillation or flutter: the beats are irregular, and lack P waves", rules_out=True))
    elif with_p < _MOST_BEATS and not measures.get("p_source"):
        is_absent = with_p < _HALF and median.interval > _ROOM_FOR_P
        found.append(Doubt(f"no readable P wave before {1 - with_p:.0%} of the beats", rules_out=bool(is_absent)))
    elif flutter >= _PERHAPS_FLUTTER:
        found.append(Doubt("perhaps flutter: the signal keeps swinging between beats"))
    return found
