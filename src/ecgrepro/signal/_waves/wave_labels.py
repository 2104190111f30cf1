"""The chance that each moment of a lead lies in a P wave, a QRS complex or a T wave."""

import numpy as np

from ecgrepro.signal._rhythm.intervals import running
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.network import Network, scores, softmax
from ecgrepro.signal.slopes import RATE

BASELINE, P, QRS, T = range(4)
NEIGHBOURS = 3  # either side
POLARITY = np.array([-1, -1, -1, -1, 1, 1], np.float32)  # what turning the lead over does to each input
_CHUNK, _OVERLAP = round(120 * RATE), round(8 * RATE)


def wave_inputs(slope: np.ndarray, beats: np.ndarray) -> np.ndarray:
    """Ticks x channels: the lead at several scales, what its neighbouring beats share, and where the beats are."""
    ticks = np.arange(len(slope))
    beats = beats.clip(0, len(slope) - 1)
    level = bandpass(np.cumsum(slope) - slope / 2, RATE, 0.6, None)
    heights = np.ptp(level[(beats + np.arange(-9, 10)[:, None]).clip(0, len(slope) - 1)], axis=0)
    gain = 1 / np.maximum(np.interp(ticks, beats, running(np.median, heights, 7)), 1e-30)
    slope, level = slope * gain, level * gain

    following = np.searchsorted(beats, ticks)
    padded = np.r_[-2 * RATE, beats, len(slope) + 2 * RATE]
    since, until = ticks - padded[following], padded[following + 1] - ticks
    # The T wave belongs to the beat before it, and the P wave to the beat after.
    owner = np.where(until < 0.4 * (since + until), following, following - 1).clip(0, len(beats) - 1)
    others = [beats[(owner + step) % len(beats)] + ticks - beats[owner] for step in range(-NEIGHBOURS, NEIGHBOURS + 1)]
    shared = np.sort(slope[np.clip(others, 0, len(slope) - 1)], axis=0)[2:-2].mean(axis=0)

    shapes = [3 * slope, np.arcsinh(100 * slope) / 2, np.arcsinh(100 * shared) / 2, np.arcsinh(8 * level)]
    clocks = [2 * np.exp(-(time + 5) / (0.35 * RATE)) for time in (since, until)]
    return np.array([*shapes, *clocks], np.float32).T.clip(-5, 5)


def wave_chances(slope: np.ndarray, beats: np.ndarray, network: Network) -> np.ndarray:
    """Ticks x (baseline, P, QRS, T), as the mean over the lead and its negative."""
    chances = np.zeros((len(slope), 4), np.float32)
    for start in range(0, len(slope), _CHUNK):
        first, stop = max(start - _OVERLAP, 0), start + _CHUNK + _OVERLAP
        if len(inside := beats[slice(*np.searchsorted(beats, [first, stop]))]):
            rows = np.ascontiguousarray(wave_inputs(slope[first:stop], inside - first))
            both = scores(network, rows) + scores(network, rows * POLARITY)
            chances[start : start + _CHUNK] = softmax(both / 2)[start - first :][:_CHUNK]
    return chances
