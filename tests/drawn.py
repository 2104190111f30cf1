"""ECGs drawn from Gaussian waves, so that a test knows where everything is."""

import numpy as np


def waves(time, centres, width, height=1.0):
    return (height * np.exp(-0.5 * ((time[:, None] - centres) / width) ** 2)).sum(axis=1)


def drawn_ecg(beats, fs, *, seconds=None, t_height=0.25, t_width=0.045, t_lag=0.27, p_lag=0.15, wide=()):
    """One lead with an R wave of 1 mV at each of `beats`, in s, and a ventricular beat at each of `wide`."""
    beats, wide = np.asarray(beats), np.asarray(wide)
    time = np.arange(round((seconds or max([*beats, *wide]) + 0.6) * fs)) / fs
    lead = waves(time, beats, 0.01) - waves(time, beats - 0.022, 0.007, 0.12) - waves(time, beats + 0.025, 0.009, 0.25)
    lead += waves(time, beats - p_lag, 0.022, 0.15) + waves(time, beats + t_lag, t_width, t_height)
    lead += waves(time, wide + 0.27, 0.06, 0.45) - waves(time, wide, 0.028, 1.4)
    return lead + np.random.default_rng(0).normal(0, 0.008, len(time))


def steady(interval, count):
    return 0.6 + np.cumsum(np.r_[0, interval * np.random.default_rng(1).normal(1, 0.015, count - 1)])
