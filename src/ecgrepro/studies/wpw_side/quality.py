"""The noise that is left in the chosen beat, after the filter."""

import numpy as np


def beat_snr_db(signal: np.ndarray, start: int, end: int) -> float:
    """The beat's energy over that of its noise. A heart repeats itself and noise does not.

    So the noise is half the squared distance to the most similar other stretch, each lead less its mean.
    """
    beat = signal[start:end] - signal[start:end].mean(axis=0)
    length, energy = len(beat), (beat**2).sum()
    size = 1 << len(signal).bit_length()
    spectrum = np.fft.rfft(signal, size, axis=0) * np.fft.rfft(beat, size, axis=0).conj()
    products = np.fft.irfft(spectrum.sum(axis=1), size)[: len(signal) - length + 1]
    energies = (_window_sums(signal**2, length) - _window_sums(signal, length) ** 2 / length).sum(axis=1)
    distances = energy + energies - 2 * products
    distances[max(0, start - length // 2) : start + length // 2 + 1] = np.inf
    noise = np.clip(distances.min() / 2, 1e-12 * energy, energy)
    return float(10 * np.log10(energy / noise)) if energy else 0.0


def _window_sums(values: np.ndarray, length: int) -> np.ndarray:
    running = np.cumsum(np.pad(values, ((1, 0), (0, 0))), axis=0)
    return running[length:] - running[:-length]
