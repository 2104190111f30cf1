"""The one in-memory form of a recording, and changing its rate without letting a gap spread."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from ecgrepro.errors import InputError
from ecgrepro.io.leads import distinct_names, surface_leads


@dataclass(init=False, eq=False)
class Record:
    """An ECG: `signal` is samples x leads in mV, with NaN in gaps; `fs` is in Hz."""

    signal: np.ndarray
    fs: float
    leads: list[str]

    def __init__(self, signal: ArrayLike, fs: float, leads: Sequence[str]) -> None:
        self.signal = as_columns(signal)
        self.fs = float(fs)
        self.leads = distinct_names(leads)
        if self.signal.shape[1] != len(self.leads):
            raise InputError(f"{len(self.leads)} lead names for a signal of shape {self.signal.shape}")
        if not 0 < self.fs < np.inf:
            raise InputError(f"the sampling rate must be positive, not {fs}")

    @property
    def seconds(self) -> float:
        return len(self.signal) / self.fs

    def lead(self, name: str) -> np.ndarray:
        return self.select([name]).signal[:, 0]

    def unusable_leads(self) -> dict[str, str]:
        """Leads that carry nothing, each with the reason."""
        reasons = {name: _emptiness(column) for name, column in zip(self.leads, self.signal.T, strict=True)}
        return {name: reason for name, reason in reasons.items() if reason}

    def select(self, names: Sequence[str]) -> "Record":
        """These leads, in this order. A missing, flat or empty one is an error."""
        if missing := [name for name in names if name not in self.leads]:
            raise InputError(f"lead {', '.join(missing)} is missing (found {', '.join(self.leads)})")
        columns = [self.leads.index(name) for name in names]
        chosen = self if list(names) == self.leads else Record(self.signal[:, columns], self.fs, names)
        if unusable := chosen.unusable_leads():
            raise InputError("; ".join(f"lead {name} is {reason}" for name, reason in unusable.items()))
        return chosen

    def surface(self) -> "Record":
        """The usable surface leads, without the intracardiac channels of a laboratory export."""
        unusable = self.unusable_leads()
        usable = [name for name in self.leads if name not in unusable]
        if not usable:
            raise InputError("every lead is flat or empty")
        return self.select(surface_leads(usable, len(self.leads)))


def as_columns(signal: ArrayLike) -> np.ndarray:
    """One lead or several, as a samples x leads array of floats."""
    array = np.asarray(signal, dtype=np.float64)
    if array.ndim not in (1, 2):
        raise InputError(f"a signal is one lead or samples x leads, not of shape {array.shape}")
    return array[:, None] if array.ndim == 1 else array


def _emptiness(lead: np.ndarray) -> str:
    opening = lead[:1000]
    if (opening[1:] > opening[:-1]).any():  # spares a pass over a day's samples
        return ""
    if not len(lead) or np.isnan(highest := np.fmax.reduce(lead)):
        return "all NaN"
    return "flat" if highest == np.fmin.reduce(lead) else ""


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
