"""Normal, supraventricular and ventricular beats."""

from collections import deque
from statistics import median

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
# The longest interval of an atrial beat, as a share of the normal ones before it: early in a run, and later.
_EARLY, _IN_A_RUN, _SHORT_RUN = 0.9, 0.8, 4
_STARTED, _GOES_ON, _STEADY = 2, 0.75, 0.12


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
    return _classified(record, beats, "kinds")


def _classified(record: Record, beats: ArrayLike | None, networks: str) -> pd.DataFrame:
    surface = record.surface()
    samples = given_or_detected(surface, beats)
    kinds = np.zeros(len(samples), int)
    if len(samples) >= FEWEST_BEATS:
        kinds = kind_scores(describe_record(surface.signal, record.fs, samples), shipped(networks)).argmax(axis=1)
        kinds = (
            kinds
            if networks == "kinds_ds1"
            else _only_premature(kinds, np.diff(samples, prepend=2 * samples[0] - samples[1]))
        )
    return pd.DataFrame({"sample": samples, "kind": np.array(KINDS)[kinds]})


def _only_premature(kinds: np.ndarray, intervals: np.ndarray) -> np.ndarray:
    """Hold the S beats to the timing of the last normal ones.

    The networks see only a few beats, so the middle of a long atrial run and a sinus tachycardia look alike to them.
    An S beat must come early, and a run goes on for as long as it stays fast and steady.
    """
    checked, normal, run, before = kinds.tolist(), deque[float](maxlen=9), 0, np.inf
    for at, interval in enumerate(intervals.tolist()):
        share = interval / median(normal) if normal else 0
        if checked[at] == 1 and share > (_EARLY if run < _SHORT_RUN else _IN_A_RUN):
            checked[at] = 0
        elif checked[at] == 0 and run >= _STARTED and 0 < share < _GOES_ON and abs(interval / before - 1) < _STEADY:
            checked[at] = 1
        if checked[at] == 0:
            normal.append(interval)
        run, before = (0, run + 1, run)[checked[at]], interval
    return np.array(checked)


def describe_record(leads: np.ndarray, fs: float, beats: np.ndarray) -> np.ndarray:
    slopes = [slope_of(lead, fs) for lead in leads.T]
    return describe_beats(slopes, (beats + 0.5) * RATE / fs)


def kind_scores(rows: np.ndarray, committee: dict[str, Network]) -> np.ndarray:
    """Each network reads as many of the leading columns as it has inputs."""
    return np.mean([scores(network, rows[:, : network[0].weights.shape[1]]) for network in committee.values()], axis=0)
