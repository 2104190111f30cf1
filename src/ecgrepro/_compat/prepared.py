"""The filter and segment steps in one call, for use from Python."""

from dataclasses import dataclass

import numpy as np

from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.settings import takes_mappings
from ecgrepro.studies.wpw_side.filter import filter_record
from ecgrepro.studies.wpw_side.segment import cut_inputs, segment_record
from ecgrepro.studies.wpw_side.settings import SegmentSettings


@dataclass(frozen=True)
class Prepared:
    """The chest leads, raw and filtered, and the spans of the chosen beats in samples, best first."""

    raw: Record
    filtered: np.ndarray
    snr: float
    spans: list[tuple[int, int]]
    qrs: tuple[int, int]

    @takes_mappings
    def signal(self, name: str, settings: SegmentSettings) -> np.ndarray:
        return cut_inputs(Record(self.filtered, self.raw.fs, self.raw.leads), self.spans, settings)[name]


@takes_mappings
def prepare(record: Record, entry: Entry, settings: SegmentSettings) -> Prepared:
    filtered = filter_record(record, entry, settings)
    made = segment_record(filtered, entry, settings)
    return Prepared(filtered.raw, made.signal.signal, made.snr, list(map(tuple, made.spans.tolist())), tuple(made.qrs))
