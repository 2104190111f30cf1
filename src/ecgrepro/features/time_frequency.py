"""The 17 features of a Stockwell magnitude map (Mihandoost's equations 8 to 11)."""

from collections.abc import Callable

import numpy as np

from ecgrepro.features.settings import FLATNESS_STATISTICS, FREQUENCY_STATISTICS, MAP_NAMES, MapSettings
from ecgrepro.settings import takes_mappings

NAMES = MAP_NAMES


@takes_mappings
def map_features(
    frequencies: np.ndarray, magnitudes: np.ndarray, settings: MapSettings, sample_entropy: Callable[..., float]
) -> dict[str, float]:
    """`magnitudes` is frequencies x time. Rows with no defined entropy are left out of its mean."""
    tiny = np.finfo(np.float32).tiny
    weighted, total, logs = (np.zeros(magnitudes.shape[1]) for _ in range(3))
    roots = squares = powers = 0.0
    entropies = []
    # A row at a time, so that the map is never held in double precision.
    for frequency, stored in zip(frequencies, magnitudes, strict=True):
        row = stored.astype(np.float64) + tiny
        weighted += frequency * row
        total += row
        logs += np.log(row)
        roots += np.sqrt(row).sum()
        squares += row @ row
        powers += row @ row ** (settings.renyi_order - 1)  # NumPy squares far faster than it cubes
        entropies.append(sample_entropy(row, settings.entropy_m, settings.entropy_r * row.std()))
    if settings.renyi_normalised:
        powers /= total.sum() ** settings.renyi_order
    defined = [entropy for entropy in entropies if np.isfinite(entropy)]
    values = (
        *_statistics(weighted / total, FREQUENCY_STATISTICS),
        (squares if settings.concentration == "printed" else roots) ** 2,
        *_statistics(np.exp(logs / len(frequencies)) / (total / len(frequencies)), FLATNESS_STATISTICS),
        np.log2(powers) / (1 - settings.renyi_order),
        np.mean(defined) if defined else np.nan,
    )
    return dict(zip(NAMES, map(float, values), strict=True))


def _statistics(x: np.ndarray, names: tuple[str, ...]) -> list[float]:
    z = (x - x.mean()) / (x.std() or np.nan)
    ranked = dict(zip(("min", "q1", "median", "q3", "max"), np.quantile(x, [0, 0.25, 0.5, 0.75, 1]), strict=True))
    moments = {"mean": x.mean(), "sd": x.std(ddof=1), "skewness": np.mean(z * z * z), "kurtosis": np.mean((z * z) ** 2)}
    return [(ranked | moments)[name] for name in names]
