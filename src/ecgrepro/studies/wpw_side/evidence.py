"""What `predict --plot` shows: the pre-excited beat, with its boundaries."""

from matplotlib.figure import SubFigure

from ecgrepro.io.cohort import Entry
from ecgrepro.io.leads import PRECORDIAL
from ecgrepro.io.record import Record
from ecgrepro.plots.evidence import draw_wave
from ecgrepro.studies.wpw_side.filter import filter_record
from ecgrepro.studies.wpw_side.premises import most_pre_excited
from ecgrepro.studies.wpw_side.segment import segment_record
from ecgrepro.studies.wpw_side.settings import FeatureSettings

_MARGIN = 0.1  # seconds around the boundaries


def draw(panel: SubFigure, record: Record, entry: Entry, settings: FeatureSettings, method: str) -> None:
    if method == "paper":
        chosen = segment_record(filter_record(record, entry, settings), entry, settings).inputs["one_beat"]
        draw_wave(panel, Record(chosen, settings.rate, PRECORDIAL), "The beat that was chosen, after filtering")
        return
    median = most_pre_excited(record, entry)
    marks = median.bounds[["p_onset", "qrs_onset", "qrs_offset"]].dropna()
    title = "The median of the most pre-excited beats, with the start of the P wave and both ends of the QRS"
    margin, beat = round(_MARGIN * median.beat.fs), median.beat
    first, last = (max(0, int(marks.min()) - margin), int(marks.max()) + margin) if len(marks) else (0, None)
    draw_wave(panel, Record(beat.signal[first:last], beat.fs, beat.leads), title, marks - first)
