"""Step 3: the ten nonlinear features of each window, and the signs that `best` counts."""

import json
import math

from ecgrepro.features.embedding import false_neighbours, mutual_information
from ecgrepro.features.engines import ENGINES
from ecgrepro.features.hrv import LEAST_INTERVALS, hrv_features
from ecgrepro.features.timing import timing_features
from ecgrepro.features.triggers import series_features
from ecgrepro.io.cohort import Entry
from ecgrepro.studies.paf_prediction.segment import Segments
from ecgrepro.studies.paf_prediction.settings import FeatureSettings
from ecgrepro.studies.rows import Rows

LAGS, DIMENSIONS = 10, 8
_LEAST_STEP_MV = 0.01


def measure_record(segments: Segments, entry: Entry, settings: FeatureSettings, *, embedding: bool = True) -> Rows:
    """`embedding` adds the curves behind the paper's choice of delay and dimension."""
    rows: Rows = []
    if segments.quality:
        rows.append({"part": "beats", **{name: float(count) for name, count in segments.quality.items()}})
    for window, (times, rr) in segments.windows.items():
        values, reasons = hrv_features(times, rr, settings, ENGINES[settings.engine])
        rows.append({"part": window, **values, "undefined": json.dumps(reasons)})
        if embedding and window == "5min" and len(rr) >= LEAST_INTERVALS and rr.std() > 1e-9:
            information = {f"information@{lag}": bits for lag, bits in enumerate(mutual_information(rr, LAGS))}
            shares = {f"false@{dim}": share for dim, share in enumerate(false_neighbours(rr, DIMENSIONS), 1)}
            rows.append({"part": "embedding", **information, **shares})
    if segments.triggers:
        rows.append({"part": "best", **series_features(**segments.triggers)})
    if "best" in settings.methods:
        rows.append({"part": "times", **timing_features(segments.times, segments.seconds)})
    if settings.last_sample and segments.last_step is not None:
        rows.append({"part": "ending", "log_last_step": math.log10(segments.last_step + _LEAST_STEP_MV)})
    return [{"undefined": "{}"} | row for row in rows]
