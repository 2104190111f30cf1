"""Twelve-lead rhythms, from a moving dipole in a torso.

The axes are x to the left, y to the feet, and z to the front. Directions follow textbook electrophysiology; see
docs/simulator.md.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from ecgrepro.io.leads import FROM_I_AND_II, STANDARD
from ecgrepro.io.record import Record

_CHEST_ANGLES = np.array([115, 95, 70, 48, 25, 0])  # from the left toward the front
_CHEST_TILTS = np.array([-0.05, -0.05, 0.05, 0.15, 0.15, 0.15])
_CHEST_GAINS = np.array([1.3, 1.9, 1.8, 1.6, 1.35, 1.05])
# The delta wave points away from the pathway's ventricular end.
PATHWAYS = {
    "left_lateral": ("left", (-0.55, 0.35, 0.75)),
    "left_posterior": ("left", (0.1, -0.6, 0.8)),
    "left_posteroseptal": ("left", (0.45, -0.75, 0.5)),
    "right_posteroseptal": ("right", (0.6, -0.75, 0.0)),
    "midseptal": ("right", (0.9, -0.1, 0.05)),
    "para_hisian": ("right", (0.6, 0.75, -0.1)),
    "right_lateral": ("right", (0.85, -0.1, -0.5)),
}
# A right septal pathway starts just behind V2, which turns the QRS from negative in V1 to positive there. One distant
# dipole cannot do that, so the delta wave gets a local part in V2 to V4, in mV.
_NEAR_FIELD = dict.fromkeys(("right_posteroseptal", "midseptal"), (1.0, 0.7, 0.2))
# The early and the late half of the P wave, and its length: septal foci reach both atria at once.
SINUS_NODE = ((0.3, 0.85, 0.45), (0.75, 0.5, -0.4), 0.105)
FOCI = {
    "crista_terminalis": ((0.4, 0.8, 0.45), (0.7, 0.5, -0.5), 0.105),
    "his_area": ((0.4, -0.1, -0.5), (0.4, -0.2, 0.5), 0.08),
    "koch_triangle": ((0.2, -0.9, -0.25), (0.1, -0.9, 0.4), 0.09),
    "tricuspid_annulus": ((0.6, -0.4, -0.7), (0.7, -0.3, -0.6), 0.115),
    "septum": ((0.1, -0.3, -0.3), (-0.1, -0.4, 0.7), 0.08),
    "mitral_annulus": ((-0.2, 0.2, -0.4), (-0.5, 0.2, 0.8), 0.1),
    "left_appendage": ((-0.6, 0.7, 0.4), (-0.7, 0.5, 0.5), 0.115),
    "right_pulmonary_veins": ((0.4, 0.7, 0.6), (0.3, 0.6, 0.7), 0.1),
    "left_pulmonary_veins": ((-0.2, 0.6, 0.75), (-0.45, 0.45, 0.75), 0.12),
}
Focus = tuple[tuple[float, float, float], tuple[float, float, float], float]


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


@dataclass(frozen=True)
class Simulation:
    """A record and its truth: when each QRS begins in s, its pre-excitation, and whether it is a PVC."""

    record: Record
    qrs_onsets: np.ndarray
    pre_excitation: np.ndarray
    is_pvc: np.ndarray


class Heart:
    """One patient's waves, timed from the onset of the normal QRS."""

    def __init__(self, rng: np.random.Generator, variation: float = 1.0, axis: float | None = None) -> None:
        self.rng, self.body = rng, draw_body(rng, variation)
        self.pr = 0.16 + variation * rng.uniform(-0.025, 0.03)
        width = 1 + variation * rng.uniform(-0.1, 0.15)
        self.qt_factor = 0.4 + variation * rng.uniform(-0.025, 0.025)
        parts = (
            (0.0, 0.032, (-0.55, 0.1, 0.8), 0.2),  # septum
            (0.014, 0.062, (0.7, 0.62, -0.3), 1.25),  # free walls
            (0.05, 0.042, (-0.45, -0.3, -0.85), 0.35),  # base
        )
        self.qrs = [Wave(width * t, width * d, self.body.direction(v, size, rng)) for t, d, v, size in parts]
        self.t_vector = self.body.direction((0.7, 0.6, 0.4), 0.3, rng)
        if axis is not None:
            x, y, _ = np.sum([wave.duration * wave.vector for wave in self.qrs], axis=0)
            turn = Rotation.from_euler("z", np.radians(axis) - np.arctan2(y, x))
            self.qrs = [wave._replace(vector=turn.apply(wave.vector)) for wave in self.qrs]

    def p_wave(self, focus: Focus) -> list[Wave]:
        early, late, length = focus
        return [
            Wave(-self.pr + start * length, 0.67 * length, self.body.direction(vector, 0.1, self.rng))
            for start, vector in ((0.0, early), (0.33, late))
        ]

    def t_wave(self, interval: float, vector: np.ndarray | None = None) -> list[Wave]:
        """A slow rise and a faster fall, ending where Bazett's formula says."""
        qt = self.qt_factor * np.sqrt(min(interval, 1.5))
        vector = self.t_vector if vector is None else vector
        return [Wave(0.25 * qt, 0.7 * qt, 0.4 * vector), Wave(0.58 * qt, 0.42 * qt, 0.75 * vector)]

    def beat_times(self, rate: float, seconds: float, jitter: float) -> np.ndarray:
        intervals = 60 / rate * self.rng.normal(1, jitter, int(seconds * rate / 50) + 3)
        times = 0.4 + np.r_[0, np.cumsum(intervals)]
        return times[times < seconds - 0.15]


