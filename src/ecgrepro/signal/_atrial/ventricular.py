"""A ventricular reference without atrial activity: every beat replaced by the average of the beats like it."""

import numpy as np
from scipy.fft import irfft, rfft

from ecgrepro.signal.templates import align, beat_windows, group_by_shape

UPSAMPLING = 4  # at 128 Hz, half a sample's error in timing leaves a tenth of the QRS
BEFORE_R, AFTER_R, HALF_QRS = 0.1, 0.5, 0.08
SAME_SHAPE = 0.9
LEAST_GROUP = 5


def beat_averaged(components: np.ndarray, beats: np.ndarray, fs: float) -> np.ndarray:
    """Samples x components. f-waves are not locked to the beats, so they average out.

    Each QRS keeps its own size and timing. A beat too rare to have an average stands for itself.
    """
    rate = fs * UPSAMPLING
    fine = irfft(rfft(components, axis=0), UPSAMPLING * len(components), axis=0) * UPSAMPLING
    before, after, half = round(BEFORE_R * rate), round(AFTER_R * rate), round(HALF_QRS * rate)
    beats = np.sort(align(fine[:, :1], beats * UPSAMPLING, half, round(0.03 * rate)))
    groups = group_by_shape(beat_windows(fine[:, :1], beats, half, half), SAME_SHAPE)
    places, owned = owned_samples(beats, before, after, len(fine))
    windows, qrs = beat_windows(fine, beats, before, after), slice(before - half, before + half)
    averaged = np.tile(np.median(fine, axis=0), (len(fine), 1))
    for group in np.unique(groups):
        members = np.flatnonzero(groups == group)
        fitted = windows[members]
        if len(members) >= LEAST_GROUP:
            counts = owned[members].sum(axis=0)[:, None]
            template = (fitted * owned[members, :, None]).sum(axis=0) / np.maximum(counts, 1)
            template = np.where(counts >= LEAST_GROUP, template, np.median(fine, axis=0))
            fitted = _fit_qrs(template, fitted, qrs)
        averaged[places[members][owned[members]]] = fitted[owned[members]]
    return averaged[::UPSAMPLING]


def _fit_qrs(template: np.ndarray, windows: np.ndarray, qrs: slice) -> np.ndarray:
    """Fitted to slopes, in which the QRS outweighs an f-wave far more than it does in height."""
    fitted = np.repeat(template[None], len(windows), axis=0)
    shapes = template[qrs] - np.linspace(template[qrs][0], template[qrs][-1], len(template[qrs]))
    for column, shape in enumerate(shapes.T):
        basis = np.column_stack([shape, np.gradient(shape)])
        left = windows[:, qrs, column] - template[qrs, column]
        weights = np.linalg.lstsq(np.diff(basis, axis=0), np.diff(left, axis=1).T, rcond=None)[0]
        fitted[:, qrs, column] += (basis @ weights).T
    return fitted


def owned_samples(beats: np.ndarray, before: int, after: int, length: int) -> tuple[np.ndarray, np.ndarray]:
    """Each beat's sample indices, and which of them come before the next beat's window."""
    places = beats[:, None] + np.arange(-before, after)
    return places, (places >= 0) & (places < np.r_[beats[1:] - before, length][:, None])
