"""Detected events against reference annotations."""

import numpy as np

BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")
TOLERANCE_SECONDS = 0.15


def match_events(reference: np.ndarray, detected: np.ndarray, tolerance: float) -> np.ndarray:
    """For each reference event the index of its detection, or -1. No detection is used twice."""
    matched = np.full(len(reference), -1)
    times = detected.tolist()
    free = 0
    for index, time in enumerate(reference.tolist()):
        while free < len(times) and times[free] < time - tolerance:
            free += 1
        if free < len(times) and times[free] <= time + tolerance:
            matched[index] = free
            free += 1
    return matched


def detection_counts(reference: np.ndarray, detected: np.ndarray, fs: float) -> dict[str, int]:
    hits = int((match_events(reference, detected, TOLERANCE_SECONDS * fs) >= 0).sum())
    return {"tp": hits, "fp": len(detected) - hits, "fn": len(reference) - hits}


def detection_rates(tp: float, fp: float, fn: float) -> dict[str, float]:
    return {
        "sensitivity": tp / (tp + fn) if tp + fn else np.nan,
        "precision": tp / (tp + fp) if tp + fp else np.nan,
        "f1": 2 * tp / (2 * tp + fp + fn) if tp + fp + fn else np.nan,
    }


def outside_flutter(events: np.ndarray, samples: np.ndarray, symbols: np.ndarray) -> np.ndarray:
    """Whether each event lies outside ventricular flutter, which has no beats to find."""
    edges = samples[np.isin(symbols, ["[", "]"])]
    return np.searchsorted(edges, events) % 2 == 0
