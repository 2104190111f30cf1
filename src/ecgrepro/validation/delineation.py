"""`delineate` against the cardiologists' marks in LUDB."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ecgrepro.io.formats.wfdb_pair import read_annotations
from ecgrepro.io.leads import STANDARD
from ecgrepro.io.read import read_record
from ecgrepro.signal.delineation import delineate

# A boundary's wave symbol, and whether it opens the wave.
BOUNDARIES = {
    "p_onset": ("p", True),
    "p_offset": ("p", False),
    "qrs_onset": ("N", True),
    "qrs_offset": ("N", False),
    "t_offset": ("t", False),
}
TOLERANCES_MS = {"p_onset": 30, "p_offset": 30, "qrs_onset": 20, "qrs_offset": 20, "t_offset": 50}
LAST_TRAINING_RECORD = 120
SAME_WAVE_SECONDS = 0.2
FOUND_WITHIN_MS = 150


def reference_boundaries(header: Path, fs: float, names: Sequence[str] = STANDARD) -> dict[str, np.ndarray]:
    """The earliest onset and the latest offset of each wave, over the named leads."""
    leads = [read_annotations(header, lead.lower()) for lead in names]
    reference = {}
    for name, (symbol, opens) in BOUNDARIES.items():
        side, bracket = (-1, "(") if opens else (1, ")")
        marks = sorted(
            (samples[i], samples[i + side])
            for samples, symbols in leads
            for i in np.flatnonzero(symbols == symbol)
            if 0 <= i + side < len(symbols) and symbols[i + side] == bracket
        )
        peaks, edges = np.array(marks).reshape(-1, 2).T
        waves = np.split(edges, np.flatnonzero(np.diff(peaks) > SAME_WAVE_SECONDS * fs) + 1)
        reference[name] = np.array([wave.min() if opens else wave.max() for wave in waves if len(wave)])
    return reference


def errors_against(marks: Mapping[str, np.ndarray], fs: float, found: pd.DataFrame, found_fs: float) -> pd.DataFrame:
    """A row for each reference boundary, with the error in ms. A wave that was missed has an infinite error."""
    errors = []
    for name, samples in marks.items():
        offsets = 1000 * (np.r_[found[name].dropna(), np.inf] / found_fs - samples[:, None] / fs)
        errors += [(name, row[np.abs(row).argmin()]) for row in offsets.round(6)]
    rows = [(name, error if abs(error) <= FOUND_WITHIN_MS else np.inf) for name, error in errors]
    return pd.DataFrame(rows, columns=["boundary", "error"])


def boundary_errors(header: Path) -> pd.DataFrame:
    """`errors_against` the marks of all twelve leads."""
    record = read_record(header)
    waves = delineate(record)
    errors = errors_against(reference_boundaries(header, record.fs), record.fs, waves, record.fs)
    return errors.assign(record=int(header.stem))


def summary(errors: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    within = errors["error"].abs() <= errors["boundary"].map(TOLERANCES_MS)
    known = errors.assign(within=within, size=errors["error"].abs(), found=errors["error"].replace(np.inf, np.nan))
    return (
        known.groupby([*by, "boundary"])
        .agg(
            waves=("error", "size"),
            missed=("found", lambda found: int(found.isna().sum())),
            median_abs_error_ms=("size", "median"),
            median_error_ms=("found", "median"),
            sd_ms=("found", "std"),
            within_tolerance=("within", "mean"),
        )
        .reset_index()
    )


def table(headers: list[Path], settings: Mapping[str, Any]) -> pd.DataFrame:
    errors = pd.concat(map(boundary_errors, headers), ignore_index=True)
    parts = ["1-60 (trained on)", "61-120 (trained on)", "121-200 (held out)"]
    errors["records"] = pd.cut(errors["record"], [0, 60, LAST_TRAINING_RECORD, np.inf], labels=parts).astype(str)
    return summary(pd.concat([errors, errors.assign(records="all")], ignore_index=True), ["records"])
