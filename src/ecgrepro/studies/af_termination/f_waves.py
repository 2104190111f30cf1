"""The paper's f-waves of any record, for use from Python."""

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.io.record import Record, resample
from ecgrepro.signal.filters import bandpass
from ecgrepro.studies.af_termination import segment
from ecgrepro.studies.af_termination.filter import Filtered
from ecgrepro.studies.af_termination.settings import FS, SegmentSettings

# Beats' shapes drift, so a long record is averaged a minute at a time. The margin hides each piece's edges.
PIECE_SECONDS, MARGIN_SECONDS = 60, 5


def f_waves(record: Record) -> Record:
    """Each lead's atrial signal in atrial fibrillation, by Mihandoost's PiCA-ESN.

    Returns
    -------
    Record
        With the record's leads, rate and length. It is computed at 128 Hz, so nothing over 64 Hz remains.
        Gaps, flat or intracardiac leads, and minutes without beats are NaN.
    """
    surface, settings = record.surface(), SegmentSettings()
    raw = resample(surface, FS)
    signal = bandpass(raw.signal, FS, settings.highpass, None, settings.filter_order)
    atrial, margin = np.full_like(signal, np.nan), round(MARGIN_SECONDS * FS)
    for piece in np.array_split(np.arange(len(signal)), max(1, round(raw.seconds / PIECE_SECONDS))):
        start = max(0, piece[0] - margin)
        part = Filtered(*(Record(x[start : piece[-1] + 1 + margin], FS, raw.leads) for x in (signal, raw.signal)))
        try:
            atrial[piece] = segment.f_waves(part.signal.signal, segment.find_beats(part), settings)[piece - start]
        except InputError:
            if len(piece) == len(signal):
                raise
    restored = resample(Record(atrial, FS, raw.leads), record.fs).signal
    restored = restored[np.arange(len(record.signal)).clip(max=len(restored) - 1)]
    waves = np.full_like(record.signal, np.nan)
    waves[:, [record.leads.index(name) for name in surface.leads]] = np.where(
        np.isnan(surface.signal), np.nan, restored
    )
    return Record(waves, record.fs, record.leads)
