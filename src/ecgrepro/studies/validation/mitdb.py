"""Scoring a detector of events against MIT-BIH's annotations."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from ecgrepro.evaluation.events import detection_counts, detection_rates, outside_flutter
from ecgrepro.io.datasets import DS1
from ecgrepro.io.formats.wfdb_pair import read_annotations
from ecgrepro.io.read import read_record
from ecgrepro.io.record import Record


def score_events(headers: list[Path], detect: Callable[[Record], np.ndarray], symbols: list[str]) -> pd.DataFrame:
    """Totals for each half of the database, then a row a record."""
    rows = []
    for header in headers:
        record, (samples, marks) = read_record(header), read_annotations(header, "atr")
        found = detect(record)
        counts = detection_counts(
            samples[np.isin(marks, symbols)], found[outside_flutter(found, samples, marks)], record.fs
        )
        rows.append({"set": "DS1" if header.stem in DS1 else "DS2", "record": header.stem, **counts})
    records = pd.DataFrame(rows)
    totals = records.groupby("set", as_index=False).sum(numeric_only=True).assign(record="all")
    table = pd.concat([totals, records], ignore_index=True)[records.columns]
    return table.join(pd.DataFrame([detection_rates(row.tp, row.fp, row.fn) for row in table.itertuples()]))
