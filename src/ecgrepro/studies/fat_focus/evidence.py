"""What `predict --plot` shows: the P wave that was read, or the beats of the paper's method."""

import numpy as np
from matplotlib.figure import SubFigure

from ecgrepro.errors import InputError
from ecgrepro.io.cohort import Entry
from ecgrepro.io.leads import INDEPENDENT
from ecgrepro.io.limb_leads import complete_limb_leads
from ecgrepro.io.record import Record
from ecgrepro.plots.evidence import draw_wave
from ecgrepro.signal.paper_ecgs import as_simultaneous
from ecgrepro.studies.fat_focus.filter import WORKING_RATE, filter_record
from ecgrepro.studies.fat_focus.p_wave import levelled, p_wave_for_rule, p_wave_of
from ecgrepro.studies.fat_focus.segment import segment_record
from ecgrepro.studies.fat_focus.settings import FeatureSettings


def draw(panel: SubFigure, record: Record, entry: Entry, settings: FeatureSettings, method: str) -> None:
    if method not in ("best", "rule"):
        beats = segment_record(filter_record(record, entry, settings), entry, settings).windows["beat"]
        median = Record(np.median(beats, axis=0), settings.rate, settings.leads)
        draw_wave(panel, median, f"The median of the {len(beats)} beats that were read")
        return
    if method == "rule":
        wave = p_wave_for_rule(record, entry)
    else:
        wave = p_wave_of(filter_record(as_simultaneous(record), entry, settings), entry)
    if wave is None:
        raise InputError("no P wave was found")
    leads = complete_limb_leads(Record(levelled(wave.signal), WORKING_RATE, INDEPENDENT))
    title = "No P wave: the stretch before the QRS" if wave.why_no_p else f"The P wave that was read: {wave.source}"
    draw_wave(panel, leads, title)
