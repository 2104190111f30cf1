"""One beat in the four forms that a classifier is given: the curve, two leads, the loop without time, and 12 leads."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ecgrepro.io.leads import STANDARD
from ecgrepro.io.record import Record
from ecgrepro.signal.heart_vector import heart_vector
from ecgrepro.signal.median_beat import BEFORE, median_beat

# The leads of the paper's figure 5.
TWO_LEADS = ("II", "III")
# The edges of 30 steps of 20 ms, in seconds from the R peak. They hold the QRS complex and the T wave.
_STEPS = np.linspace(-0.1, 0.5, 31)
# The loop is drawn on a grid of 12 sectors and 5 rings. The rings double in width, so that the small T loop shows.
_SECTORS, _RINGS_MV = np.linspace(-np.pi, np.pi, 13), (0, 0.05, 0.1, 0.2, 0.4, np.inf)


def _numbered(names: Sequence[str], count: int = len(_STEPS) - 1) -> list[str]:
    return [f"{name}@{number}" for name in names for number in range(count)]


COLUMNS = {
    "curve": _numbered("xy"),
    "two_leads": _numbered(TWO_LEADS),
    "loop": _numbered(["loop"], (len(_SECTORS) - 1) * (len(_RINGS_MV) - 1)),
    "twelve_leads": _numbered(STANDARD),
}


def beat_inputs(record: Record, waves: pd.DataFrame) -> dict[str, float]:
    """Return the columns of all four forms, from the record's median beat. A lead that is missing has none."""
    if not len(waves):
        return {}
    beat = median_beat(record.select([lead for lead in STANDARD if lead in record.leads]), waves).beat
    # Each millisecond is read off, so that the rate of sampling changes no column's meaning.
    times, instants = np.arange(len(beat.signal)) / beat.fs - BEFORE, np.linspace(_STEPS[0], _STEPS[-1], 600, False)
    fine = Record(np.column_stack([np.interp(instants, times, lead) for lead in beat.signal.T]), 1000, beat.leads)
    vector = heart_vector(fine, TWO_LEADS)
    means = np.column_stack([fine.signal, vector]).reshape(len(_STEPS) - 1, -1, len(beat.leads) + 2).mean(axis=1)
    names = [*_numbered([*beat.leads, "x", "y"]), *COLUMNS["loop"]]
    return dict(zip(names, [*means.T.ravel(), *loop_picture(vector).ravel()], strict=True))


def loop_picture(vector: np.ndarray) -> np.ndarray:
    """Return the share of the vector's points in each sector and ring. Their order in time is lost."""
    x, y = vector.T
    return np.histogram2d(np.arctan2(y, x), np.hypot(x, y), [_SECTORS, np.array(_RINGS_MV)])[0] / len(vector)
