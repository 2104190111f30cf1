"""Imputation and scaling, learned from training rows alone."""

from typing import NamedTuple

import numpy as np


class Scaling(NamedTuple):
    """Plain arrays, because the permutation tests fit tens of thousands and a stored model keeps one."""

    fill: np.ndarray
    centre: np.ndarray
    spread: np.ndarray

    def apply(self, x: np.ndarray) -> np.ndarray:
        return (np.where(np.isfinite(x), x, self.fill) - self.centre) / self.spread

    def of(self, features: np.ndarray) -> "Scaling":
        return Scaling(self.fill[features], self.centre[features], self.spread[features])


def fit_scaling(x: np.ndarray, scaler: str) -> Scaling:
    """Median imputation, then "standard", "minmax", "robust" or "none", as scikit-learn defines them."""
    finite = np.isfinite(x)
    # Gaps sort last. This is many times as fast as `np.nanmedian` on a small table.
    ordered, counts, each = np.sort(np.where(finite, x, np.nan), axis=0), finite.sum(axis=0), np.arange(x.shape[1])
    fill = np.where(counts > 0, (ordered[(counts - 1) // 2, each] + ordered[counts // 2, each]) / 2, 0.0)
    x = np.where(finite, x, fill)
    if scaler == "standard":
        centre, spread = x.mean(axis=0), x.std(axis=0)
    elif scaler == "minmax":
        centre, spread = x.min(axis=0), np.ptp(x, axis=0)
    elif scaler == "robust":
        low, centre, high = np.quantile(x, [0.25, 0.5, 0.75], axis=0)
        spread = high - low
    else:
        centre, spread = np.zeros_like(fill), np.ones_like(fill)
    return Scaling(fill, centre, np.where(spread > 1e-12 * np.abs(centre), spread, 1.0))
