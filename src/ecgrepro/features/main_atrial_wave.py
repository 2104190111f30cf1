"""Two published measures of one lead's f-waves: the peak frequency, and the entropy of the main atrial wave."""

import numpy as np

from ecgrepro.features.atrial import atrial_spectra
from ecgrepro.features.entropy import sample_entropy

# Alcaraz and Rieta's settings.
RATE, TAPS, BANDWIDTH = 1024, 769, 3.0
PIECE_SECONDS, TEMPLATE, TOLERANCE = 10, 2, 0.25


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
