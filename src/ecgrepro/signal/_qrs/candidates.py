"""The deflections of one lead that might be a QRS, and the odds that each is one."""

from typing import NamedTuple

import numpy as np

from ecgrepro._runtime.kernels import light_kernel
from ecgrepro.signal.filters import butterworth, filter_both_ways
from ecgrepro.signal.network import Network, scores
from ecgrepro.signal.slopes import BLOCK, RATE, usual_heights

BAND = (10.0, 30.0)
LEAST_HEIGHT = 0.06  # of the usual beat's
# A candidate is described by its own slope, the waves within 0.5 s, and the sharp deflections within 0.8 s.
FINE, COARSE, WIDE = 14, 15, 11
UNREST_RANKS = [4, 10, 17]  # of 30 sorted values in a block: how quiet the lead is between beats
FEATURES = (2 * FINE + 1) + 2 * COARSE + (2 * WIDE + 1) + 2 * len(UNREST_RANKS)
_POOL = 4
_PAD = BLOCK // 2
_CHUNK = 1024


class Candidates(NamedTuple):
    """Where each deflection is, as an index of the slope, and the log-odds that it is a QRS."""

    ticks: np.ndarray
    odds: np.ndarray


class Deflections:
    """The peaks of a band-passed lead."""

    def __init__(self, slope: np.ndarray, band: tuple[float, float] = BAND) -> None:
        self.slope = np.pad(slope, _PAD)
        self.sharp = _band_passed(self.slope, band)
        size = np.abs(self.sharp)
        self.envelope = _running_maximum(size)
        self.heights = usual_heights(size[_PAD:-_PAD], slope)
        ticks = np.zeros(len(size) // _POOL, np.int64)
        self.ticks = ticks[: _peaks(size, self.envelope, self.heights, ticks)]
        self.unrest = np.hstack([_unrest(values[_PAD:-_PAD]) for values in (self.slope, self.envelope)])

    def describe(self, ticks: np.ndarray) -> np.ndarray:
        """A row of features for each, the same at any gain and either polarity."""
        heights = self.heights[ticks // BLOCK]
        rows = np.zeros((len(ticks), FEATURES), np.float32)
        _surroundings(self.slope, self.sharp, self.envelope, ticks + _PAD, heights, rows)
        rows[:, -self.unrest.shape[1] :] = 4 * self.unrest[ticks // BLOCK] / heights[:, None]
        return rows / np.sqrt(np.abs(rows) + np.float32(0.05))

    def odds(self, network: Network) -> np.ndarray:
        odds = np.empty(len(self.ticks))
        for start in range(0, len(odds), _CHUNK):
            other, qrs = scores(network, self.describe(self.ticks[start : start + _CHUNK])).T
            odds[start : start + _CHUNK] = qrs - other
        return odds


def weigh_candidates(slope: np.ndarray, band: tuple[float, float], network: Network) -> Candidates:
    deflections = Deflections(slope, band)
    return Candidates(deflections.ticks, deflections.odds(network))


def _band_passed(slope: np.ndarray, band: tuple[float, float]) -> np.ndarray:
    level = np.cumsum(slope)
    level -= slope / 2
    high, low = butterworth(2, band[0], RATE, highpass=True), butterworth(1, band[1], RATE, highpass=False)
    filter_both_ways(level, np.concatenate([high, low]))
    return level


def _unrest(values: np.ndarray) -> np.ndarray:
    """Blocks x low quantiles of the size, each averaged with the blocks either side."""
    thinned = np.abs(values[::8])
    blocks = np.pad(thinned, (0, -len(thinned) % (BLOCK // 8)), mode="symmetric").reshape(-1, BLOCK // 8)
    ranks = np.pad(np.sort(blocks, axis=1)[:, UNREST_RANKS], ((1, 1), (0, 0)), mode="edge")
    return (ranks[:-2] + 2 * ranks[1:-1] + ranks[2:]) / 4


def _running_maximum(size: np.ndarray) -> np.ndarray:
    """Over `_POOL` ticks either side."""
    widest = size.astype(np.float32)
    for step in (1, 3):
        widest[step:-step] = np.maximum(np.maximum(widest[: -2 * step], widest[2 * step :]), widest[step:-step])
    return widest


@light_kernel
def _peaks(size: np.ndarray, envelope: np.ndarray, heights: np.ndarray, ticks: np.ndarray) -> int:
    """Lists the ticks that are the tallest within twice `_POOL`, and returns how many."""
    count = 0
    for tick in range(len(size) - 2 * _PAD):
        i = tick + _PAD
        here = np.float32(size[i])
        is_peak = here >= max(envelope[i - _POOL], envelope[i + _POOL])
        if is_peak and here > LEAST_HEIGHT * heights[tick // BLOCK] and (not count or tick > ticks[count - 1] + _POOL):
            ticks[count] = tick
            count += 1
    return count


@light_kernel
def _surroundings(
    slope: np.ndarray,
    sharp: np.ndarray,
    envelope: np.ndarray,
    places: np.ndarray,
    heights: np.ndarray,
    rows: np.ndarray,
) -> None:
    for k in range(len(places)):
        at, row = places[k], rows[k]
        gain = (1.0 if sharp[at] > 0 else -1.0) / heights[k]
        near, around = slope[at - FINE :], slope[at - 4 * COARSE :]
        for j in range(2 * FINE + 1):
            row[j] = gain * near[j]
        for j in range(2 * COARSE):
            row[2 * FINE + 1 + j] = (
                gain / 3 * (around[4 * j] + around[4 * j + 1] + around[4 * j + 2] + around[4 * j + 3])
            )
        far = envelope[at - 2 * _POOL * WIDE :]
        for j in range(2 * WIDE + 1):
            row[2 * FINE + 1 + 2 * COARSE + j] = abs(gain) * far[2 * _POOL * j]
