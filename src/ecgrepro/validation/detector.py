"""`detect_beats` on the first lead of MIT-BIH."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ecgrepro.evaluation.events import BEAT_SYMBOLS
from ecgrepro.signal.beats import detect_beats
from ecgrepro.validation.mitdb import score_events


def table(headers: list[Path], settings: Mapping[str, Any]) -> pd.DataFrame:
    return score_events(headers, lambda record: detect_beats(record.signal[:, 0], record.fs), BEAT_SYMBOLS)
