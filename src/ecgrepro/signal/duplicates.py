"""Telling that two recordings share a stretch of samples, or that two Holter excerpts come from one patient."""

from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from ecgrepro._runtime.kernels import kernel
from ecgrepro.io.record import Record, resample
from ecgrepro.signal.beats import detect_beats
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.templates import beat_windows

SHARED = 0.2
LEAST_SHARED = 4
_KEPT_BELOW = np.uint64(2**64 // 16)
_MOST_PRINTS = 100_000
_PRINTS_AT_ONCE = 200_000
# Just over the largest distance, 0.24, between a patient's two records in aftdb's learning set.
SAME_PATIENT = 0.25
_FS = 256.0
_BEFORE, _AFTER, _SHIFT = 26, 64, 10


def fingerprints(record: Record) -> np.ndarray:
    """Hashes of the pattern of rises and falls over half a second, thinned by their own value."""
    lag = max(1, round(record.fs / 128))
    room = np.empty(len(record.signal), np.uint64)
    leads = map(np.ascontiguousarray, record.surface().signal.T)
    prints = np.concatenate([room[: _pattern_hashes(lead, lag, room)].copy() for lead in leads])
    prints.sort()  # many times faster than np.unique's hash table
    return prints[np.diff(prints, prepend=_KEPT_BELOW) != 0][:_MOST_PRINTS].copy()


def interval_prints(times: np.ndarray) -> np.ndarray:
    """The same for beats without a signal: hashes of runs of 32 intervals, in whole milliseconds."""
    intervals = np.round(np.diff(times) * 1000 + 1e-4).astype(np.uint64)
    if len(intervals) < 32:
        return np.empty(0, np.uint64)
    runs = np.lib.stride_tricks.sliding_window_view(intervals, 32)
    prints = runs @ np.random.default_rng(0).integers(2**64, size=32, dtype=np.uint64)
    # A paced rhythm looks the same in anyone.
    return np.unique(prints[(prints < _KEPT_BELOW) & (np.ptp(runs, axis=1) > 30)])


def duplicate_pairs(prints: list[np.ndarray]) -> list[tuple[int, int]]:
    """Pairs of records of which one has a fifth or more of its fingerprints in the other."""
    sizes = np.array([len(one) for one in prints])
    # One range of hash values at a time, so that a large cohort needs no more memory than its prints.
    ranges = 1 + int(sizes.sum()) // _PRINTS_AT_ONCE
    edges = np.array([int(_KEPT_BELOW) * number // ranges for number in range(ranges + 1)], np.uint64)
    counts = csr_array((len(prints), len(prints)))
    for span in pairwise(edges):
        counts += _shared_counts([one[slice(*one.searchsorted(span))] for one in prints])
    shared = counts.tocoo()
    needed = np.maximum(LEAST_SHARED, SHARED * np.minimum(sizes[shared.row], sizes[shared.col]))
    found = (shared.row < shared.col) & (shared.data >= needed)
    return sorted(zip(shared.row[found].tolist(), shared.col[found].tolist(), strict=True))


def _shared_counts(prints: list[np.ndarray]) -> csr_array:
    """Records x records: how many prints both hold."""
    _, columns = np.unique(np.concatenate(prints), return_inverse=True)
    rows = np.repeat(np.arange(len(prints)), [len(one) for one in prints])
    holds = csr_array((np.ones(len(rows)), (rows, columns)), shape=(len(prints), len(rows) + 1))
    return holds @ holds.T


@kernel
def _pattern_hashes(lead: np.ndarray, lag: int, kept: np.ndarray) -> int:
    """Fills `kept`, and returns how far."""
    filled = 0
    for phase in range(lag):
        rises = falls = np.uint64(0)
        turns, turned = 0, np.zeros(64, np.int64)
        direction = 0
        for count, i in enumerate(range(phase + lag, len(lead), lag)):
            up, down = lead[i] > lead[i - lag], lead[i] < lead[i - lag]
            rises = rises << np.uint64(1) | np.uint64(up)
            falls = falls << np.uint64(1) | np.uint64(down)
            turns -= turned[count % 64]
            turned[count % 64] = (up and direction < 0) or (down and direction > 0)
            turns += turned[count % 64]
            direction = 1 if up else -1 if down else direction
            # A flat or smooth stretch looks the same in anyone.
            if count >= 63 and turns >= 8:
                mixed = (rises * np.uint64(0x9E3779B97F4A7C15) ^ falls) * np.uint64(0xBF58476D1CE4E5B9)
                mixed = (mixed ^ mixed >> np.uint64(31)) * np.uint64(0x94D049BB133111EB)
                if mixed < _KEPT_BELOW:
                    kept[filled], filled = mixed, filled + 1
    return filled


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
