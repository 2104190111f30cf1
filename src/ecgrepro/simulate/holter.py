"""Two-lead Holter excerpts: atrial fibrillation, and sinus rhythm with premature atrial beats."""

import numpy as np

from ecgrepro.io.record import Record
from ecgrepro.simulate.rhythms import FOCI, SINUS_NODE, Heart, render

FS = 128.0
LEADS = ["II", "V1"]


def f_wave(
    time: np.ndarray, frequency: float, rng: np.random.Generator, final_fall: float = 0.0, *, own_pace: bool = False
) -> np.ndarray:
    """Three sawtooth harmonics of unit size, slowly modulated; the last seconds may slow by `final_fall` Hz.

    With `own_pace`, its phase and the rates of its modulation are drawn too, so that no two such waves keep step.
    """
    rates = (rng.uniform(0.05, 0.15) if own_pace else rate for rate in (0.1, 0.08))
    drift, swell = (np.sin(2 * np.pi * (rate * time + rng.random())) for rate in rates)
    instantaneous = frequency + 0.25 * drift - final_fall * np.exp((time - time[-1]) / 1.5)
    phase = 2 * np.pi * np.cumsum(instantaneous) * (time[1] - time[0]) + (rng.uniform(0, 2 * np.pi) if own_pace else 0)
    return (1 + 0.3 * swell) * sum(2 / (k * np.pi) * np.sin(k * phase) for k in (1, 2, 3))


def fibrillation(
    patient: int, excerpt: int, frequency: float, final_fall: float = 0.0, seconds: float = 60
) -> tuple[Record, np.ndarray]:
    """AF, and the f-waves that it holds. Excerpts of one patient share a heart."""
    heart = Heart(np.random.default_rng(patient))
    interval = heart.rng.uniform(0.5, 0.9)
    sizes = heart.rng.uniform(0.04, 0.12, 2)
    rng = np.random.default_rng([patient, excerpt])
    times = np.cumsum(0.33 + rng.gamma(4, (interval - 0.33) / 4, int(seconds * 3)))
    beat = [*heart.qrs, *heart.t_wave(interval)]
    ventricular = render(heart.body, [wave.moved(t) for t in times for wave in beat], seconds, FS, rng).select(LEADS)
    # Each lead faces another part of the atria: the same mean rate, but a phase and modulation of its own.
    time = np.arange(len(ventricular.signal)) / FS
    atrial = np.column_stack([size * f_wave(time, frequency, rng, final_fall, own_pace=True) for size in sizes])
    return Record(ventricular.signal + atrial, FS, LEADS), atrial


def sinus_with_ectopy(
    patient: int, excerpt: int, seconds: float, premature_share: tuple[float, float]
) -> tuple[Record, np.ndarray]:
    """Sinus rhythm, and the times of its premature beats, whose share moves between the two values."""
    heart = Heart(np.random.default_rng(patient))
    mean, depth = heart.rng.uniform(0.7, 1.05), heart.rng.uniform(0.01, 0.04)
    sinus, ectopic = heart.p_wave(SINUS_NODE), heart.p_wave(FOCI["left_pulmonary_veins"])
    ventricles = [*heart.qrs, *heart.t_wave(mean)]
    rng = np.random.default_rng([patient, excerpt])
    waves, premature = [], []
    time, drift = 0.4, 0.0
    while time < seconds:
        drift = 0.95 * drift + rng.normal(0, depth / 3)
        interval = mean * (1 + drift + depth * (np.sin(0.6 * time) + np.sin(1.6 * time)))
        is_early = rng.random() < np.interp(time, [0, seconds], premature_share)
        time += interval * (rng.uniform(0.58, 0.75) if is_early else 1)
        premature += [time] if is_early else []
        waves += [wave.moved(time) for wave in (*(ectopic if is_early else sinus), *ventricles)]
    return render(heart.body, waves, seconds, FS, rng).select(LEADS), np.array(premature)
