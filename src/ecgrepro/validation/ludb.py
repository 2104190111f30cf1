"""Wave boundaries and axes, against the cardiologists' marks in LUDB."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ecgrepro.errors import collected_warnings
from ecgrepro.io.formats.wfdb_pair import read_annotations, read_header
from ecgrepro.io.leads import STANDARD
from ecgrepro.io.read import read_record
from ecgrepro.io.record import resample
from ecgrepro.settings import Values
from ecgrepro.signal.delineation import delineate
from ecgrepro.signal.heart_vector import frontal_axes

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
RATES = (128, 250, 500)
# Conventional ranges in degrees; LUDB names its classes but does not define them.
AXIS_CLASSES = {
    "left axis deviation": (-180, 0),
    "horizontal": (0, 30),
    "normal": (30, 70),
    "vertical": (70, 90),
    "right axis deviation": (90, 180),
}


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
        places = np.append(found[name].to_numpy(), np.inf)
        offsets = (1000 * (places[~np.isnan(places)] / found_fs - samples[:, None] / fs)).round(6)
        errors.append(offsets[np.arange(len(samples)), np.abs(offsets).argmin(axis=1)])
    error, names = np.concatenate(errors), np.repeat(list(marks), list(map(len, errors)))
    return pd.DataFrame({"boundary": names, "error": np.where(np.abs(error) <= FOUND_WITHIN_MS, error, np.inf)})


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


def delineation_table(headers: list[Path], settings: Values) -> pd.DataFrame:
    """Check `delineate` against the cardiologists' marks in LUDB."""
    errors = pd.concat(map(boundary_errors, headers), ignore_index=True)
    parts = ["1-60 (trained on)", "61-120 (trained on)", "121-200 (held out)"]
    errors["records"] = pd.cut(errors["record"], [0, 60, LAST_TRAINING_RECORD, np.inf], labels=parts).astype(str)
    return summary(pd.concat([errors, errors.assign(records="all")], ignore_index=True), ["records"])


def few_leads_table(headers: list[Path], settings: Values) -> pd.DataFrame:
    """Check `delineate` on one, two and twelve leads and at Holter rates, against LUDB's marks in the leads given.

    On the held-out records, or if the mirror has none of them, on the rest.
    """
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


def axes_table(headers: list[Path], settings: Values) -> pd.DataFrame:
    """Check `frontal_axes` against the cardiologists' classes of QRS axis in LUDB."""
    rows = []
    for name, (low, high) in AXIS_CLASSES.items():
        stated = f"Electric axis of the heart: {name}"
        members = [h for h in headers if any(line.startswith(stated) for line in read_header(h)[1])]
        axes = pd.Series([_qrs_axis(header) for header in members], dtype=float)
        quartiles = dict(zip(("q1", "median", "q3"), axes.quantile([0.25, 0.5, 0.75]), strict=True))
        inside = int(axes.between(low, high).sum())
        rows.append({"class": name, "from": low, "to": high, "records": len(axes), "in_range": inside, **quartiles})
    return pd.DataFrame(rows)


def _qrs_axis(header: Path) -> float:
    record = read_record(header)
    return frontal_axes(record, waves=delineate(record)).qrs
