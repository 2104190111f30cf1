"""Zero-phase filters for samples x leads. Gaps are bridged, so that one NaN does not spread."""

import math

import numpy as np

from ecgrepro._runtime.kernels import light_kernel
from ecgrepro.errors import InputError
from ecgrepro.io.record import bridge_gaps

_TINY = 1e-30  # keeps a flat stretch out of slow denormal arithmetic


def butterworth(order: int, cutoff: float, fs: float, *, highpass: bool) -> np.ndarray:
    """Sections (b0, b1, b2, a1, a2). Written out because importing scipy.signal costs every job a second."""
    if not 0 < cutoff < fs / 2:
        raise InputError(f"a cut-off of {cutoff:g} Hz does not fit a rate of {fs:g} Hz")
    k = math.tan(math.pi * cutoff / fs)
    sections = []
    for pair in range(order // 2):
        damping = 2 * math.sin(math.pi * (2 * pair + 1) / (2 * order))
        b = (1, -2, 1) if highpass else (k * k, 2 * k * k, k * k)
        sections.append(np.array([*b, 2 * (k * k - 1), 1 - damping * k + k * k]) / (1 + damping * k + k * k))
    if order % 2:
        b = (1, -1, 0) if highpass else (k, k, 0)
        sections.append(np.array([*b, k - 1, 0]) / (1 + k))
    return np.array(sections)


def bandpass(signal: np.ndarray, fs: float, low: float | None, high: float | None, order: int = 2) -> np.ndarray:
    """A Butterworth high-pass at `low` and low-pass at `high`, each run both ways.

    Either may be None. A low-pass at or above the Nyquist frequency has nothing to remove.
    """
    columns = bridge_gaps(np.asarray(signal, dtype=np.float64).reshape(len(signal), -1))
    sections = [np.empty((0, 5))]
    if low:
        sections.append(butterworth(order, low, fs, highpass=True))
    if high and high < fs / 2:
        sections.append(butterworth(order, high, fs, highpass=False))
    cascade = np.concatenate(sections)
    pad = min(len(columns) - 1, round(2 * fs / (low or high or fs)))
    filtered = np.empty(columns.shape, order="F")
    for lead, samples in enumerate(columns.T):
        # A mirror, unlike a point reflection, makes no step when the record ends inside a QRS.
        padded = np.concatenate([samples[pad:0:-1], samples, samples[-2 : -2 - pad : -1]])
        filter_both_ways(padded, cascade)
        filtered[:, lead] = padded[pad : len(padded) - pad]
    return filtered.reshape(np.shape(signal), order="F")


@light_kernel
def filter_both_ways(x: np.ndarray, sections: np.ndarray) -> None:
    """In place, each pass starting from rest at its first sample."""
    for view in (x[::1], x[::-1]):
        # Two sections at a time, since each waits on its own last output and the processor can overlap them.
        for s in range(0, len(sections), 2):
            b0, b1, b2, a1, a2 = sections[s, 0], sections[s, 1], sections[s, 2], sections[s, 3], sections[s, 4]
            t = min(s + 1, len(sections) - 1)
            d0, d1, d2, c1, c2 = sections[t, 0], sections[t, 1], sections[t, 2], sections[t, 3], sections[t, 4]
            x1 = x2 = view[0]
            y1 = y2 = x1 * (b0 + b1 + b2) / (1 + a1 + a2)
            u1 = u2 = (b0 * x1 + b1 * x1 + b2 * x2 + _TINY - a2 * y2) - a1 * y1
            z1 = z2 = u1 * (d0 + d1 + d2) / (1 + c1 + c2)
            for i in range(len(view)):
                y = (b0 * view[i] + b1 * x1 + b2 * x2 + _TINY - a2 * y2) - a1 * y1
                z = (d0 * y + d1 * u1 + d2 * u2 + _TINY - c2 * z2) - c1 * z1
                x2, x1, y2, y1, u2, u1, z2, z1 = x1, view[i], y1, y, u1, y, z1, z
                view[i] = z if t > s else y


def remove_baseline(signal: np.ndarray, fs: float, windows: tuple[float, ...] = (0.2, 0.6)) -> np.ndarray:
    """Subtract the wander that median filters of these lengths, in seconds, leave."""
    from scipy.ndimage import median_filter

    bridged = bridge_gaps(signal)
    baseline = bridged
    for seconds in windows:
        size = 2 * round(seconds * fs / 2) + 1
        baseline = np.column_stack([median_filter(lead, size, mode="mirror") for lead in baseline.T])
    return bridged - baseline


def snr_db(raw: np.ndarray, filtered: np.ndarray) -> float:
    """The filtered signal's energy over the energy that the filter removed."""
    return float(10 * np.log10(np.nansum(filtered**2) / np.nansum((raw - filtered) ** 2)))
