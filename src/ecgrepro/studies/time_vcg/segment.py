"""Step 2: the boundaries of each beat's waves."""

from dataclasses import dataclass

import numpy as np

from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.signal.delineation import delineate
from ecgrepro.studies.time_vcg.filter import Filtered
from ecgrepro.studies.time_vcg.settings import SegmentSettings


@dataclass(frozen=True)
class Segments:
    """The filter step's leads, and the columns of `delineate` in samples."""

    signal: Record
    raw: Record
    waves: dict[str, np.ndarray]


def segment_record(filtered: Filtered, entry: Entry, settings: SegmentSettings) -> Segments:
    waves = delineate(filtered.raw)
    return Segments(filtered.signal, filtered.raw, {str(name): column.to_numpy() for name, column in waves.items()})
