"""Wave boundaries from each lead's chance, moment by moment, of lying in a P wave, a QRS complex or a T wave."""

from functools import lru_cache

import numpy as np

from ecgrepro._runtime.kernels import light_kernel
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.intervals import running
from ecgrepro.signal.network import Network, scores, softmax
from ecgrepro.signal.quality import slope_quality
from ecgrepro.signal.slopes import RATE, slope_of, to_ticks

QRS_REACH, LONGEST_PR, LONGEST_RT = round(0.25 * RATE), round(0.6 * RATE), round(0.85 * RATE)
PRESENT, RECURRING, UNMISTAKABLE = 0.4, 0.2, 0.9  # chances
NEIGHBOURS = 4  # either side
# A wave lasts as long as it shows in any lead, so with n leads it ends at a chance of 1 / (2 n^x). These are the x.
P_SPREAD, QRS_SPREAD, T_SPREAD = 0.37, 0.4, 0.52
BASELINE, P, QRS, T = range(4)
LABEL_NEIGHBOURS = 3  # either side
POLARITY = np.array([-1, -1, -1, -1, 1, 1], np.float32)  # what turning the lead over does to each input
_CHUNK, _OVERLAP = round(120 * RATE), round(8 * RATE)


def network_boundaries(leads: np.ndarray, fs: float, beats: np.ndarray, network: Network) -> dict[str, np.ndarray]:
    """Each beat's boundaries, in samples."""
    ticks = to_ticks(beats, fs)
    chances, voices = _pooled([slope_of(lead, fs) for lead in leads.T], fs, beats, network)
    last = len(chances[0]) - 1
    voices = voices[ticks.clip(max=last) // int(RATE)]
    previous, following = np.r_[-LONGEST_PR, ticks[:-1]], np.r_[ticks[1:], last + LONGEST_RT]

    def bounds(wave: int, spread: float, starts: np.ndarray, stops: np.ndarray, *, latest: bool = False) -> np.ndarray:
        starts, stops = (edges.clip(0, last).astype(np.int64) for edges in (starts, stops))
        return _runs(chances[wave], starts, stops, 0.5 / voices**spread, latest)

    starts, stops = (
        np.maximum(ticks - QRS_REACH, (previous + ticks) // 2),
        np.minimum(ticks + QRS_REACH, (ticks + following) // 2),
    )
    qrs_onset, qrs_offset = bounds(QRS, QRS_SPREAD, starts, stops)
    p_onset, p_offset = bounds(P, P_SPREAD, np.maximum(ticks - LONGEST_PR, previous), ticks, latest=True)
    is_stray = _is_stray(chances[P], (p_onset + p_offset) / 2, ticks)
    p_onset[is_stray] = p_offset[is_stray] = np.nan
    _, t_offset = bounds(T, T_SPREAD, ticks, np.minimum(ticks + LONGEST_RT, following))
    found = {
        "p_onset": p_onset,
        "p_offset": p_offset,
        "qrs_onset": qrs_onset,
        "qrs_offset": qrs_offset,
        "t_offset": t_offset,
    }
    return _in_order({name: np.round(places * fs / RATE - 0.5) for name, places in found.items()}, beats)


def _pooled(slopes: list[np.ndarray], fs: float, beats: np.ndarray, network: Network) -> tuple[np.ndarray, np.ndarray]:
    """Waves x ticks of chances, averaged by the leads' quality; and how many leads, in effect, speak in each second."""
    weights = slope_quality(slopes, fs, beats) ** 4 + 1e-9 * np.array([slope.any() for slope in slopes]) + 1e-18
    weights /= weights.sum(axis=1, keepdims=True)
    chances = np.zeros((4, len(slopes[0])), np.float32)
    for slope, weight in zip(slopes, weights.T, strict=True):
        by_tick = np.interp(np.arange(len(slope)) / RATE - 0.5, np.arange(len(weight)), weight)
        chances += wave_chances(slope, to_ticks(beats, fs), network).T * by_tick.astype(np.float32)
    return chances, 1 / (weights**2).sum(axis=1)


def _is_stray(chance: np.ndarray, middles: np.ndarray, beats: np.ndarray) -> np.ndarray:
    """A fibrillatory wave can look a little like a P wave, but does not come at the same time before other beats."""
    lags = np.nan_to_num(middles - beats).round().astype(int)
    around = (np.arange(len(beats))[:, None] + np.arange(-NEIGHBOURS, NEIGHBOURS + 1)) % len(beats)
    alike = chance[(beats[around] + lags[:, None]).clip(0, len(chance) - 1)]
    return np.isfinite(middles) & (alike[:, NEIGHBOURS] < UNMISTAKABLE) & (alike.mean(axis=1) < RECURRING)


@light_kernel
def _runs(chance: np.ndarray, starts: np.ndarray, stops: np.ndarray, levels: np.ndarray, latest: bool) -> np.ndarray:
    """In each search, where the largest (or latest) wave rises above its level, and falls below it again.

    An end that lies outside the search is NaN.
    """
    bounds = np.empty((2, len(starts)))
    for k in range(len(starts)):
        bounds[0, k] = bounds[1, k] = onset = np.nan
        level, area, peak, largest = levels[k], 0.0, 0.0, 0.0
        for i in range(starts[k], stops[k] + 1):
            if chance[i] <= level:
                continue
            if area == 0 and i > starts[k]:
                onset = i - (chance[i] - level) / (chance[i] - chance[i - 1])
            area, peak = area + chance[i], max(peak, chance[i])
            if i < stops[k] and chance[i + 1] > level:
                continue
            if peak > PRESENT and area > (2.5 if latest else max(largest, 2.0)):
                bounds[0, k], largest = onset, area
                bounds[1, k] = i + (chance[i] - level) / (chance[i] - chance[i + 1]) if i < stops[k] else np.nan
            area = peak = 0.0
    return bounds


def _in_order(found: dict[str, np.ndarray], beats: np.ndarray) -> dict[str, np.ndarray]:
    """Waves of different leads may overlap, but a beat's boundaries must follow one another."""
    found["qrs_onset"] = np.minimum(found["qrs_onset"], beats - 1)
    found["qrs_offset"] = np.maximum(found["qrs_offset"], beats + 1)
    found["p_offset"] = np.where(found["p_offset"] > found["qrs_onset"], found["qrs_onset"], found["p_offset"])
    found["p_onset"][found["p_onset"] >= found["p_offset"]] = np.nan
    found["t_offset"][found["t_offset"] <= found["qrs_offset"]] = np.nan
    return found


def wave_inputs(slope: np.ndarray, beats: np.ndarray) -> np.ndarray:
    """Ticks x channels: the lead at several scales, what its neighbouring beats share, and where the beats are."""
    ticks = np.arange(len(slope))
    beats = beats.clip(0, len(slope) - 1)
    level = bandpass(np.cumsum(slope) - slope / 2, RATE, 0.6, None)
    heights = np.ptp(level[(beats + np.arange(-9, 10)[:, None]).clip(0, len(slope) - 1)], axis=0)
    gain = 1 / np.maximum(np.interp(ticks, beats, running(np.median, heights, 7)), 1e-30)
    slope, level = slope * gain, level * gain
    others, clocks = _timing(len(slope), tuple(beats.tolist()))
    shared = np.sort(slope[others], axis=0)[2:-2].mean(axis=0)
    shapes = [3 * slope, np.arcsinh(100 * slope) / 2, np.arcsinh(100 * shared) / 2, np.arcsinh(8 * level)]
    return np.array([*shapes, *clocks], np.float32).T.clip(-5, 5)


@lru_cache(maxsize=1)  # a record's leads ask in turn
def _timing(length: int, beat_ticks: tuple[int, ...]) -> tuple[np.ndarray, list[np.ndarray]]:
    """Return the same moment of the neighbouring beats for each tick; and how near the last and the next beat are."""
    ticks, beats = np.arange(length), np.array(beat_ticks)
    following = np.searchsorted(beats, ticks)
    padded = np.r_[-2 * RATE, beats, length + 2 * RATE]
    since, until = ticks - padded[following], padded[following + 1] - ticks
    # The T wave belongs to the beat before it, and the P wave to the beat after.
    owner = np.where(until < 0.4 * (since + until), following, following - 1).clip(0, len(beats) - 1)
    others = [
        beats[(owner + step) % len(beats)] + ticks - beats[owner]
        for step in range(-LABEL_NEIGHBOURS, LABEL_NEIGHBOURS + 1)
    ]
    return np.clip(others, 0, length - 1), [2 * np.exp(-(time + 5) / (0.35 * RATE)) for time in (since, until)]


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
