"""The default QRS detector.

One network gives each deflection of each lead its odds of being a QRS, from its shape. A second revises the
doubtful ones against the patient's own beats. Then the leads vote, each by how sure it is at that time.
"""

from typing import NamedTuple

import numpy as np

from ecgrepro._runtime.kernels import light_kernel
from ecgrepro._runtime.run_cache import once_a_run
from ecgrepro.signal.filters import butterworth, filter_both_ways
from ecgrepro.signal.network import Network, scores, shipped
from ecgrepro.signal.slopes import BLOCK, RATE, sum_around, to_samples, usual_heights
from ecgrepro.signal.templates import place_apexes

BAND = (10.0, 30.0)
LEAST_HEIGHT = 0.06  # of the usual beat's
# A candidate is described by its own slope, the waves within 0.5 s, and the sharp deflections within 0.8 s.
FINE, COARSE, WIDE = 14, 15, 11
UNREST_RANKS = [4, 10, 17]  # of 30 sorted values in a block: how quiet the lead is between beats
FEATURES = (2 * FINE + 1) + 2 * COARSE + (2 * WIDE + 1) + 2 * len(UNREST_RANKS)
_POOL = 4
_PAD = BLOCK // 2
_CHUNK = 1024
SAME_BEAT = round(0.09 * RATE)
# A beat can hide in one lead, so a lead's "no" weighs less than its "yes".
FIRMEST_NO, FIRMEST_YES = -4.0, 8.0
LEANING = 0.5  # in log-odds, toward a beat: training holds more noise than most records do
REFRACTORY = round(0.2 * RATE)
HOPELESS, CERTAIN = -6.0, 7.0
NEIGHBOURS = 8  # either side
FARTHEST = 10 * RATE
HALF_WIDTH = 10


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
    if missing := -len(thinned) % (BLOCK // 8):
        thinned = np.pad(thinned, (0, missing), mode="symmetric")
    ranks = np.sort(thinned.reshape(-1, BLOCK // 8))[:, UNREST_RANKS]
    ranks = np.concatenate([ranks[:1], ranks, ranks[-1:]])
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


@once_a_run  # finding the waves and rating the leads both ask for a record's beats
def robust_beats(
    leads: np.ndarray,
    fs: float,
    slopes: list[np.ndarray],
    band: tuple[float, float] = BAND,
    networks: dict[str, Network] | None = None,
) -> np.ndarray:
    """The sample of each QRS apex. `slopes` holds `slope_of` each lead."""
    networks = networks or shipped("qrs")
    candidates = [
        reconsider(slope, weigh_candidates(slope, band, networks["shape"]), networks["context"]) for slope in slopes
    ]
    seconds = int(len(slopes[0]) // RATE) + 1
    trust = np.array([_trust(lead, seconds) for lead in candidates])
    ticks, odds = _vote(candidates, trust)
    ticks = ticks[best_spaced(ticks, odds + LEANING)]
    return place_apexes(leads, fs, to_samples(ticks, fs).astype(np.int64), trust[:, (ticks // RATE).astype(int)])


def _trust(candidates: Candidates, seconds: int) -> np.ndarray:
    """For each second: high where the lead shows beats and leaves few deflections in doubt."""
    chance = 1 / (1 + np.exp(-candidates.odds.clip(-30, 30)))
    second = (candidates.ticks // RATE).astype(int)
    sure, doubt = (
        np.convolve(np.bincount(second, values, seconds), [0.3, 0.7, 1, 0.7, 0.3])[2:-2]
        for values in (chance**2, chance * (1 - chance))
    )
    is_live = np.convolve(np.bincount(second, minlength=seconds), [1, 1, 1])[1:-1] > 0
    return is_live * np.minimum(sure, 1) ** 2 / (0.02 + doubt / (sure + 0.01)) + 1e-9


def _vote(candidates: list[Candidates], trust: np.ndarray) -> Candidates:
    hopeful = [Candidates(ticks[odds > FIRMEST_NO], odds[odds > FIRMEST_NO]) for ticks, odds in candidates]
    if len(hopeful) == 1:
        return Candidates(hopeful[0].ticks, np.minimum(hopeful[0].odds, FIRMEST_YES))
    ticks = np.unique(np.concatenate([lead.ticks for lead in hopeful]))
    weights = trust[:, (ticks // RATE).astype(int)]
    votes = np.array([_nearby_odds(*lead, ticks) for lead in hopeful])
    odds = (votes * weights).sum(axis=0) / weights.sum(axis=0)
    is_best = _is_best_nearby(ticks, odds)
    return Candidates(ticks[is_best], odds[is_best])


@light_kernel
def _nearby_odds(ticks: np.ndarray, odds: np.ndarray, places: np.ndarray) -> np.ndarray:
    """One lead's vote at each place. It falls slightly with distance, so that the best place is a central one."""
    votes = np.empty(len(places))
    first = 0
    for k in range(len(places)):
        while first < len(ticks) and ticks[first] < places[k] - SAME_BEAT:
            first += 1
        votes[k], i = FIRMEST_NO, first
        while i < len(ticks) and ticks[i] <= places[k] + SAME_BEAT:
            votes[k] = max(votes[k], min(odds[i], FIRMEST_YES) - 0.02 * abs(ticks[i] - places[k]))
            i += 1
    return votes


def _is_best_nearby(ticks: np.ndarray, odds: np.ndarray) -> np.ndarray:
    is_best = np.ones(len(ticks), bool)
    for step in range(1, SAME_BEAT + 1):
        is_near = ticks[step:] - ticks[:-step] <= SAME_BEAT
        later_wins = odds[step:] > odds[:-step] + 1e-6
        is_best[:-step] &= ~(is_near & later_wins)
        is_best[step:] &= ~(is_near & ~later_wins)
    return is_best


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
