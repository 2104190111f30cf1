"""The frontal heart vector, and its curve through time."""

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.io.leads import ANGLES, AUGMENTED_GAIN, LIMB
from ecgrepro.io.record import Record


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
