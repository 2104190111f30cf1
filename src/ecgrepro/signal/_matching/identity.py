"""Which Holter excerpts come from one patient, inferred from the shape and size of their beats."""

import numpy as np

from ecgrepro.io.record import Record
from ecgrepro.io.resample import resample
from ecgrepro.signal.beats import detect_beats
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.templates import beat_windows

# Just over the largest distance, 0.24, between a patient's two records in aftdb's learning set.
SAME_PATIENT = 0.25
_FS = 256.0
_BEFORE, _AFTER, _SHIFT = 26, 64, 10


def beat_signature(record: Record) -> np.ndarray:
    """The median beat of the first two leads in mV, with a margin for shifting."""
    fine = resample(record.select(record.leads[:2]), _FS)
    signal = bandpass(fine.signal, _FS, 1.0, 40.0)
    beats = detect_beats(signal, _FS, detector="pan_tompkins")  # on which SAME_PATIENT was measured
    return np.median(beat_windows(signal, beats, _BEFORE + _SHIFT, _AFTER + _SHIFT), axis=0)


def signature_distances(signatures: np.ndarray) -> np.ndarray:
    """Records x records: the leads' mean relative difference, at the best shift."""
    length = _BEFORE + _AFTER
    centre = signatures[:, _SHIFT : _SHIFT + length]
    sizes = np.linalg.norm(centre, axis=1) + 1e-9
    distances = np.empty((len(signatures), len(signatures)))
    for row, signature in enumerate(signatures):
        shifted = np.stack([signature[shift : shift + length] for shift in range(2 * _SHIFT + 1)])
        apart = np.linalg.norm(shifted[:, None] - centre, axis=2) / np.sqrt(sizes[row] * sizes)
        distances[row] = apart.mean(axis=2).min(axis=0)
    return np.minimum(distances, distances.T)


def closest_pairs(distances: np.ndarray) -> list[tuple[int, int]]:
    """Pair records off, the most alike first."""
    firsts, seconds = np.triu_indices(len(distances), 1)
    pairs: list[tuple[int, int]] = []
    taken: set[int] = set()
    for k in np.argsort(distances[firsts, seconds], kind="stable"):
        pair = int(firsts[k]), int(seconds[k])
        if taken.isdisjoint(pair):
            pairs.append(pair)
            taken.update(pair)
    return pairs
