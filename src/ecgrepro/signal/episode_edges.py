"""The very beat at which an episode of AF starts or ends.

The rhythm check needs some thirty beats, so it places a change of rhythm only roughly. Each beat nearby is then scored
as the change by a weighted sum of clues. Intervals are logarithms here, so that a difference is a ratio.
"""

import numpy as np

from ecgrepro.signal.fibrillation import af_log_odds
from ecgrepro.signal.intervals import LONGEST, SHORTEST
from ecgrepro.signal.network import softmax

REACH = 24  # how many intervals a rough edge may move
_CONTEXT, _BLURRED = 40, 6  # intervals either side that show each rhythm, and how many of them may be of the other
# Each clue's weight at a start and at an end. `training/episode_edges.py` fits them.
WEIGHTS = {
    "likeness": (0.59, 0.37),
    "shift": (-0.13, 0.11),
    "distance": (0.03, -0.09),
    "jump": (11.19, 12.32),
    "first": (-0.49, 2.16),
    "second": (-0.78, 2.18),
    "before": (4.2, -2.86),
    "unevenness before": (-0.17, -0.37),
    "unevenness after": (-0.2, -0.48),
}
_LEAST_TAIL, _LONGEST_TAIL, _LEAST_AF = 3, 40, 12  # intervals
_SLOWER_THAN = 0.55  # seconds; an even rhythm that is faster is AF turning to flutter, and no end


def edge_clues(rr: np.ndarray, rough: np.ndarray, floors: np.ndarray, ceilings: np.ndarray) -> np.ndarray:
    """Return edges x candidates x clues. A candidate is the first interval of the new rhythm, within REACH of `rough`.

    The old rhythm began at the interval in `floors`, and the new one lasts to that in `ceilings`.
    """
    offsets, shifts = np.arange(-_CONTEXT, _CONTEXT), np.arange(-REACH, REACH + 1)
    places = rough[:, None] + offsets
    logs, at = np.log(rr[places.clip(0, len(rr) - 1)], dtype=np.float32), _CONTEXT + shifts
    says = np.where(np.abs(offsets + 0.5) < _BLURRED, 0.05, 1) * (places >= floors[:, None])
    says *= places < ceilings[:, None]
    old = _log_density(logs[:, at], logs[:, :_CONTEXT], says[:, :_CONTEXT])
    new = _log_density(logs[:, at], logs[:, _CONTEXT:], says[:, _CONTEXT:])
    changes = np.abs(np.diff(logs))

    def mean(values: np.ndarray, start: int, stop: int) -> np.ndarray:
        return values[:, at[:, None] + np.arange(start, stop)].mean(axis=2)

    clues = {
        # How much better the intervals before the candidate fit the old rhythm than the new one.
        "likeness": np.cumsum(old - new, axis=1) - (old - new),
        "shift": shifts,
        "distance": np.abs(shifts),
        "jump": changes[:, at - 1].clip(max=0.3),
        "first": logs[:, at],
        "second": logs[:, at + 1],
        "before": mean(logs, -6, -2),
        "unevenness before": mean(np.log(changes + 0.02), -4, -1),
        "unevenness after": mean(np.log(changes + 0.02), 1, 4),
    }
    return np.stack(np.broadcast_arrays(*(clues[name] for name in WEIGHTS)), axis=2)


def edge_chances(clues: np.ndarray, is_end: np.ndarray, is_allowed: np.ndarray) -> np.ndarray:
    """Return edges x candidates: the probability that the rhythm changes at each."""
    weights = np.array(list(WEIGHTS.values())).T[is_end.astype(int)]
    return softmax(np.where(is_allowed, np.einsum("ecw,ew->ec", clues, weights), -np.inf))


def _log_density(values: np.ndarray, samples: np.ndarray, says: np.ndarray, width: float = 0.06) -> np.ndarray:
    """Return how usual each row's values are among its weighted samples. A floor allows for premature beats."""
    bumps = _bump(values[:, :, None] - samples[:, None], width)
    return np.log(np.einsum("evs,es->ev", bumps, says / says.sum(axis=1, keepdims=True)) + 0.2)


def _bump(differences: np.ndarray, width: float) -> np.ndarray:
    return np.exp(-0.5 * np.minimum((differences / width) ** 2, 50)) / width


def early_end(times: np.ndarray) -> tuple[float, float]:
    """Return the evidence that a stretch of AF closes with an even rhythm, and the time of its likely last beat in AF.

    The evidence is a log-likelihood ratio, to which the rhythm check adds its view of the closing beats.
    """
    rr = np.diff(times).clip(SHORTEST, LONGEST)
    logs, best = np.log(rr), (-np.inf, np.nan)
    for count in range(_LEAST_TAIL, min(len(rr) - _LEAST_AF, _LONGEST_TAIL) + 1):
        af, tail = logs[:-count], logs[-count:]
        if (usual := np.median(tail)) > np.log(_SLOWER_THAN):
            as_af = _bump(tail[1:, None] - af, 0.08).mean(axis=1) + 0.15
            as_even = 0.8 * _bump(np.diff(tail), 0.035) + 0.15 * _bump(tail[1:] - usual, 0.035) + 0.25
            pause = 4 * np.clip(tail[0] - np.median(af), -0.3, 0.5)
            best = max(best, (float(np.log(as_even / as_af).sum() + pause), float(times[-count - 1])))
    if np.isnan(best[1]):
        return best
    return best[0] - 1.5 * min(float(af_log_odds(rr[None, -count:])[0]) for count in (8, 12, 16, 24)), best[1]
