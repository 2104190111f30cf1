"""The 17 features of a Stockwell magnitude map (Mihandoost's equations 8 to 11)."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ecgrepro.features.settings import FLATNESS_STATISTICS, FREQUENCY_STATISTICS, MAP_NAMES, MapSettings

NAMES = MAP_NAMES
_BLOCK_CELLS = 2**16
_FACTORS = 8  # rows that share one logarithm; the product of so many magnitudes stays within double precision


class MapSummary(NamedTuple):
    """A map's features, with both readings of equations 9 and 11 still open."""

    frequency: list[float]
    flatness: list[float]
    total: float
    roots: float
    squares: float
    powers: float
    renyi_order: int
    entropy: float

    def features(self, settings: MapSettings) -> dict[str, float]:
        powers = self.powers / self.total**self.renyi_order if settings.renyi_normalised else self.powers
        concentration = (self.squares if settings.concentration == "printed" else self.roots) ** 2
        renyi = np.log2(powers) / (1 - self.renyi_order)
        values = (*self.frequency, concentration, *self.flatness, renyi, self.entropy)
        return dict(zip(NAMES, map(float, values), strict=True))


def summarise_map(
    frequencies: np.ndarray,
    magnitudes: np.ndarray,
    sample_entropy: Callable[..., float],
    renyi_order: int,
    entropy_m: int,
    entropy_r: float,
) -> MapSummary:
    tiny = np.finfo(np.float32).tiny
    weighted, total, logs = (np.zeros(magnitudes.shape[1]) for _ in range(3))
    roots = squares = powers = 0.0
    entropies = []
    # A block of rows at a time: no temporary array outgrows the processor's cache, and a short map is one block.
    rows = max(1, _BLOCK_CELLS // magnitudes.shape[1])
    for start in range(0, len(frequencies), rows):
        block = np.add(magnitudes[start : start + rows], tiny, dtype=np.float64)
        weighted += frequencies[start : start + rows] @ block
        total += block.sum(axis=0)
        for first in range(0, len(block), _FACTORS):
            logs += np.log(block[first : first + _FACTORS].prod(axis=0))
        roots += np.sqrt(block).sum()
        squares += np.vdot(block, block)
        powers += np.vdot(block, block ** (renyi_order - 1))  # NumPy squares far faster than it cubes
        tolerances = entropy_r * block.std(axis=1)
        entropies += [sample_entropy(row, entropy_m, r) for row, r in zip(block, tolerances, strict=True)]
    defined = [entropy for entropy in entropies if math.isfinite(entropy)]
    return MapSummary(
        frequency=_statistics(weighted / total, FREQUENCY_STATISTICS),
        flatness=_statistics(np.exp(logs / len(frequencies)) / (total / len(frequencies)), FLATNESS_STATISTICS),
        total=total.sum(),
        roots=roots,
        squares=squares,
        powers=powers,
        renyi_order=renyi_order,
        entropy=float(np.mean(defined)) if defined else np.nan,
    )


def _statistics(x: np.ndarray, names: tuple[str, ...]) -> list[float]:
    z = (x - x.mean()) / (x.std() or np.nan)
    ranked = dict(zip(("min", "q1", "median", "q3", "max"), np.quantile(x, [0, 0.25, 0.5, 0.75, 1]), strict=True))
    moments = {"mean": x.mean(), "sd": x.std(ddof=1), "skewness": np.mean(z * z * z), "kurtosis": np.mean((z * z) ** 2)}
    return [(ranked | moments)[name] for name in names]
