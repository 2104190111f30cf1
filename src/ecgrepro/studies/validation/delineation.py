"""`delineate` against the cardiologists' marks in LUDB."""

from pathlib import Path

import numpy as np
import pandas as pd

from ecgrepro.io.formats.wfdb_pair import read_annotations
from ecgrepro.io.leads import STANDARD
from ecgrepro.io.read import read_record
from ecgrepro.signal.delineation import delineate
from ecgrepro.studies import Settings

# A boundary's wave symbol, and whether it opens the wave.
BOUNDARIES = {
    "p_onset": ("p", True),
    "p_offset": ("p", False),
    "qrs_onset": ("N", True),
    "qrs_offset": ("N", False),
    "t_offset": ("t", False),
}
SAME_WAVE_SECONDS = 0.2
FOUND_WITHIN_MS = 150


def reference_boundaries(header: Path, fs: float) -> dict[str, np.ndarray]:
    """The earliest onset and the latest offset of each wave, over the twelve leads."""
    leads = [read_annotations(header, lead.lower()) for lead in STANDARD]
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


def boundary_errors(header: Path) -> pd.DataFrame:
    """A row for each reference boundary. A wave that was missed has an infinite error."""
    record = read_record(header)
    found = delineate(record)
    rows = []
    for name, marks in reference_boundaries(header, record.fs).items():
        ours = np.r_[found[name].dropna(), np.inf]
        for mark in marks:
            error = 1000 * (ours[np.abs(ours - mark).argmin()] - mark) / record.fs
            rows.append((int(header.stem), name, error if abs(error) <= FOUND_WITHIN_MS else np.inf))
    return pd.DataFrame(rows, columns=["record", "boundary", "error"])


def table(headers: list[Path], settings: Settings) -> pd.DataFrame:
    errors = pd.concat(map(boundary_errors, headers))
    parts = ["1-60 (tuned on)", "61-120 (held out)", "121-200 (held out)"]
    errors["records"] = pd.cut(errors["record"], [0, 60, 120, np.inf], labels=parts).astype(str)
    groups = pd.concat([errors, errors.assign(records="all")]).groupby(["records", "boundary"])["error"]
    return groups.agg(
        waves="size",
        missed=lambda error: int(np.isinf(error).sum()),
        median_abs_error_ms=lambda error: error.abs().median(),
        median_error_ms=lambda error: error[np.isfinite(error)].median(),
    ).reset_index()
