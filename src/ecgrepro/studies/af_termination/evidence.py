"""What `predict --plot` shows: the last minute with its beats, and the f-waves at its end."""

from matplotlib.figure import SubFigure

from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.plots.evidence import draw_leads
from ecgrepro.studies.af_termination.filter import filter_record
from ecgrepro.studies.af_termination.segment import find_beats, segment_record
from ecgrepro.studies.af_termination.settings import FS, FeatureSettings

_CLOSE_UP = 10  # seconds


def draw(panel: SubFigure, record: Record, entry: Entry, settings: FeatureSettings, _method: str) -> None:
    filtered, end = filter_record(record, entry, settings), entry.end or record.seconds
    beats, atrial = find_beats(filtered, settings.detector), segment_record(filtered, entry, settings).signal
    closing = Record(atrial.signal[-round(_CLOSE_UP * FS) :], FS, atrial.leads)
    above, below = panel.subplots(2)
    draw_leads(above, filtered.signal, end - filtered.signal.seconds, "The stretch that was read, and its beats", beats)
    draw_leads(below, closing, end - closing.seconds, "The f-waves at its end, with the beats taken away")
