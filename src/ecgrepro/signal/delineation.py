"""The boundaries of each beat's waves, from one lead or several."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ecgrepro._runtime.run_cache import once_a_run
from ecgrepro.errors import InputError, suggestion
from ecgrepro.io.record import Record
from ecgrepro.signal.beats import given_or_detected
from ecgrepro.signal.boundaries import network_boundaries
from ecgrepro.signal.network import shipped
from ecgrepro.signal.speed_delineation import isoelectric, speed_boundaries

__all__ = ["COLUMNS", "METHODS", "delineate", "isoelectric"]

COLUMNS = ["p_onset", "p_offset", "qrs_onset", "r_peak", "qrs_offset", "t_offset"]
METHODS = ("network", "speed")


@once_a_run
def delineate(record: Record, *, method: str = "network", beats: ArrayLike | None = None) -> pd.DataFrame:
    """Find each beat's P onset and offset, QRS onset and offset, and T end.

    Parameters
    ----------
    method
        "network" labels the waves of each lead with a trained network. "speed" follows the speed of the heart
        vector around Pan-Tompkins beats; it wants many leads, and a PR interval under 340 ms.
    beats
        The beats' samples, ascending, if they are known already.

    Returns
    -------
    DataFrame
        A row a beat, in samples: p_onset, p_offset, qrs_onset, r_peak, qrs_offset, t_offset.
        A wave that is absent, cut off or in a gap is NaN.
    """
    if method not in METHODS:
        raise InputError(f"method is {' or '.join(METHODS)}, not '{method}'{suggestion(method, METHODS)}")
    surface = record.surface()
    samples = given_or_detected(surface, beats, "pan_tompkins" if method == "speed" else "robust")
    table = pd.DataFrame(np.nan, index=range(len(samples)), columns=COLUMNS).assign(r_peak=samples)
    if not len(samples):
        return table
    if method == "speed":
        found = speed_boundaries(surface, samples)
    else:
        found = network_boundaries(surface.signal, record.fs, samples, shipped("waves")["waves"])
    in_gap = np.isnan(surface.signal).all(axis=1)
    for name, places in found.items():
        is_lost = (
            (places < 0) | (places >= len(in_gap)) | in_gap[np.nan_to_num(places).astype(int).clip(0, len(in_gap) - 1)]
        )
        table[name] = np.where(is_lost, np.nan, places)
    return table
