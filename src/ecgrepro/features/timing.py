"""Signs that AF is near, from beat times alone. Everything is weighted by recency, so a window may have any length."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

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
    rr, age = np.diff(times), seconds - times[1:]
    is_sound = (rr >= SHORTEST) & (rr <= LONGEST)
    rr, age = rr[is_sound], age[is_sound]
    if len(rr) < LEAST_INTERVALS:
        return dict.fromkeys(NAMES, np.nan)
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
    change = np.abs(rr - before) / usual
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
