"""`frontal_axes` against the cardiologists' classes of QRS axis in LUDB."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ecgrepro.io.formats.wfdb_pair import read_header
from ecgrepro.io.read import read_record
from ecgrepro.signal.delineation import delineate
from ecgrepro.signal.heart_vector import frontal_axes

# Conventional ranges in degrees; LUDB names its classes but does not define them.
AXIS_CLASSES = {
    "left axis deviation": (-180, 0),
    "horizontal": (0, 30),
    "normal": (30, 70),
    "vertical": (70, 90),
    "right axis deviation": (90, 180),
}


def table(headers: list[Path], settings: Mapping[str, Any]) -> pd.DataFrame:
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
