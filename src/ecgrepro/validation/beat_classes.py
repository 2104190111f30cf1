"""`classify_beats`, on its own detections in both leads, against the classes annotated in MIT-BIH and svdb."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ecgrepro.io.record import Record
from ecgrepro.signal.classification import classify_beats
from ecgrepro.validation.mitdb import SUPRAVENTRICULAR, VENTRICULAR, score_kinds

# With fewer annotated beats of a kind than this, a record's F1 is noise, and the record counts as without ectopy.
_FEWEST = 10
_RECORD_HOURS = 0.5


def table(headers: list[Path], settings: Mapping[str, Any]) -> pd.DataFrame:
    """A fusion beat that is called V, or an escape beat that is called S, counts as a false one.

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
