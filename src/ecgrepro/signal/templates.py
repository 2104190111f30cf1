"""Beats cut out and compared by shape, and each detection moved to the apex of its QRS."""

import numpy as np

from ecgrepro._runtime.kernels import light_kernel
from ecgrepro.signal.slopes import sum_around

REACH = 0.07
STEADY_SECONDS = 20.0


def beat_windows(signal: np.ndarray, beats: np.ndarray, before: int, after: int) -> np.ndarray:
    """Beats x time (x leads). Past either end of the record, the edge value is repeated."""
    return signal[(beats[:, None] + np.arange(-before, after)).clip(0, len(signal) - 1)]


def unit_shapes(windows: np.ndarray) -> np.ndarray:
    """A row a beat, such that a dot product is a correlation over all leads."""
    centred = (windows - windows.mean(axis=1, keepdims=True)).reshape(len(windows), -1)
    return centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-12)


def likeness_to_median(windows: np.ndarray) -> np.ndarray:
    return unit_shapes(windows) @ unit_shapes(np.median(windows, axis=0)[None])[0]


def group_by_shape(windows: np.ndarray, least_correlation: float) -> np.ndarray:
    """A group number for each beat; 0 is the commonest shape."""
    shapes = unit_shapes(windows)
    alike = (shapes @ shapes.T >= least_correlation) | np.eye(len(shapes), dtype=bool)
    groups = np.full(len(shapes), -1)
    while (free := groups < 0).any():
        centre = np.argmax(np.where(free, (alike & free).sum(axis=1), -1))
        groups[alike[centre] & free] = groups.max() + 1
    return groups


def align(signal: np.ndarray, beats: np.ndarray, half_width: int, reach: int) -> np.ndarray:
    """Move each beat by up to `reach` samples, to where it best fits the median beat."""
    template = np.median(beat_windows(signal, beats, half_width, half_width), axis=0)
    template = (template - template.mean(axis=0)).ravel()
    wide = beat_windows(signal, beats, half_width + reach, half_width + reach)
    fits = [wide[:, k : k + 2 * half_width].reshape(len(beats), -1) @ template for k in range(2 * reach + 1)]
    return beats + np.argmax(fits, axis=0) - reach


def place_apexes(leads: np.ndarray, fs: float, beats: np.ndarray, trust: np.ndarray) -> np.ndarray:
    """The apexes, in the lead that is clear and tall around that time. `trust` is leads x beats.

    Lead and polarity follow the beats around, so that an RS complex is not marked now on R and now on S.
    """
    apexes, best = np.full(len(beats), -1), np.zeros(len(beats))
    for lead, clarity in zip(leads.T, trust, strict=True):
        where, (rise, fall) = _turning_points(np.ascontiguousarray(lead), beats, round(REACH * fs))
        size = np.maximum(rise, fall)
        falls = sum_around((fall - rise) / np.maximum(size, 1e-300), beats, STEADY_SECONDS * fs) > 0
        falls = np.where(falls, rise <= 2 * fall, fall > 2 * rise)
        merit = sum_around(clarity * size, beats, STEADY_SECONDS * fs)
        # A lead gives way at once when it is far noisier than another.
        merit *= (size > 0) * np.minimum(5 * clarity / trust.max(axis=0), 1) ** 2
        apexes = np.where(merit > best, np.where(falls, where[1], where[0]), apexes)
        best = np.maximum(merit, best)
    return np.unique(apexes[apexes >= 0])


def _turning_points(lead: np.ndarray, beats: np.ndarray, reach: int) -> tuple[np.ndarray, np.ndarray]:
    """A wide beat that was found by its flank has no apex within reach, so there the reach is doubled."""
    where, size = extremes(lead, beats, reach)
    on_flank = (np.abs(where - beats) > 0.75 * reach).all(axis=0)
    where[:, on_flank], size[:, on_flank] = extremes(lead, beats[on_flank], 2 * reach)
    return where, size


def extremes(lead: np.ndarray, peaks: np.ndarray, reach: int) -> tuple[np.ndarray, np.ndarray]:
    """Around each peak, the place and size of the largest rise (row 0) and fall (row 1)."""
    where, size = np.zeros((2, len(peaks)), np.int64), np.zeros((2, len(peaks)))
    _find_extremes(np.ascontiguousarray(lead), peaks, reach, where, size)
    return where, size


@light_kernel
def _find_extremes(lead: np.ndarray, peaks: np.ndarray, reach: int, where: np.ndarray, size: np.ndarray) -> None:
    for k in range(len(peaks)):
        start, stop = max(peaks[k] - reach, 0), min(peaks[k] + reach + 1, len(lead))
        highest, lowest, first, final = -np.inf, np.inf, np.nan, np.nan
        for i in range(start, stop):
            value = lead[i]
            if not np.isfinite(value):
                continue
            first, final = value if np.isnan(first) else first, value
            if value > highest:
                highest, where[0, k] = value, i
            if value < lowest:
                lowest, where[1, k] = value, i
        if highest > lowest:
            baseline = (first + final) / 2
            size[0, k], size[1, k] = highest - baseline, baseline - lowest
