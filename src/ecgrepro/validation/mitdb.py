"""The beat detector and both ways of finding ectopic beats, against MIT-BIH's annotations."""

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from ecgrepro.evaluation.events import BEAT_SYMBOLS, detection_counts, detection_rates, outside_flutter
from ecgrepro.io.datasets import DS1, SVDB_LEARNING
from ecgrepro.io.formats.wfdb_pair import read_annotations
from ecgrepro.io.read import read_record
from ecgrepro.io.record import Record, resample
from ecgrepro.settings import Values
from ecgrepro.signal.beats import detect_beats
from ecgrepro.signal.classification import classify_beats
from ecgrepro.signal.intervals import find_ectopy, measure_rhythm

# With fewer annotated beats of a kind than this, a record's F1 is noise, and the record counts as without ectopy.
_FEWEST = 10
_RECORD_HOURS = 0.5
SUPRAVENTRICULAR, VENTRICULAR = list("AaJS"), list("VE")


def detector_table(headers: list[Path], settings: Values) -> pd.DataFrame:
    """Check `detect_beats` on the first lead of MIT-BIH."""
    return score_events(headers, lambda record: detect_beats(record.signal[:, 0], record.fs), BEAT_SYMBOLS)


def ectopy_table(headers: list[Path], settings: Values) -> pd.DataFrame:
    """Check `find_ectopy`, on Pan-Tompkins beats at afpdb's rate, against MIT-BIH's supraventricular class."""
    return score_events(headers, _premature_atrial_beats, SUPRAVENTRICULAR)


def _premature_atrial_beats(record: Record) -> np.ndarray:
    slow = resample(record, 128)
    rhythm = measure_rhythm(slow, detect_beats(slow.signal, slow.fs, detector="pan_tompkins"))
    return rhythm.times[find_ectopy(rhythm).atrial] * record.fs


def beat_classes_table(headers: list[Path], settings: Values) -> pd.DataFrame:
    """Check `classify_beats`, on its own detections in both leads, against the classes annotated in MIT-BIH and svdb.

    A fusion beat that is called V, or an escape beat that is called S, counts as a false one.

    A few records hold most of the ectopic beats, so each total also has the median F1 of the records that have ectopy,
    and the false beats an hour in those that have none.
    """
    scores = score_kinds(headers, _ectopic_beats, {"S": SUPRAVENTRICULAR, "V": VENTRICULAR})
    records = scores[scores["record"] != "all"]
    has_ectopy = records["tp"] + records["fn"] >= _FEWEST
    by = ["kind", "set"]
    summaries = {
        "median_f1": records[has_ectopy].groupby(by)["f1"].median(),
        "false_per_hour_without_ectopy": records[~has_ectopy].groupby(by)["fp"].mean() / _RECORD_HOURS,
    }
    return scores.merge(pd.DataFrame(summaries).reset_index().assign(record="all"), "left", [*by, "record"])


def _ectopic_beats(record: Record) -> dict[str, np.ndarray]:
    beats = classify_beats(record)
    return {kind: beats.loc[beats["kind"] == kind, "sample"].to_numpy() for kind in "SV"}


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
