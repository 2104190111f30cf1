"""Whether the atria are active without a pause between beats, as in flutter."""

import numpy as np
import pandas as pd

from ecgrepro.io.record import Record
from ecgrepro.signal.filters import bandpass

_RATES = np.arange(3.6, 6.01, 0.02)  # Hz: 215 to 360 a minute
_LEAST_STRETCH = 0.33  # seconds: one and a half flutter waves, since any P wave can pass for one
_LEADS = ("II", "III", "aVF", "V1")


def flutter_share(record: Record, waves: pd.DataFrame) -> float:
    """Return the share of the signal between beats that one steady wave at a flutter's rate explains, in its best lead.

    A discrete P wave leaves the rest of that time flat, and so gives a low share. NaN if the beats are too close.
    """
    onsets, fs = waves["qrs_onset"].dropna().to_numpy(int), record.fs
    # The T wave is taken to be nearly over by Bazett's formula, since flutter hides its end.
    starts = (onsets[:-1] + 0.36 * np.sqrt(np.minimum(np.diff(onsets), fs) * fs)).astype(int)
    spans = [
        np.arange(a, b)
        for a, b in zip(starts, onsets[1:] - round(0.02 * fs), strict=True)
        if b - a > _LEAST_STRETCH * fs
    ]
    if len(spans) < 3:
        return np.nan
    spans = [span[:: max(1, int(fs // 100))] for span in spans]
    leads = record.signal[:, [at for at, name in enumerate(record.leads) if name in _LEADS] or slice(None)]
    signal = bandpass(leads, fs, 0.5, 25)

    def centred(values: np.ndarray) -> np.ndarray:
        return np.vstack([part - part.mean(axis=0) for part in np.split(values, np.cumsum(list(map(len, spans)))[:-1])])

    samples = np.concatenate(spans)
    between, best = centred(signal[samples]), 0.0
    for rate in _RATES:
        phase = 2 * np.pi * rate * samples / fs
        basis = np.linalg.qr(centred(np.column_stack([np.sin(phase), np.cos(phase)])))[0]
        best = max(best, float((((basis.T @ between) ** 2).sum(axis=0) / ((between**2).sum(axis=0) + 1e-12)).max()))
    return best
