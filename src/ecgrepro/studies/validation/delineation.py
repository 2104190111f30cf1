"""`delineate` and `frontal_axes` against the cardiologists' marks and classes in LUDB."""

from pathlib import Path

import numpy as np
import pandas as pd

from ecgrepro.io.formats.wfdb_pair import read_annotations, read_header
from ecgrepro.io.leads import STANDARD
from ecgrepro.io.read import read_record
from ecgrepro.signal.axes import frontal_axes
from ecgrepro.signal.delineation import delineate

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
# Conventional ranges in degrees; LUDB names its classes but does not define them.
AXIS_CLASSES = {
    "left axis deviation": (-180, 0),
    "horizontal": (0, 30),
    "normal": (30, 70),
    "vertical": (70, 90),
    "right axis deviation": (90, 180),
}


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


def delineation_table(headers: list[Path]) -> pd.DataFrame:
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


def axis_table(headers: list[Path]) -> pd.DataFrame:
    rows = []
    for name, (low, high) in AXIS_CLASSES.items():
        stated = f"Electric axis of the heart: {name}"
        members = [h for h in headers if any(line.startswith(stated) for line in read_header(h)[1])]
        axes = pd.Series([frontal_axes(read_record(header)).qrs for header in members], dtype=float)
        quartiles = dict(zip(("q1", "median", "q3"), axes.quantile([0.25, 0.5, 0.75]), strict=True))
        inside = int(axes.between(low, high).sum())
        rows.append({"class": name, "from": low, "to": high, "records": len(axes), "in_range": inside, **quartiles})
    return pd.DataFrame(rows)
