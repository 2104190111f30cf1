"""A sample of each kind of feature, computed by our kernels and again by PyRQA and antropy."""

from pathlib import Path

import numpy as np
import pandas as pd

from ecgrepro.io.cohort import Entry
from ecgrepro.io.read import read_record
from ecgrepro.settings import Values
from ecgrepro.studies.registry import STUDIES

RECORDS = 3
# The folder that holds a study's records, and what keeps the reference affordable without OpenCL.
_SAMPLES: dict[str, tuple[str, Values]] = {
    "af_termination": ("aftdb", {"frequency_step": 8.0}),
    "paf_prediction": ("afpdb", {}),
    "wpw_side": ("ptb-xl", {"rate": 250.0, "least_snr": -100.0}),
}


def engines_table(headers: list[Path], settings: Values) -> pd.DataFrame:
    rows = []
    for study, (folder, changes) in _SAMPLES.items():
        records = [header for header in headers if folder in header.parts[-5:]]
        base = STUDIES[study].settings_for_predicting | changes | {"methods": ["paper"]}
        sample = [
            (read_record(header), Entry(header.name, str(header)))
            for header in records[:: len(records) // RECORDS][:RECORDS]
        ]
        fast, reference = (
            pd.DataFrame([row for pair in sample for row in STUDIES[study].extract(*pair, base | {"engine": engine})])
            .select_dtypes("floating")
            .to_numpy()
            for engine in ("fast", "reference")
        )
        compared = np.isfinite(fast) | np.isfinite(reference)
        deviations = np.abs(fast - reference)[compared] / np.maximum(np.abs(reference[compared]), 1e-12)
        # Beyond nine decimals, a deviation is the processor's rounding.
        rows.append((study, len(sample), int(compared.sum()), np.nan_to_num(deviations, nan=np.inf).max().round(9)))
    return pd.DataFrame(rows, columns=["study", "records", "values", "largest_relative_deviation"])
