"""Signs that AF is near, from beat times alone. Everything is weighted by recency, so a window may have any length."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecgrepro._runtime.kernels import kernel
from ecgrepro.signal._rhythm.intervals import LONGEST, SHORTEST

RECENCY_SECONDS = {"15s": 15.0, "1min": 60.0, "5min": 300.0, "30min": 1800.0}
PREMATURE, FULL_PAUSE = 0.85, 0.95
LEAST_INTERVALS = 30
_KINDS = ("reset", "paused", "run")
NAMES = (
    *(f"{kind}_{span}" for kind in _KINDS for span in RECENCY_SECONDS),
    *(f"{name}_{span}" for name in ("unsteady", "jitter") for span in RECENCY_SECONDS),
    "rr_level",
    "rr_shift",
)


def timing_features(times: np.ndarray, seconds: float) -> dict[str, float]:
    """An early beat is `reset` if less than a full pause follows, as when the sinus node is reset by an atrial one.

    It is `paused` if the pause makes up for it, as after a ventricular one, and `run` if it follows another early beat.
    Each is a logarithm of its recent share of beats. `unsteady` is the mean change between intervals, and `jitter`
    the same without the large changes, both relative to the usual interval.
    """
    ends, rr = _sound(times)
    if len(rr) < LEAST_INTERVALS:
        return dict.fromkeys(NAMES, np.nan)
    age, (usual, kinds, change) = seconds - ends, _signs(rr)
    features: dict[str, float] = {}
    for span, constant in RECENCY_SECONDS.items():
        weights = np.exp(-(age - age[-1]) / constant)
        weights /= weights.sum()
        # One such beat in the time constant, or in five minutes at most, is where the logarithm starts to count.
        floor = 1 / min(constant, 300)
        features |= {f"{kind}_{span}": np.log1p(weights[beats].sum() / floor) for kind, beats in kinds.items()}
        features[f"unsteady_{span}"] = np.log(weights @ change + 0.01)
        features[f"jitter_{span}"] = np.log(weights @ np.minimum(change, 0.05) + 0.005)
    recent = np.log(np.median(usual[age <= age[-1] + 60]))
    features |= {"rr_level": recent, "rr_shift": recent - np.log(np.median(usual))}
    return {name: float(features[name]) for name in NAMES}


def _running_features(times: np.ndarray, starts: np.ndarray, stops: np.ndarray) -> dict[str, np.ndarray]:
    """Return the recency-weighted `timing_features` of many windows, from one pass over the beats.

    A window's sum is the running sum at its end, less what is left of the running sum at its start. Nothing after a
    window's end enters it. Its first few beats are judged against those before it, which `timing_features` lacks.
    """
    ends, rr = _sound(times)
    _, kinds, change = _signs(rr)
    signs = np.column_stack([*kinds.values(), change, np.minimum(change, 0.05), np.ones(len(rr))])
    before, last = np.searchsorted(ends, starts), np.searchsorted(ends, stops, "right") - 1
    features: dict[str, np.ndarray] = {}
    for span, constant in RECENCY_SECONDS.items():
        running = _decaying_sums(signs, np.exp(-np.diff(ends, prepend=ends[0]) / constant))
        first = np.minimum(before, last)
        sums = running[last] - running[first] * np.exp((ends[first] - ends[last]) / constant)[:, None]
        # Whether a pause follows the last beat is not known yet.
        sums[:, :2] += signs[last, 1:2] * [1, -1]
        shares = sums[:, :-1].clip(0) / np.where(last - first >= LEAST_INTERVALS, sums[:, -1], np.nan)[:, None]
        features |= {f"{kind}_{span}": np.log1p(shares[:, at] * min(constant, 300)) for at, kind in enumerate(kinds)}
        features |= {f"unsteady_{span}": np.log(shares[:, 3] + 0.01), f"jitter_{span}": np.log(shares[:, 4] + 0.005)}
    return features


@kernel
def _decaying_sums(values: np.ndarray, decay: np.ndarray) -> np.ndarray:
    sums = values.copy()
    for row in range(1, len(sums)):
        for column in range(sums.shape[1]):
            sums[row, column] += decay[row] * sums[row - 1, column]
    return sums


def _sound(times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return when each interval that a heart can make ends, and its length."""
    rr = np.diff(times)
    is_sound = (rr >= SHORTEST) & (rr <= LONGEST)
    return times[1:][is_sound], rr[is_sound]


def _signs(rr: np.ndarray) -> tuple[np.ndarray, dict[str, np.ndarray], np.ndarray]:
    """Return, for each interval, the usual length just before it, whether it is of each kind, and its change."""
    before, after = np.r_[rr[0], rr[:-1]], np.r_[rr[1:], rr[-1]]
    # Pairs are averaged first, so that bigeminy does not pull the reference to one of its two lengths.
    pairs = np.pad((rr + before) / 2, (11, 0), mode="reflect")[:-1]
    usual = np.sort(sliding_window_view(pairs, 11), axis=1)[:, 5]
    is_short = rr < PREMATURE * usual
    is_first = is_short & (rr < PREMATURE * before)
    has_pause = rr + after >= 2 * FULL_PAUSE * usual
    kinds = {
        "reset": is_first & ~has_pause,
        "paused": is_first & has_pause,
        "run": is_short & np.r_[False, is_short[:-1]] & (rr < 0.75 * usual),
    }
    return usual, kinds, np.abs(rr - before) / usual
