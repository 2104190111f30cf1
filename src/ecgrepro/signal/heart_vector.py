"""The frontal heart vector, its curve through time, and the axes of the P wave, the QRS complex and the T wave."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ecgrepro.errors import InputError
from ecgrepro.io.leads import ANGLES, AUGMENTED_GAIN, LIMB
from ecgrepro.io.record import Record
from ecgrepro.signal.delineation import delineate, isoelectric

NORMAL_QRS, NORMAL_T = (-30.0, 90.0), (15.0, 75.0)


def lead_direction(lead: str) -> np.ndarray:
    """A unit vector; x lies along lead I and y points to the feet."""
    angle = np.radians(ANGLES[lead])
    return np.array([np.cos(angle), np.sin(angle)])


def heart_vector(record: Record, pair: tuple[str, str] | None = None, *, correct: bool = True) -> np.ndarray:
    """Samples x (x, y) in mV, from two frontal leads; by default the first two usable ones.

    An augmented lead sees only sqrt(3)/2 of the vector. `correct` makes up for that, so that
    every pair gives the same curve; the paper does not.
    """
    names = list(pair or [lead for lead in LIMB if lead in record.surface().leads][:2])
    if len(set(names)) != 2 or not set(names) <= set(LIMB):
        raise InputError(f"needs two different leads of {', '.join(LIMB)}; found {', '.join(pair or record.leads)}")
    gains = [AUGMENTED_GAIN if correct and lead.startswith("a") else 1.0 for lead in names]
    directions = np.array([gain * lead_direction(lead) for gain, lead in zip(gains, names, strict=True)])
    return record.select(names).signal @ np.linalg.inv(directions).T


def time_vcg(record: Record, pair: tuple[str, str] | None = None, *, correct: bool = True) -> np.ndarray:
    """The time vectorcardiogram: samples x (x in mV, y in mV, t in s). See `heart_vector`."""
    vector = heart_vector(record, pair, correct=correct)
    return np.column_stack([vector, np.arange(len(vector)) / record.fs])


class Axes(NamedTuple):
    """Degrees from lead I toward the feet, -180 to 180. NaN where the wave is absent."""

    p: float
    qrs: float
    t: float


def frontal_axes(record: Record, *, waves: pd.DataFrame | None = None) -> Axes:
    """The direction of each wave's area in the frontal plane, as a median over beats.

    `waves` is the record's table from `delineate`, if it is known already.
    """
    plane = Record(heart_vector(record), record.fs, ["x", "y"])
    waves = delineate(record) if waves is None else waves
    vector = isoelectric(plane, waves["qrs_onset"].to_numpy())
    # The first half of the ST-T interval is the ST segment, whose shift is no part of the T wave.
    t_onset = (waves["qrs_offset"] + waves["t_offset"]) / 2
    return Axes(
        # The PR segment is depressed by atrial repolarisation, so P has a baseline of its own.
        _direction(vector, waves["p_onset"], waves["p_offset"], own_baseline=True),
        _direction(vector, waves["qrs_onset"], waves["qrs_offset"]),
        _direction(vector, t_onset, waves["t_offset"]),
    )


def _direction(vector: np.ndarray, starts: ArrayLike, stops: ArrayLike, *, own_baseline: bool = False) -> float:
    spans = np.column_stack([starts, stops])
    waves = [vector[start : stop + 1] for start, stop in spans[np.isfinite(spans).all(axis=1)].astype(int)]
    areas = [(wave - (wave[0] + wave[-1]) / 2 if own_baseline else wave).sum(axis=0) for wave in waves]
    x, y = np.median(areas, axis=0) if areas else (np.nan, np.nan)
    return float(np.degrees(np.arctan2(y, x)))
