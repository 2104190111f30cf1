"""Rate and organisation of the f-waves, and of the ventricular response."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

BAND = (4.0, 9.0)  # Petrutiu's
_RESOLUTION = 0.05


def atrial_spectra(atrial: np.ndarray, fs: float, window: float = 4.0) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies in the band, and each lead's Welch spectrum as shares of it: leads x frequencies."""
    length = min(len(atrial), round(window * fs))
    # Frames are counted back from the end, which is the part that matters.
    frames = sliding_window_view(atrial, length, axis=0)[::-1][:: max(1, length // 4)]
    size = round(fs / _RESOLUTION)
    power = np.abs(np.fft.rfft((frames - frames.mean(axis=2, keepdims=True)) * np.hamming(length), size)) ** 2
    frequencies = np.fft.rfftfreq(size, 1 / fs)
    inside = (frequencies >= BAND[0]) & (frequencies <= BAND[1])
    spectra = power[..., inside].mean(axis=0)
    return frequencies[inside], spectra / np.maximum(spectra.sum(axis=1, keepdims=True), 1e-300)


def peak_frequency(atrial: np.ndarray, fs: float) -> float:
    """The peak of the leads' mean spectrum."""
    frequencies, spectra = atrial_spectra(atrial, fs)
    return float(frequencies[spectra.mean(axis=0).argmax()])


def atrial_features(atrial: np.ndarray, beats: np.ndarray, fs: float) -> dict[str, float]:
    frequencies, spectra = atrial_spectra(atrial, fs)
    # A lead with a sharp peak sees the atria; a flat spectrum is noise.
    weights = (spectra.max(axis=1) * len(frequencies) - 1) ** 2 + 1e-12
    weights /= weights.sum()

    def centre(seconds: float) -> float:
        """The spectrum's mean over the last seconds, with peaks stressed: steadier than its maximum."""
        stressed = (weights @ atrial_spectra(atrial[-round(seconds * fs) :], fs)[1]) ** 3
        return float(frequencies @ stressed / max(stressed.sum(), 1e-300))

    whole = weights @ spectra
    overall, last_ten, last_one = centre(len(atrial) / fs), centre(10), centre(1)
    intervals = np.diff(beats) / fs
    return {
        "frequency": overall,
        "final_frequency": last_ten,
        "trend": last_ten - overall,
        "last_second": last_one,
        "final_fall": last_one - overall,
        "organisation": float(whole[np.abs(frequencies - frequencies[whole.argmax()]) <= 0.5].sum()),
        "rr_mean": float(intervals.mean()),
        "rr_variation": float(intervals.std() / intervals.mean()),
        "rr_trend": float(intervals[-10:].mean() / intervals.mean()),
    }
