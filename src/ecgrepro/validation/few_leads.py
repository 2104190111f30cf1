"""`delineate` on one, two and twelve leads and at Holter rates, against LUDB's marks in the leads given."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ecgrepro.errors import collected_warnings
from ecgrepro.io.leads import STANDARD
from ecgrepro.io.read import read_record
from ecgrepro.io.record import resample
from ecgrepro.signal.delineation import delineate
from ecgrepro.validation.delineation import LAST_TRAINING_RECORD, errors_against, reference_boundaries, summary

RATES = (128, 250, 500)


def table(headers: list[Path], settings: Mapping[str, Any]) -> pd.DataFrame:
    """On the held-out records, or if the mirror has none of them, on the rest."""
    held_out = [header for header in headers if int(header.stem) > LAST_TRAINING_RECORD]
    errors = pd.concat([part for header in held_out or headers for part in _errors(header)], ignore_index=True)
    return summary(errors.assign(records="held out" if held_out else "trained on"), ["records", "leads", "fs"])


def _errors(header: Path) -> Iterator[pd.DataFrame]:
    record = read_record(header)
    at_rates = [resample(record, fs) for fs in RATES]
    in_turn = STANDARD[int(header.stem) % len(STANDARD)]
    for name, leads in {
        "II": ["II"],
        "one, each in turn": [in_turn],
        "II and V1": ["II", "V1"],
        "twelve": STANDARD,
    }.items():
        marks = reference_boundaries(header, record.fs, leads)
        for version in at_rates:
            with collected_warnings():
                found = delineate(version.select(leads))
            yield errors_against(marks, record.fs, found, version.fs).assign(leads=name, fs=int(version.fs))
