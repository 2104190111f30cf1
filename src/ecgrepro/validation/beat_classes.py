"""`classify_beats`, on its own detections in both leads, against MIT-BIH's classes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ecgrepro.io.record import Record
from ecgrepro.signal.classification import classify_beats
from ecgrepro.validation.mitdb import SUPRAVENTRICULAR, VENTRICULAR, score_kinds


def table(headers: list[Path], settings: Mapping[str, Any]) -> pd.DataFrame:
    """A fusion beat that is called V, or an escape beat that is called S, counts as a false one."""
    return score_kinds(headers, _ectopic_beats, {"S": SUPRAVENTRICULAR, "V": VENTRICULAR})


def _ectopic_beats(record: Record) -> dict[str, np.ndarray]:
    beats = classify_beats(record)
    return {kind: beats.loc[beats["kind"] == kind, "sample"].to_numpy() for kind in "SV"}
