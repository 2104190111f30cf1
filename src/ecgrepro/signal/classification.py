"""Normal, supraventricular and ventricular beats."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ecgrepro.io.record import Record
from ecgrepro.signal._rhythm.beat_features import describe_beats
from ecgrepro.signal.beats import given_or_detected
from ecgrepro.signal.network import Network, scores, shipped
from ecgrepro.signal.slopes import RATE, slope_of

KINDS = ("N", "S", "V")
FEWEST_BEATS = 3


def classify_beats(record: Record, *, beats: ArrayLike | None = None) -> pd.DataFrame:
    """Label each beat by its timing, and by its QRS and P wave against the patient's own.

    Parameters
    ----------
    beats
        The beats' samples, ascending, if they are known already.

    Returns
    -------
    DataFrame
        A row a beat: `sample`, and `kind`, which is "S" for a premature supraventricular beat, "V" for a
        ventricular one, and otherwise "N". Conducted beats in AF are "N", and so are all of fewer than three.
    """
    surface = record.surface()
    samples = given_or_detected(surface, beats)
    kinds = np.zeros(len(samples), int)
    if len(samples) >= FEWEST_BEATS:
        kinds = kind_scores(describe_record(surface.signal, record.fs, samples), shipped("kinds")).argmax(axis=1)
    return pd.DataFrame({"sample": samples, "kind": np.array(KINDS)[kinds]})


def describe_record(leads: np.ndarray, fs: float, beats: np.ndarray) -> np.ndarray:
    slopes = [slope_of(lead, fs) for lead in leads.T]
    return describe_beats(slopes, (beats + 0.5) * RATE / fs)


def kind_scores(rows: np.ndarray, committee: dict[str, Network]) -> np.ndarray:
    return np.mean([scores(network, rows) for network in committee.values()], axis=0)
