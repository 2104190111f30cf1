"""An opened file: its rate, length and leads are known, and any stretch of it can be loaded."""

from collections.abc import Sequence

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.io import limits
from ecgrepro.io.channels import choose
from ecgrepro.io.leads import distinct_names
from ecgrepro.io.record import Record
from ecgrepro.io.samples import voltage_scales
from ecgrepro.io.source import Source

_CHUNK_VALUES = 6_000_000


class Recording:
    """The ECG channels of a source. `rate`, `units` and `leads` stand in where the file is silent."""

    def __init__(
        self, source: Source, rate: float | None = None, units: str | None = None, leads: Sequence[str] | None = None
    ) -> None:
        units = None if source.converted else units
        chosen = choose(source, units, leads)
        channels = list(chosen.values())
        fs = rate if channels[0].fs is None else channels[0].fs
        if fs is None:
            raise InputError("the sampling rate is not stated; give the rate in Hz")
        self.fs = float(fs)
        self.length = max(channel.length for channel in channels)
        self.leads = distinct_names(channel.label for channel in channels)
        self._scales = np.array(list(voltage_scales(self.leads, [c.unit for c in channels], units).values()))
        self._source, self._positions = source, list(chosen)
        limits.check_duration(self.length, self.fs)

    @property
    def seconds(self) -> float:
        return self.length / self.fs

    def load(self, start: int = 0, stop: int | None = None) -> Record:
        """These samples of the file's own leads, in mV, unchecked."""
        stop = self.length if stop is None else min(stop, self.length)
        limits.check_values(stop - start, len(self.leads))
        # Decoding holds several copies, so a long stretch is decoded in pieces.
        step = _CHUNK_VALUES // len(self.leads)
        if stop - start <= step:
            return Record(self._millivolts(start, stop), self.fs, self.leads)
        signal = np.empty((stop - start, len(self.leads)))
        for at in range(start, stop, step):
            signal[at - start : at - start + step] = self._millivolts(at, min(at + step, stop))
        return Record(signal, self.fs, self.leads)

    def _millivolts(self, start: int, stop: int) -> np.ndarray:
        signal = self._source.load(self._positions, start, stop)
        if (self._scales != 1).any():
            signal *= self._scales
        signal[np.isinf(signal)] = np.nan
        return signal
