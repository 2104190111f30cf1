"""Finding the QRS complexes, in one lead or several."""

import numpy as np
from numpy.typing import ArrayLike

from ecgrepro.errors import InputError
from ecgrepro.io.limits import MIN_RATE
from ecgrepro.io.record import as_columns
from ecgrepro.signal.pan_tompkins import BAND, detector_stages, pan_tompkins

__all__ = ["BAND", "detect_beats", "detector_stages"]


def detect_beats(signal: ArrayLike, fs: float, *, band: tuple[float, float] = BAND) -> np.ndarray:
    """Find the QRS complexes.

    Parameters
    ----------
    signal
        One lead, or samples x leads, in any unit and polarity. NaN marks a gap.
    fs
        The sampling rate in Hz.
    band
        The detector's pass band in Hz.

    Returns
    -------
    ndarray
        The sample index of each QRS apex, in the lead whose beats are clearest.
    """
    leads = as_columns(signal)
    if not MIN_RATE <= fs < np.inf:
        raise InputError(f"beat detection needs a rate of {MIN_RATE:g} Hz or more, not {fs:g}")
    if leads.shape[1] > len(leads) > 0:
        raise InputError(f"a signal is samples x leads; one of shape {leads.shape} needs transposing")
    if len(leads) < fs / 2:
        return np.empty(0, np.int64)
    return pan_tompkins(leads, fs, band)
