"""What `predict --plot` shows: the intervals that were read, and the signal at their end."""

from matplotlib.figure import SubFigure

from ecgrepro.io.beat_times import Beats
from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.plots.evidence import draw_intervals, draw_leads
from ecgrepro.studies.paf_prediction.filter import filter_record
from ecgrepro.studies.paf_prediction.segment import WINDOW_SECONDS, segment_record
from ecgrepro.studies.paf_prediction.settings import FeatureSettings

_CLOSE_UP, _LEADS = 20, 3  # seconds, and the most that are drawn


def draw(panel: SubFigure, record: Record | Beats, entry: Entry, settings: FeatureSettings, method: str) -> None:
    filtered, end = filter_record(record, entry, settings), entry.end or record.seconds
    times = end - filtered.seconds + segment_record(filtered, entry, settings).times
    axes = panel.subplots(1 + bool(filtered.raw), squeeze=False)[:, 0]
    draw_intervals(
        axes[0], times[times >= end - WINDOW_SECONDS] if method == "paper" else times, "The beats that were read"
    )
    if raw := filtered.raw:
        closing = Record(raw.signal[-round(_CLOSE_UP * raw.fs) :, :_LEADS], raw.fs, raw.leads[:_LEADS])
        draw_leads(axes[1], closing, end - closing.seconds, "The signal at their end")
