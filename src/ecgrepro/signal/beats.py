"""Finding the QRS complexes, in one lead or several."""

import numpy as np
from numpy.typing import ArrayLike

from ecgrepro.errors import InputError, suggestion, warn
from ecgrepro.io.record import Record
from ecgrepro.signal import robust
from ecgrepro.signal.pan_tompkins import BAND, detector_stages, pan_tompkins
from ecgrepro.signal.quality import TRUSTED, slope_quality
from ecgrepro.signal.robust import robust_beats
from ecgrepro.signal.slopes import RATE, checked_beats, checked_leads, slope_of

__all__ = ["BAND", "DETECTORS", "detect_beats", "detector_stages"]

DETECTORS = ("robust", "pan_tompkins")
_ENOUGH_SECONDS = 4  # in less, a beat may have no like to be compared with


def detect_beats(
    signal: ArrayLike, fs: float, *, band: tuple[float, float] | None = None, detector: str = "robust"
) -> np.ndarray:
    """Find the QRS complexes.

    Parameters
    ----------
    signal
        One lead, or samples x leads, in any unit and polarity. NaN marks a gap.
    fs
        The sampling rate in Hz.
    band
        The pass band in Hz in which beats are sought: by default 10-30, and 5-15 for Pan-Tompkins.
    detector
        "robust" holds up in motion and with tall T waves. "pan_tompkins" is the one that the papers name.

    Returns
    -------
    ndarray
        The sample index of each QRS apex, in the lead whose beats are clearest.

    Warns
    -----
    InputWarning
        From the robust detector, if for most of the time no lead looks like a human heart's.
    """
    if detector not in DETECTORS:
        raise InputError(f"detector is {' or '.join(DETECTORS)}, not '{detector}'{suggestion(detector, DETECTORS)}")
    leads = checked_leads(signal, fs)
    if len(leads) < fs / 2:
        return np.empty(0, np.int64)
    if detector == "pan_tompkins":
        return pan_tompkins(leads, fs, BAND if band is None else band)
    slopes = [slope_of(lead, fs) for lead in leads.T]
    beats = robust_beats(leads, fs, slopes, robust.BAND if band is None else band)
    if doubt := _doubt(slopes, fs, beats):
        warn(f"{doubt}. The signal may be noise, faster than 300 beats a minute, or not sampled at {fs:g} Hz")
    return beats


def given_or_detected(record: Record, beats: ArrayLike | None, detector: str = "robust") -> np.ndarray:
    """The beats that a caller brought, once checked, or else the detector's."""
    if beats is None:
        return detect_beats(record.signal, record.fs, detector=detector)
    return checked_beats(beats, len(record.signal))


def _doubt(slopes: list[np.ndarray], fs: float, beats: np.ndarray) -> str:
    """Why the beats are not to be believed, if so. Gaps and flat lines are no cause: they yield none."""
    quality = slope_quality(slopes, fs, beats).max(axis=1)
    is_live = np.any(
        [np.logical_or.reduceat(slope != 0, np.arange(0, len(slope), int(RATE))) for slope in slopes], axis=0
    )
    if not len(beats):
        return "no beats were found" if is_live.any() else ""
    bad_share = np.mean(quality[is_live] < TRUSTED) if is_live.sum() >= _ENOUGH_SECONDS else 0
    return f"for {bad_share:.0%} of the time, what was found does not look like a heart" if bad_share > 0.5 else ""
