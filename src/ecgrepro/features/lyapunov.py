"""Rosenstein's largest Lyapunov exponent, equal to nolds' `lyap_r` with its own Theiler window and a plain fit."""

import numpy as np

from ecgrepro.features.embedding import squared_distances


def lyapunov_exponent(x: np.ndarray, dim: int, delay: int, steps: int) -> float:
    """In nats a step, fitted over the first `steps`. NaN if no neighbours diverge."""
    centred = x - x.mean()
    starts = len(x) - (dim - 1) * delay - steps + 1
    if not centred.any() or starts < 2 * (window := _mean_period(centred)) + 2:
        return np.nan
    distances, points = np.sqrt(squared_distances(centred, dim, delay)), np.arange(starts)
    apart = distances[:starts, :starts].copy()
    apart[points[:, None], (points[:, None] + np.arange(-window, window + 1)).clip(0, starts - 1)] = np.inf  # too soon
    nearest = apart.argmin(axis=1)
    gaps = {step: distances[points + step, nearest + step] for step in range(steps)}
    divergence = {step: np.log(gap[gap > 0]).mean() for step, gap in gaps.items() if gap.any()}
    if len(divergence) < 2:
        return np.nan
    slope = float(np.polyfit(list(divergence), list(divergence.values()), 1)[0])
    return slope if abs(slope) > 1e-12 else np.nan


def _mean_period(x: np.ndarray) -> int:
    """In steps, and at most a quarter of the series."""
    power, frequencies = np.abs(np.fft.rfft(x, 2 * len(x) - 1)[1:]) ** 2, np.fft.rfftfreq(2 * len(x) - 1)[1:]
    return min(int(np.ceil(1.0 / (np.sum(frequencies * power) / np.sum(power)))), len(x) // 4)
