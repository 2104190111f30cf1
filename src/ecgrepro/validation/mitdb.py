"""Scoring a detector of events against MIT-BIH's annotations."""

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from ecgrepro.evaluation.events import detection_counts, detection_rates, outside_flutter
from ecgrepro.io.datasets import DS1, SVDB_LEARNING
from ecgrepro.io.formats.wfdb_pair import read_annotations
from ecgrepro.io.read import read_record
from ecgrepro.io.record import Record

SUPRAVENTRICULAR, VENTRICULAR = list("AaJS"), list("VE")


def score_events(headers: list[Path], detect: Callable[[Record], np.ndarray], symbols: list[str]) -> pd.DataFrame:
    """Totals for each half of the database, then a row a record."""
    return score_kinds(headers, lambda record: {"": detect(record)}, {"": symbols}).drop(columns="kind")


def score_kinds(
    headers: list[Path], detect: Callable[[Record], Mapping[str, np.ndarray]], symbols: Mapping[str, list[str]]
) -> pd.DataFrame:
    """`score_events` for several kinds of event at once."""
    rows = []
    for header in headers:
        record, (samples, marks) = read_record(header), read_annotations(header, "atr")
        for kind, found in detect(record).items():
            counts = detection_counts(
                samples[np.isin(marks, symbols[kind])], found[outside_flutter(found, samples, marks)], record.fs
            )
            rows.append({"kind": kind, "set": _set_of(header), "record": header.stem, **counts})
    records = pd.DataFrame(rows).sort_values("kind", kind="stable")
    totals = records.groupby(["kind", "set"], as_index=False).sum(numeric_only=True).assign(record="all")
    return with_rates(pd.concat([totals, records], ignore_index=True)[records.columns])


def _set_of(header: Path) -> str:
    if "svdb" in header.parts[-3:]:
        return "svdb learning" if header.stem in SVDB_LEARNING else "svdb test"
    return "DS1" if header.stem in DS1 else "DS2"


def with_rates(counts: pd.DataFrame) -> pd.DataFrame:
    rates = [detection_rates(row.tp, row.fp, row.fn) for row in counts.itertuples()]
    return counts.join(pd.DataFrame(rates, columns=["sensitivity", "precision", "f1"]))
