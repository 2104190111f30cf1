"""`find_ectopy`, on Pan-Tompkins beats at afpdb's rate, against MIT-BIH's supraventricular class."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ecgrepro.io.record import Record, resample
from ecgrepro.signal.beats import detect_beats
from ecgrepro.signal.intervals import find_ectopy, measure_rhythm
from ecgrepro.validation.mitdb import SUPRAVENTRICULAR, score_events


def table(headers: list[Path], settings: Mapping[str, Any]) -> pd.DataFrame:
    return score_events(headers, _premature_atrial_beats, SUPRAVENTRICULAR)


def _premature_atrial_beats(record: Record) -> np.ndarray:
    slow = resample(record, 128)
    rhythm = measure_rhythm(slow, detect_beats(slow.signal, slow.fs, detector="pan_tompkins"))
    return rhythm.times[find_ectopy(rhythm).atrial] * record.fs