def sinus_rhythm(
    seed: int, rate: float = 70, axis: float | None = None, seconds: float = 10, fs: float = 500, variation: float = 1
) -> Simulation:
    """Sinus rhythm at `rate` a minute, with the frontal QRS `axis` in degrees if one is given."""
    heart = Heart(np.random.default_rng(seed), variation, axis)
    return _regular(heart, SINUS_NODE, rate, seconds, fs, jitter=0.025 * variation)


def focal_tachycardia(
    seed: int, site: str, rate: float | None = None, seconds: float = 60, fs: float = 500, variation: float = 1
) -> Simulation:
    """Atrial tachycardia with 1:1 conduction. At fast rates the P wave falls on the T before it."""
    heart = Heart(np.random.default_rng(seed), variation)
    rate = rate or heart.rng.uniform(110, 190)
    return _regular(heart, FOCI[site], rate, seconds, fs, jitter=0.015 * variation)


def interrupted_tachycardia(seed: int, site: str, rate: float, *, stops: bool) -> Record:
    """Return 10 s of `focal_tachycardia` in which one P wave is not conducted, or which `stops` after 7 s."""
    heart = Heart(np.random.default_rng(seed))
    p_wave, ventricles = heart.p_wave(FOCI[site]), [*heart.qrs, *heart.t_wave(60 / rate)]
    times = heart.beat_times(rate, 7 if stops else 10, 0.015)
    conducted = times if stops else np.delete(times, len(times) // 2)
    waves = [wave.moved(t) for part, own in ((p_wave, times), (ventricles, conducted)) for t in own for wave in part]
    sinus = [*heart.p_wave(SINUS_NODE), *heart.qrs, *heart.t_wave(0.8)]
    waves += [wave.moved(times[-1] + t) for t in (1.1, 1.9, 2.7) * stops for wave in sinus]
    return render(heart.body, waves, 10, 500, heart.rng)


def pre_excitation(seed: int, site: str, seconds: float = 10, fs: float = 2000, variation: float = 1) -> Simulation:
    """Sinus rhythm over an accessory pathway, whose share of each beat varies; some beats are PVCs."""
    rng = np.random.default_rng(seed)
    heart = Heart(rng, variation)
    interval = 60 / rng.uniform(60, 95)
    p_wave, delta = heart.p_wave(SINUS_NODE), heart.body.direction(PATHWAYS[site][1], 1.0, rng)
    ectopic = heart.body.direction(tuple(rng.normal(size=3)), 1.6, rng)
    times = heart.beat_times(60 / interval, seconds, 0.025 * variation)
    shares = np.clip(0.55 + variation * (rng.uniform(-0.3, 0.25) + rng.normal(0, 0.1, len(times))), 0.05, 1)
    is_pvc = (rng.random(len(times)) < 0.06 * variation) & (np.arange(len(times)) > 0)
    onsets = np.where(is_pvc, times - 0.33 * interval, times - 0.06 * shares)
    waves, near = [], []
    for time, onset, share, pvc in zip(times, onsets, shares, is_pvc, strict=True):
        if pvc:
            waves += [wave.moved(onset) for wave in (Wave(0, 0.16, ectopic), *heart.t_wave(interval, -ectopic / 3))]
            continue
        beat = [*p_wave, *heart.t_wave(interval, heart.t_vector - 0.3 * share * delta)]
        beat += [wave.moved(0, 1 - 0.6 * share) for wave in heart.qrs]
        waves += [wave.moved(time) for wave in beat] + [Wave(onset, 0.08 + 0.06 * share, share * delta)]
        near.append(waves[-1]._replace(vector=share * np.array(_NEAR_FIELD.get(site, (0, 0, 0)))))
    record = render(heart.body, waves, seconds, fs, rng)
    signal = record.signal.copy()
    signal[:, 7:10] += _summed(near, np.arange(len(signal)) / fs)
    return Simulation(Record(signal, fs, record.leads), onsets, shares * ~is_pvc, is_pvc)


def _regular(heart: Heart, focus: Focus, rate: float, seconds: float, fs: float, jitter: float) -> Simulation:
    beat = [*heart.p_wave(focus), *heart.qrs, *heart.t_wave(60 / rate)]
    times = heart.beat_times(rate, seconds, jitter)
    record = render(heart.body, [wave.moved(t) for t in times for wave in beat], seconds, fs, heart.rng)
    return Simulation(record, times, np.zeros(len(times)), np.zeros(len(times), bool))
