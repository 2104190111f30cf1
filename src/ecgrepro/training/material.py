"""What the networks may learn from, and the noise that is laid over it."""

from pathlib import Path

import numpy as np

from ecgrepro.io.datasets import DS1, SVDB_LEARNING
from ecgrepro.validation import noise_stress
from ecgrepro.validation.ludb import LAST_TRAINING_RECORD


def ds1(headers: list[Path]) -> list[Path]:
    return sorted(header for header in headers if "mitdb" in header.parts[-3:] and header.stem in DS1)


def svdb_headers(headers: list[Path]) -> list[Path]:
    return sorted(header for header in headers if "svdb" in header.parts[-3:] and header.stem in SVDB_LEARNING)


def ludb(headers: list[Path]) -> list[Path]:
    return sorted(h for h in headers if "ludb" in h.parts[-4:] and int(h.stem) <= LAST_TRAINING_RECORD)


class Noises:
    """Random stretches of noise at about unit power: nstdb's first halves, and made-up kinds."""

    def __init__(self, headers: list[Path], rng: np.random.Generator) -> None:
        self.rng = rng
        recorded = noise_stress.recorded_noise(headers, held_out=False)
        self.kinds = {kind: np.ascontiguousarray(recorded[kind].T) for kind in noise_stress.KINDS}
        length = 2**17
        frequencies = np.fft.rfftfreq(length, 1 / noise_stress.FS)
        spectra = np.fft.rfft(rng.standard_normal((6, length))) * [
            1 / np.hypot(1, (frequencies / corner) ** order)
            for corner, order in ((180, 1), (40, 2), (20, 3), (10, 2), (3, 1), (1, 1))
        ]
        coloured = np.fft.irfft(spectra)
        self.kinds["coloured"] = coloured / (1.5 * coloured.std(axis=1, keepdims=True))

    def draw(self, length: int) -> np.ndarray:
        kind = ("em", "em", "em", "ma", "ma", "bw", "coloured", "coloured")[self.rng.integers(8)]
        channel = self.kinds[kind][self.rng.integers(len(self.kinds[kind]))]
        start = self.rng.integers(len(channel) - length)
        return channel[start : start + length][:: self.rng.choice((-1, 1))] * self.rng.choice((-1, 1))


def bumps(length: int, centres: np.ndarray, width: float, heights: np.ndarray | float) -> np.ndarray:
    """Gaussian bumps, with centres and standard deviation in samples."""
    reach = int(4 * width) + 1
    places = centres.astype(int)[:, None] + np.arange(-reach, reach + 1)
    values = np.reshape(heights, (-1, 1)) * np.exp(-0.5 * ((places - centres[:, None]) / width) ** 2)
    is_inside = (places >= 0) & (places < length)
    return np.bincount(places[is_inside], values[is_inside], length).astype(float)
