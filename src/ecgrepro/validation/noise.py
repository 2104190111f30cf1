"""Adding nstdb's recorded noise to a lead at a stated signal-to-noise ratio."""

from pathlib import Path

import numpy as np

from ecgrepro.errors import collected_warnings
from ecgrepro.io.read import read_record
from ecgrepro.signal.templates import beat_windows

KINDS = ("em", "ma", "bw")
FS = 360.0


def recorded_noise(headers: list[Path], *, held_out: bool) -> dict[str, np.ndarray]:
    """Samples x 2 channels of each kind, at unit power. First halves are for development, second halves held out."""
    noises = {}
    for header in headers:
        if header.stem in KINDS:
            with collected_warnings():  # nstdb is uncalibrated, which scaling makes harmless
                half = np.array_split(read_record(header).signal, 2)[held_out]
            noises[header.stem] = (half - half.mean(axis=0)) / [noise_size(channel) for channel in half.T]
    return noises


def noise_size(noise: np.ndarray) -> float:
    """The root mean square about each second's own mean, less the extreme 5% at either end, as WFDB's nst has it."""
    seconds = noise[: int(len(noise) // FS * FS)].reshape(-1, int(FS))
    return _trimmed_mean(seconds.std(axis=1))


def qrs_size(lead: np.ndarray, beats: np.ndarray, fs: float) -> float:
    """The root of the signal's power, which is the QRS's peak-to-peak amplitude squared, over 8."""
    half = round(0.05 * fs)
    return _trimmed_mean(np.ptp(beat_windows(lead, beats[:300], half, half + 1), axis=1)) / np.sqrt(8)


def with_noise(lead: np.ndarray, beats: np.ndarray, noise: np.ndarray, snr_db: float) -> np.ndarray:
    """`noise` has unit power, and is at least as long as the lead."""
    return lead + noise[: len(lead)] * qrs_size(lead, beats, FS) * 10 ** (-snr_db / 20)


def _trimmed_mean(values: np.ndarray) -> float:
    cut = len(values) // 20
    return float(np.sort(values)[cut : len(values) - cut].mean())
