"""Beats cut out and compared by shape."""

import numpy as np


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
