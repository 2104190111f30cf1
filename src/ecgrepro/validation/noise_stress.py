"""Both detectors on the first lead of DS2, with the held-out halves of nstdb's noise added."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ecgrepro.errors import collected_warnings
from ecgrepro.evaluation.events import BEAT_SYMBOLS, detection_counts, outside_flutter
from ecgrepro.io.datasets import DS2
from ecgrepro.io.formats.wfdb_pair import read_annotations
from ecgrepro.io.read import read_record
from ecgrepro.signal.beats import DETECTORS, detect_beats
from ecgrepro.validation.mitdb import with_rates
from ecgrepro.validation.noise import FS, KINDS, recorded_noise, with_noise

SNRS_DB = (24, 18, 12, 6, 0)
SECONDS = 300
Detector = Callable[[np.ndarray], np.ndarray]


def table(headers: list[Path], settings: Mapping[str, Any]) -> pd.DataFrame:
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
