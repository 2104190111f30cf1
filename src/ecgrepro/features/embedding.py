"""Delay embedding: the usual ways to choose its delay and dimension, and Rosenstein's Lyapunov exponent."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecgrepro._runtime.kernels import kernel
from ecgrepro.errors import InputError


def embed(x: np.ndarray, dim: int, delay: int) -> np.ndarray:
    """Rows (x[i], x[i + delay], ...)."""
    if dim < 1 or delay < 1:
        raise InputError(f"the dimension and delay must be 1 or more, not {dim} and {delay}")
    span = (dim - 1) * delay + 1
    if len(x) < span:
        raise InputError(f"{len(x)} points are too few for dimension {dim} at delay {delay}")
    return sliding_window_view(x, span)[:, ::delay]


def squared_distances(x: np.ndarray, dim: int, delay: int) -> np.ndarray:
    """Between all rows of `embed`."""
    points = len(embed(x, dim, delay))
    total = np.zeros((points, points))
    _add_squares(np.ascontiguousarray(x, np.float64), dim, delay, total)
    return total


@kernel
def _add_squares(x: np.ndarray, dim: int, delay: int, total: np.ndarray) -> None:
    for i in range(len(total)):
        row = total[i]
        for start in range(0, dim * delay, delay):
            here, others = x[i + start], x[start:]
            for j in range(len(row)):
                row[j] += (here - others[j]) ** 2


def autocovariance_delay(x: np.ndarray) -> int:
    """The first lag at which the autocovariance has fallen to 1/e of the variance."""
    power = np.abs(np.fft.rfft(x - x.mean(), 2 * len(x))) ** 2
    covariance = np.fft.irfft(power)[: len(x)]
    return max(1, int(np.argmax(covariance <= covariance[0] / np.e)))


def mutual_information(x: np.ndarray, lags: int, bins: int = 8) -> np.ndarray:
    """In bits, between x and itself 0 to `lags` steps later, over equally filled bins."""
    level = np.searchsorted(np.quantile(x, np.arange(1, bins) / bins), x)
    information = []
    for lag in range(lags + 1):
        joint = np.bincount(level[: len(x) - lag] * bins + level[lag:], minlength=bins**2).reshape(bins, bins)
        joint = joint / joint.sum()
        seen = joint > 0
        independent = np.outer(joint.sum(axis=1), joint.sum(axis=0))
        information.append((joint[seen] * np.log2(joint[seen] / independent[seen])).sum())
    return np.array(information)


def false_neighbours(x: np.ndarray, dimensions: int, delay: int = 1) -> np.ndarray:
    """The share of false nearest neighbours in 1 to `dimensions` dimensions, by Kennel's two tests."""
    # Sampled intervals repeat exactly, which makes every neighbour look true; dither undoes the rounding.
    quantum = np.diff(np.unique(x.round(9))).min(initial=np.ptp(x))
    x = x + np.random.default_rng(0).uniform(-0.5, 0.5, len(x)) * quantum
    shares = []
    for dim in range(1, dimensions + 1):
        added = x[dim * delay :]
        apart = squared_distances(x[:-delay], dim, delay)
        apart[apart == 0] = np.inf
        nearest = apart.argmin(axis=1)
        distance, growth = np.sqrt(apart[np.arange(len(added)), nearest]), np.abs(added - added[nearest])
        shares.append(np.mean((growth > 10 * distance) | (np.hypot(distance, growth) > 2 * x.std())))
    return np.array(shares)


def lyapunov_exponent(x: np.ndarray, dim: int, delay: int, steps: int) -> float:
    """Return the largest exponent in nats a step, fitted over the first `steps`, or NaN if no neighbours diverge.

    It equals that of `nolds.lyap_r`, with its own Theiler window and a plain fit.
    """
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
