"""Rate and organisation of the f-waves and of the ventricular rhythm, with two other groups' published measures."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecgrepro.features.entropy import sample_entropy

BAND = (4.0, 9.0)  # Petrutiu's
_RESOLUTION = 0.05
# Alcaraz and Rieta's settings.
RATE, TAPS, BANDWIDTH = 1024, 769, 3.0
PIECE_SECONDS, TEMPLATE, TOLERANCE = 10, 2, 0.25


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


def clearest_lead(atrial: np.ndarray, fs: float) -> np.ndarray:
    """Both groups use V1, and Holter leads have no names. The one with the sharpest atrial peak stands in."""
    return atrial[:, atrial_spectra(atrial, fs)[1].max(axis=1).argmax()]


def dominant_frequency(lead: np.ndarray, fs: float) -> float:
    """Petrutiu's: the peak of the spectrum between 4 and 9 Hz."""
    frequencies, [spectrum] = atrial_spectra(lead[:, None], fs)
    return float(frequencies[spectrum.argmax()])


def main_wave_entropy(lead: np.ndarray, fs: float) -> float:
    """Alcaraz and Rieta's: the sample entropy of a 3 Hz band around the peak, as a mean over 10 s pieces."""
    from scipy.signal import firwin, oaconvolve, resample_poly  # this import costs a job a second

    peak, fine = dominant_frequency(lead, fs), resample_poly(lead, RATE, round(fs))
    band = [peak - BANDWIDTH / 2, peak + BANDWIDTH / 2]
    wave = oaconvolve(fine, firwin(TAPS, band, pass_zero=False, fs=RATE), "same")
    pieces = np.array_split(wave, max(1, len(wave) // (PIECE_SECONDS * RATE)))
    return float(np.mean([sample_entropy(piece, TEMPLATE, TOLERANCE * piece.std()) for piece in pieces]))
