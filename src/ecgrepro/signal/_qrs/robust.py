"""The default QRS detector.

One network gives each deflection of each lead its odds of being a QRS, from its shape. A second revises the
doubtful ones against the patient's own beats. Then the leads vote, each by how sure it is at that time.
"""

import numpy as np

from ecgrepro._runtime.kernels import light_kernel
from ecgrepro.signal._qrs.apexes import place_apexes
from ecgrepro.signal._qrs.candidates import BAND, Candidates, weigh_candidates
from ecgrepro.signal._qrs.context import best_spaced, reconsider
from ecgrepro.signal.network import Network, shipped
from ecgrepro.signal.slopes import RATE, to_samples

SAME_BEAT = round(0.09 * RATE)
# A beat can hide in one lead, so a lead's "no" weighs less than its "yes".
FIRMEST_NO, FIRMEST_YES = -4.0, 8.0
LEANING = 0.5  # in log-odds, toward a beat: training holds more noise than most records do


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
