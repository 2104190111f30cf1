"""What looks wrong in a recording, whether it is seen whole or block by block."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ecgrepro.errors import InputError, warn
from ecgrepro.io._limb_laws import APART, limb_fault
from ecgrepro.io.leads import LIMB, STANDARD
from ecgrepro.io.record import Record

_CHECKED_SAMPLES = 200_000
_PLAUSIBLE_MILLIVOLTS = (0.01, 100.0)
_FOLD = 256


class Survey:
    """Each lead's extremes and missing samples, over the blocks that make up `length` samples."""

    def __init__(self, length: int) -> None:
        self.length = length
        self.lowest: dict[str, float] = {}
        self.highest: dict[str, float] = {}
        self._known: Counter[str] = Counter()
        self._together = 0
        self._limb: list[np.ndarray] = []
        self._limb_names: list[str] = []

    def add(self, block: Record) -> None:
        signal = block.signal
        lows, highs = _by_lead(np.fmin, signal), _by_lead(np.fmax, signal)
        gaps = np.isnan(signal)
        missing = gaps.sum(axis=0) if gaps.any() else np.zeros(len(block.leads), int)
        for name, low, high, count in zip(block.leads, lows, highs, missing, strict=True):
            self.lowest[name] = np.fmin(low, self.lowest.get(name, np.nan))
            self.highest[name] = np.fmax(high, self.highest.get(name, np.nan))
            self._known[name] += len(signal) - int(count)
        standard = [at for at, name in enumerate(block.leads) if name in STANDARD and missing[at] < len(signal)]
        self._together += len(signal) - int(gaps[:, standard].any(axis=1).sum()) if missing.any() else len(signal)
        if set(LIMB[:2]) <= set(block.leads):
            self._limb_names = [name for name in LIMB if name in block.leads]
            thinned = signal[:: 1 + self.length // _CHECKED_SAMPLES]
            self._limb.append(thinned[:, [block.leads.index(name) for name in self._limb_names]])

    def span(self, lead: str) -> float:
        return self.highest[lead] - self.lowest[lead]

    def missing(self, lead: str) -> int:
        return self.length - self._known[lead]

    def emptiness(self, lead: str) -> str:
        return "all NaN" if not self._known[lead] else "flat" if self.span(lead) == 0 else ""

    def check(self, leads: Sequence[str]) -> None:
        """Warn of what looks wrong in these leads, the file's own."""
        unusable = {name: reason for name in leads if (reason := self.emptiness(name))}
        usable = [name for name in leads if name not in unusable]
        if not usable:
            raise InputError("every lead is flat or empty")
        for reason in dict.fromkeys(unusable.values()):
            warn(f"lead {', '.join(x for x in unusable if unusable[x] == reason)} is {reason}, and is not used")
        if not self._together:
            warn(f"{APART}, as on a printed page")
        elif gaps := sum(map(self.missing, usable)):
            warn(f"{gaps} sample(s) are missing (NaN)")
        swing = max(map(self.span, usable))
        if not _PLAUSIBLE_MILLIVOLTS[0] <= swing <= _PLAUSIBLE_MILLIVOLTS[1]:
            warn(f"the signal spans {swing:.3g} mV, which no ECG does; check its units")
        if set(LIMB[:2]) <= set(usable):
            limbs = dict(zip(self._limb_names, np.concatenate(self._limb).T, strict=True))
            if fault := limb_fault({name: lead for name, lead in limbs.items() if name in usable}):
                warn(fault)


def _by_lead(extreme: np.ufunc, signal: np.ndarray) -> np.ndarray:
    """NumPy reduces wide rows many times faster than narrow ones, so the rows are folded first."""
    whole, leads = len(signal) - len(signal) % _FOLD, signal.shape[1]
    folded = extreme.reduce(signal[:whole].reshape(-1, _FOLD * leads), initial=np.nan)
    return extreme.reduce(np.concatenate([folded.reshape(_FOLD, leads), signal[whole:]]))
