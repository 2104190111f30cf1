"""A moving dipole in a torso. Axes: x to the left, y to the feet, z to the front."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from ecgrepro.io.leads import FROM_I_AND_II, STANDARD
from ecgrepro.io.record import Record

_CHEST_ANGLES = np.array([115, 95, 70, 48, 25, 0])  # from the left toward the front
_CHEST_TILTS = np.array([-0.05, -0.05, 0.05, 0.15, 0.15, 0.15])
_CHEST_GAINS = np.array([1.3, 1.9, 1.8, 1.6, 1.35, 1.05])


class Wave(NamedTuple):
    """A raised-cosine swing of the dipole: start and duration in s, peak vector in mV."""

    start: float
    duration: float
    vector: np.ndarray

    def moved(self, seconds: float, scale: float = 1.0) -> "Wave":
        return Wave(self.start + seconds, self.duration, self.vector if scale == 1 else scale * self.vector)


@dataclass(frozen=True)
class Body:
    """What differs between patients. The defaults are a textbook patient without noise."""

    orientation: Rotation
    lead_vectors: np.ndarray
    scatter: float = 0.0
    noise: float = 0.0
    wander: float = 0.0

    def direction(self, vector: tuple[float, float, float], size: float, rng: np.random.Generator) -> np.ndarray:
        """A textbook direction as it lies in this heart."""
        unit = np.array(vector) / np.linalg.norm(vector) + rng.normal(0, self.scatter, 3)
        return self.orientation.apply(unit / np.linalg.norm(unit)) * size * rng.lognormal(0, self.scatter)


def draw_body(rng: np.random.Generator, variation: float = 1.0) -> Body:
    """A random patient; `variation` 0 gives the textbook one."""
    angles = np.radians(_CHEST_ANGLES + variation * (rng.normal(0, 8) + rng.normal(0, 4, 6)))
    tilts = _CHEST_TILTS + variation * rng.normal(0, 0.12, 6)
    gains = _CHEST_GAINS * rng.lognormal(0, 0.15 * variation, 6)
    chest = np.column_stack([np.cos(angles), tilts, np.sin(angles)]) * gains[:, None]
    limbs = np.array(list(FROM_I_AND_II.values())) @ [[1, 0, 0], [0.5, np.sqrt(3) / 2, 0]]
    return Body(
        orientation=Rotation.from_rotvec(variation * rng.normal(0, 12, 3), degrees=True),
        lead_vectors=np.vstack([limbs, chest]) * rng.lognormal(0, 0.2 * variation),
        scatter=0.18 * variation,
        noise=variation * rng.uniform(0.005, 0.025),
        wander=variation * rng.uniform(0.01, 0.04),
    )


def render(body: Body, waves: list[Wave], seconds: float, fs: float, rng: np.random.Generator) -> Record:
    """The twelve leads, with breathing, wander and electrode noise."""
    time = np.arange(round(seconds * fs)) / fs
    dipole = _summed(waves, time)
    breath = np.sin(2 * np.pi * (rng.uniform(0.2, 0.3) * time + rng.random()))[:, None]
    dipole += body.scatter * breath * (0.3 * dipole + 0.25 * np.cross([0, 0, 1], dipole))
    # Noise enters at the eight measured leads, so that the derived ones obey Einthoven's law.
    noise = body.noise * rng.standard_normal((len(time), 8)) + body.wander * breath * rng.normal(size=8)
    noise = np.column_stack([noise[:, :2] @ np.array(list(FROM_I_AND_II.values())).T, noise[:, 2:]])
    return Record(dipole @ body.lead_vectors.T + noise, fs, STANDARD)


def _summed(waves: list[Wave], time: np.ndarray) -> np.ndarray:
    """The dipole at each time."""
    if not waves:
        return np.zeros((len(time), 3))
    starts, durations, vectors = (np.array(part) for part in zip(*waves, strict=True))
    firsts = np.searchsorted(time, starts)
    lengths = np.searchsorted(time, starts + durations) - firsts
    wave = np.repeat(np.arange(len(waves)), lengths)
    sample = np.arange(len(wave)) + (firsts + lengths - np.cumsum(lengths))[wave]
    swing = np.sin(np.pi * (time[sample] - starts[wave]) / durations[wave]) ** 2
    return np.column_stack([np.bincount(sample, swing * axis[wave], len(time)) for axis in vectors.T]).astype(float)
