"""QRST cancellation for `method: best`: finer alignment, a fit for every beat, ectopic beats apart."""

import numpy as np
from scipy.signal import resample_poly

from ecgrepro.signal._atrial.ventricular import owned_samples
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.templates import align, beat_windows, group_by_shape

UPSAMPLING = 4
BEFORE_R, AFTER_R = 0.1, 0.5
QRS_BEFORE, QRS_AFTER = 0.06, 0.08
SAME_SHAPE = 0.9
LEAST_GROUP = 5


def cancel_qrst(signal: np.ndarray, beats: np.ndarray, fs: float) -> np.ndarray:
    """The atrial signal of each lead. A beat too rare to have a template is blanked."""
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
