"""The ten nonlinear features of an RR series. An undefined one is NaN, with a reason."""

from collections import Counter
from collections.abc import Sequence
from functools import cache

import numpy as np

from ecgrepro._runtime.kernels import kernel
from ecgrepro.features.embedding import squared_distances
from ecgrepro.features.engines import Engine
from ecgrepro.features.settings import HRV_NAMES, HrvSettings
from ecgrepro.settings import takes_mappings

NAMES = HRV_NAMES
LEAST_INTERVALS = 50
_LEAST_IN_A_PIECE = 10
_RADII = 10


@takes_mappings
def hrv_features(
    times: np.ndarray, rr: np.ndarray, settings: HrvSettings, engine: Engine
) -> tuple[dict[str, float], Counter[str]]:
    """The features, and a count of each 'feature: reason' for which something was undefined."""
    if len(rr) < LEAST_INTERVALS or rr.std() < 1e-9:
        reason = "very short series" if len(rr) < LEAST_INTERVALS else "constant series"
        return dict.fromkeys(NAMES, np.nan), Counter(f"{name}: {reason}" for name in NAMES)
    reasons: Counter[str] = Counter()
    dim, delay = settings.recurrence_dimension, settings.delay
    values = engine.recurrence_measures(rr, dim, delay, np.sqrt(dim) * rr.std(), settings.min_line)
    values |= {"REC": 100 * values["REC"], "DET": 100 * values["DET"]}
    sd1, sd2 = poincare(rr)
    values["SD1/SD2"] = sd1 / sd2 if sd2 > 1e-9 else np.nan
    values |= _entropies(times, rr, settings, engine, reasons)
    dimensions = [correlation_dimension(rr, m, delay, settings.scaling_region) for m in settings.d2_dimensions]
    values["D2"] = _mean_of_defined(dimensions)
    values["LLE"] = engine.lyapunov_exponent(rr, settings.lyapunov_dimension, delay, settings.lyapunov_steps)
    why = {
        "SD1/SD2": "no spread along the identity line",
        "ApEn": "no usable piece",
        "SampEn": "no template match in any piece",
        "D2": "no scaling region",
        "LLE": "no diverging neighbours",
    }
    reasons.update(f"{name}: {why.get(name, 'no diagonal line')}" for name in NAMES if np.isnan(values[name]))
    return {name: float(values[name]) for name in NAMES}, reasons


def poincare(rr: np.ndarray) -> tuple[float, float]:
    """SD1 and SD2: the spread across and along the identity line."""
    return float(np.std(rr[1:] - rr[:-1], ddof=1) / 2**0.5), float(np.std(rr[1:] + rr[:-1], ddof=1) / 2**0.5)


def correlation_dimension(x: np.ndarray, dim: int, delay: int, region: Sequence[float]) -> float:
    """The Grassberger-Procaccia slope over radii of `region` standard deviations."""
    points = len(x) - (dim - 1) * delay
    if points < 3:
        return np.nan
    radii = _radii(region[0], region[1]) * x.std()
    # Counted here: nolds is slower, and its count of self-pairs flattens a short series' slope.
    pairs = np.zeros(_RADII, np.int64)
    _count_within(squared_distances(x, dim, delay), radii**2, pairs)
    if len(set(pairs[pairs > 0])) < 3:
        return np.nan
    return float(np.polyfit(np.log(radii[pairs > 0]), np.log(pairs[pairs > 0]), 1)[0])


@cache
def _radii(least: float, most: float) -> np.ndarray:
    return np.geomspace(least, most, _RADII)


@kernel
def _count_within(squared: np.ndarray, limits: np.ndarray, pairs: np.ndarray) -> None:
    for i in range(len(squared)):
        row = squared[i]
        for k in range(len(limits)):
            limit, near = limits[k], 0
            for j in range(i):
                near += row[j] <= limit
            pairs[k] += 2 * near


def _entropies(
    times: np.ndarray, rr: np.ndarray, settings: HrvSettings, engine: Engine, reasons: Counter[str]
) -> dict[str, float]:
    piece_of = (times - times[0]) // (settings.entropy_piece_seconds or np.inf)
    pieces = np.split(rr, np.flatnonzero(np.diff(piece_of)) + 1)
    cases = [
        (piece, m, r * spread)
        for piece in pieces
        if len(piece) >= _LEAST_IN_A_PIECE and (spread := piece.std()) > 1e-9
        for m in settings.entropy_m
        for r in settings.entropy_r
    ]
    sample = [engine.sample_entropy(*case) for case in cases]
    if unmatched := int((~np.isfinite(sample)).sum()):
        reasons["SampEn: no template match, so one piece, m and r left out of the mean"] = unmatched
    return {
        "ApEn": _mean_of_defined([engine.approximate_entropy(*case) for case in cases]),
        "SampEn": _mean_of_defined(sample),
    }


def _mean_of_defined(values: list[float]) -> float:
    defined = [value for value in values if np.isfinite(value)]
    return float(np.mean(defined)) if defined else np.nan
