"""Removing the QRST complexes: our own cancellation, and the ventricular reference that the paper's method uses."""

import numpy as np
from scipy.fft import irfft, rfft

from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.templates import align, beat_windows, group_by_shape

QRS_BEFORE, QRS_AFTER = 0.06, 0.08
UPSAMPLING = 4  # at 128 Hz, half a sample's error in timing leaves a tenth of the QRS
BEFORE_R, AFTER_R, HALF_QRS = 0.1, 0.5, 0.08
SAME_SHAPE = 0.9
LEAST_GROUP = 5


def cancel_qrst(signal: np.ndarray, beats: np.ndarray, fs: float) -> np.ndarray:
    """The atrial signal of each lead. A beat too rare to have a template is blanked."""
    from scipy.signal import resample_poly  # this import costs a job a second

    fine, rate = resample_poly(signal, UPSAMPLING, 1, axis=0), fs * UPSAMPLING
    before, after, half = round(BEFORE_R * rate), round(AFTER_R * rate), round(QRS_AFTER * rate)
    beats = np.sort(align(fine, beats * UPSAMPLING, half, round(0.03 * rate)))
    groups = group_by_shape(beat_windows(fine, beats, half, half), SAME_SHAPE)
    places, owned = owned_samples(beats, before, after, len(fine))
    windows = beat_windows(fine, beats, before, after)
    # Levels are taken from the slow baseline between beats, so that a template ends near zero.
    between = np.ones(len(fine), bool)
    between[places[:, before - half : before + round(0.32 * rate)].clip(0, len(fine) - 1)] = False
    level = np.median(fine[between] if between.any() else fine, axis=0)
    windows, residual = windows - level, fine - level
    qrs = slice(before - round(QRS_BEFORE * rate), before + half)

    for group in np.unique(groups):
        members = np.flatnonzero(groups == group)
        if len(members) < LEAST_GROUP:
            residual[places[members][owned[members]]] = 0.0
            continue
        counts = owned[members].sum(axis=0)
        template = (windows[members] * owned[members, :, None]).sum(axis=0) / np.maximum(counts, 1)[:, None]
        template[counts < LEAST_GROUP] = 0.0
        basis = _qrs_basis(template[qrs])
        for beat in members:
            left = windows[beat] - template
            chord = np.linspace(left[qrs][0], left[qrs][-1], len(basis))
            left[qrs] -= basis @ (basis.T @ (left[qrs] - chord))
            residual[places[beat][owned[beat]]] = left[owned[beat]]

    atrial = bandpass(residual, rate, 2.5, 20.0)[::UPSAMPLING]
    # What is left of a QRS, or of an artefact, must not outweigh the f-waves.
    limit = 3 * 1.4826 * np.median(np.abs(atrial), axis=0)
    return np.clip(atrial, -limit, limit)


def _qrs_basis(template: np.ndarray) -> np.ndarray:
    """Orthonormal changes that breathing makes in a QRS: in size, mixture of leads, and timing."""
    shapes = template - np.linspace(template[0], template[-1], len(template))
    directions, sizes, _ = np.linalg.svd(np.column_stack([shapes, np.gradient(shapes, axis=0) * 4]), False)
    return directions[:, sizes > 0.05 * sizes[0]]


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
