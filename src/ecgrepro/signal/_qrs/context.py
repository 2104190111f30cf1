"""A second look at doubtful deflections: do they look like the beats around them, and fit their rhythm?"""

import numpy as np

from ecgrepro._runtime.kernels import light_kernel
from ecgrepro.signal._qrs.candidates import Candidates
from ecgrepro.signal.network import Network, scores
from ecgrepro.signal.slopes import RATE, sum_around

REFRACTORY = round(0.2 * RATE)
HOPELESS, CERTAIN = -6.0, 7.0
NEIGHBOURS = 8  # either side
FARTHEST = 10 * RATE
HALF_WIDTH = 10


def reconsider(slope: np.ndarray, candidates: Candidates, network: Network) -> Candidates:
    hopeful = Candidates(*(values[candidates.odds > HOPELESS] for values in candidates))
    is_doubtful = hopeful.odds < CERTAIN
    other, qrs = scores(network, describe_context(slope, hopeful, is_doubtful)).T
    hopeful.odds[is_doubtful] = qrs - other
    return hopeful


def describe_context(slope: np.ndarray, candidates: Candidates, chosen: np.ndarray) -> np.ndarray:
    """A row of features for each chosen candidate."""
    ticks, odds = candidates.ticks[chosen], candidates.odds[chosen]
    is_beat = best_spaced(candidates.ticks, candidates.odds)
    far = int(100 * FARTHEST)
    beats = np.r_[np.full(NEIGHBOURS, -far), candidates.ticks[is_beat], np.full(NEIGHBOURS, len(slope) + far)]
    earlier = np.searchsorted(beats, ticks - REFRACTORY, "right")[:, None] - np.arange(NEIGHBOURS, 0, -1)
    later = np.searchsorted(beats, ticks + REFRACTORY)[:, None] + np.arange(NEIGHBOURS)
    around = np.hstack([earlier, later])
    is_near = np.abs(beats[around] - ticks[:, None]) < FARTHEST
    count = is_near.sum(axis=1)

    likeness = -np.sort(-similarities(slope, ticks, np.where(is_near, beats[around], -1), HALF_WIDTH), axis=1)
    their_odds = np.pad(candidates.odds[is_beat].clip(max=10), NEIGHBOURS)[around]
    chance = 1 / (1 + np.exp(-candidates.odds))
    doubt = sum_around(chance * (1 - chance), candidates.ticks, 4 * RATE) - chance * (1 - chance)

    intervals = np.where(is_near[:, 1:] & is_near[:, :-1], np.diff(beats[around]), np.nan)
    usual = _median(intervals, RATE)
    irregularity = _median(np.abs(intervals / usual[:, None] - 1), 1.0)
    before, after = (np.minimum(np.abs(beats[side] - ticks), 3 * RATE) for side in (earlier[:, -1], later[:, 0]))
    gaps = np.log(np.array([before, after, before + after]) / usual)
    columns = [odds / 3, 2 * likeness[:, 0], 2 * likeness[:, 2], 2 * likeness[:, 6], np.sqrt(doubt[chosen].clip(0))]
    columns += [(their_odds * is_near).sum(axis=1) / (4 * count + 1), np.log(usual / RATE), np.log(irregularity + 0.02)]
    columns += [*(2 * gaps), *(2 * np.sqrt(np.abs(gaps))), np.minimum(before, after).clip(max=RATE) / RATE]
    return np.array(columns, np.float32).T


def _median(values: np.ndarray, default: float) -> np.ndarray:
    """Of each row's numbers."""
    middle = np.sort(values, axis=1)[np.arange(len(values)), np.isfinite(values).sum(axis=1) // 2]
    return np.where(np.isnan(middle), default, middle)


@light_kernel
def similarities(slope: np.ndarray, ticks: np.ndarray, others: np.ndarray, half: int) -> np.ndarray:
    """How like the wave at each tick is to the waves in its row of `others`: 1 if equal, 0 if unrelated.

    Unlike a correlation, it falls when sizes differ. It is the best of three alignments, and 0 for a tick of -1.
    """
    out = np.empty(others.shape)
    for k in range(len(ticks)):
        for n in range(others.shape[1]):
            here, there, out[k, n] = ticks[k], others[k, n], 0.0
            if there < 0:
                continue
            first, stop = -min(half, here, there - 1), min(half + 1, len(slope) - here, len(slope) - there - 1)
            a, b = slope[here + first : here + stop], slope[there + first - 1 :]
            early = level = late = power = 0.0
            for i in range(stop - first):
                early += a[i] * b[i]
                level += a[i] * b[i + 1]
                late += a[i] * b[i + 2]
                power += a[i] * a[i] + b[i + 1] * b[i + 1]
            if power > 0:
                out[k, n] = min(2 * max(early, level, late, 0.0) / power, 1.0)
    return out


def best_spaced(ticks: np.ndarray, odds: np.ndarray) -> np.ndarray:
    """Which candidates give the largest sum of log-odds, if no two may be closer than the refractory period."""
    is_beat = np.zeros(len(ticks), bool)
    _choose_spaced(ticks, odds, np.zeros(len(ticks) + 1), np.zeros(len(ticks) + 1, np.int64), is_beat)
    return is_beat


@light_kernel
def _choose_spaced(
    ticks: np.ndarray, odds: np.ndarray, total: np.ndarray, clear: np.ndarray, is_beat: np.ndarray
) -> None:
    for i in range(len(ticks)):
        j = clear[i]
        while ticks[i] - ticks[j] >= REFRACTORY:
            j += 1
        clear[i + 1] = j
        # The margin settles ties the same way wherever the record starts.
        total[i + 1] = total[j] + odds[i] if total[j] + odds[i] > total[i] + 1e-6 else total[i]
    i = len(ticks)
    while i > 0:
        is_beat[i - 1] = total[i] > total[i - 1]
        i = clear[i] if is_beat[i - 1] else i - 1
