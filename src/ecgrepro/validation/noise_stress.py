"""Adding nstdb's recorded noise at a stated signal-to-noise ratio, and both detectors on DS2 with the held-out half."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from ecgrepro.errors import collected_warnings
from ecgrepro.evaluation.events import BEAT_SYMBOLS, detection_counts, outside_flutter
from ecgrepro.io.datasets import DS2
from ecgrepro.io.formats.wfdb_pair import read_annotations
from ecgrepro.io.read import read_record
from ecgrepro.settings import Values
from ecgrepro.signal.beats import DETECTORS, detect_beats
from ecgrepro.signal.templates import beat_windows
from ecgrepro.validation.mitdb import with_rates

SNRS_DB = (24, 18, 12, 6, 0)
SECONDS = 300
Detector = Callable[[np.ndarray], np.ndarray]
KINDS = ("em", "ma", "bw")
FS = 360.0


def noise_stress_table(headers: list[Path], settings: Values) -> pd.DataFrame:
    detectors = {name: partial(detect_beats, fs=FS, detector=name) for name in DETECTORS}
    return score_in_noise(headers, detectors, [(kind, snr) for kind in KINDS for snr in SNRS_DB])


def score_in_noise(
    headers: list[Path], detectors: Mapping[str, Detector], conditions: Sequence[tuple[str, float]]
) -> pd.DataFrame:
    """Totals over the first five minutes of each record, for each kind of noise and SNR in dB."""
    rows = []
    for lead, samples, symbols, noises in _excerpts(headers):
        beats = samples[np.isin(symbols, BEAT_SYMBOLS) & (samples < len(lead))]
        for kind, snr in conditions:
            noisy = with_noise(lead, beats, noises[kind], snr)
            for name, detect in detectors.items():
                with collected_warnings():
                    found = detect(noisy)
                counts = detection_counts(beats, found[outside_flutter(found, samples, symbols)], FS)
                rows.append({"noise": kind, "snr_db": snr, "detector": name, **counts})
    counted = pd.DataFrame(rows, columns=["noise", "snr_db", "detector", "tp", "fp", "fn"])
    return with_rates(counted.groupby(["noise", "snr_db", "detector"], sort=False, as_index=False).sum())


def _excerpts(headers: list[Path]) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray, dict[str, np.ndarray]]]:
    """The noise changes over time, so each record meets another stretch of it, from the two channels in turn."""
    noises, length = recorded_noise(headers, held_out=True), int(SECONDS * FS)
    for header in headers:
        if header.stem in DS2:
            place = DS2.index(header.stem)
            stretches = {
                kind: noise[(len(noise) - length) * place // (len(DS2) - 1) :, place % 2]
                for kind, noise in noises.items()
            }
            yield read_record(header).signal[:length, 0], *read_annotations(header, "atr"), stretches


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
