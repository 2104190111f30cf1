"""Step 2: the boundaries of each beat's waves."""

from dataclasses import dataclass

import numpy as np

from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.signal.delineation import delineate
from ecgrepro.signal.quality import untrusted_samples
from ecgrepro.studies.time_vcg.filter import Filtered
from ecgrepro.studies.time_vcg.settings import SegmentSettings


@dataclass(frozen=True)
class Segments:
    """The filter step's leads, and the columns of `delineate` in samples. `skipped` marks bad samples."""

    signal: Record
    raw: Record
    waves: dict[str, np.ndarray]
    skipped: np.ndarray


def segment_record(filtered: Filtered, entry: Entry, settings: SegmentSettings) -> Segments:
    waves = delineate(filtered.raw, method=settings.delineation)
    is_bad = untrusted_samples(filtered.raw, settings)
    waves = waves[~is_bad[waves["r_peak"].to_numpy(int)]]
    return Segments(
        filtered.signal, filtered.raw, {str(name): column.to_numpy() for name, column in waves.items()}, is_bad
    )
