"""Changing a record's rate without letting a gap spread."""

from fractions import Fraction

import numpy as np

from ecgrepro.io.record import Record


def bridge_gaps(signal: np.ndarray) -> np.ndarray:
    """Samples x leads with straight lines across NaN; a lead with no sample becomes zero."""
    missing = ~np.isfinite(signal)
    if not missing.any():
        return signal
    bridged = signal.copy()
    for lead, gaps in zip(bridged.T, missing.T, strict=True):
        known = np.flatnonzero(~gaps)
        lead[gaps] = np.interp(np.flatnonzero(gaps), known, lead[known]) if len(known) else 0.0
    return bridged


def resample(record: Record, fs: float) -> Record:
    """The record at `fs`. Only the samples that fall in a gap are NaN."""
    if fs == record.fs:
        return record
    from scipy.signal import resample_poly

    ratio = Fraction(fs / record.fs).limit_denominator(10_000)
    bridged = bridge_gaps(record.signal)
    # The filter's ripple would otherwise turn an offset, or a flat lead, into a signal.
    offset = np.median(bridged, axis=0)
    signal = resample_poly(bridged - offset, ratio.numerator, ratio.denominator, axis=0, padtype="edge") + offset
    missing = ~np.isfinite(record.signal)
    if missing.any():
        nearest = np.round(np.arange(len(signal)) / float(ratio)).astype(int).clip(max=len(missing) - 1)
        signal[missing[nearest]] = np.nan
    return Record(signal, fs, record.leads)
