"""From a path to a Record: open the file, load a stretch of it, check it, and complete the limb leads."""

import math
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ecgrepro.errors import InputError, collected_warnings, naming, warn
from ecgrepro.io import limits
from ecgrepro.io.channels import choose
from ecgrepro.io.cohort import Entry
from ecgrepro.io.formats.detect import reader_for, source_files, wfdb_header
from ecgrepro.io.leads import LIMB, STANDARD, distinct_names, split_names
from ecgrepro.io.limb_leads import APART, complete_limb_leads, limb_fault
from ecgrepro.io.record import Record, resample
from ecgrepro.io.samples import voltage_scales
from ecgrepro.io.source import Source

_CHECKED_SAMPLES = 200_000
_PLAUSIBLE_MILLIVOLTS = (0.01, 100.0)
_FOLD = 256
__all__ = [
    "RecordFile",
    "open_as_stated",
    "open_entry",
    "read_as_stated",
    "read_entry",
    "read_record",
    "source_files",
    "wfdb_header",
]

FilePath = str | os.PathLike[str]
Names = str | Sequence[str] | None
_CHUNK_VALUES = 6_000_000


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


def read_record(
    path: FilePath,
    fs: float | None = None,
    *,
    units: str | None = None,
    leads: Names = None,
    start: float = 0.0,
    seconds: float | None = None,
) -> Record:
    """Read a recording, or a stretch of it. The format is told by the content; docs/formats.md lists them.

    Parameters
    ----------
    path
        The file. For WFDB, the header, the signal file or the name without a suffix.
    fs
        The rate of the result, in Hz. A file that states no rate is taken to be at `fs`;
        one that states another is resampled.
    units
        "V", "mV" or "uV", for a file that states none.
    leads
        For a file that cannot tell its leads: a name for every channel in order, with "-" for one to
        skip, or else the labels of the channels to read, such as ["EXG1"] or ["EXG1=II"].
    start, seconds
        The stretch to read, in seconds; it ends early if the file does. Of a WFDB, EDF, BDF, ISHNE
        or `.npy` file, nothing else is loaded.

    Returns
    -------
    Record
        In mV, with standard lead names. Missing limb leads are derived from any two.

    Raises
    ------
    InputError
        With the file's name and the cause. Doubts are issued as `InputWarning`.
    """
    file = RecordFile(path, fs, units, leads)
    record = file.read(*file.window(start, seconds))
    if fs is None or fs == record.fs:
        return record
    with naming(path):
        limits.check_rate(fs)
        limits.check_values(math.ceil(record.seconds * fs), len(record.leads))
    return resample(record, fs)


def read_as_stated(path: FilePath, rate: float | None, units: str | None, leads: Names = None) -> Record:
    """Like `read_record`, but `rate` is a statement about the file, which must not contradict it."""
    return open_as_stated(path, rate, units, leads).read()


def read_entry(entry: Entry, part: tuple[str, float] | None = None) -> Record:
    """A cohort row's window, or with ("first", 60.0) or ("last", 1800.0) at most that many seconds of it."""
    file = open_entry(entry)
    with naming(entry.path):
        first, last = (round(time * file.fs) for time in entry.span(file.seconds))
    if part is None:
        return file.read(first, last)
    count = min(file.window(0, part[1])[1], last - first)
    start = {"first": first, "last": last - count}[part[0]]
    return file.read(start, start + count)


def open_entry(entry: Entry) -> "RecordFile":
    return open_as_stated(entry.path, entry.rate, entry.units, entry.leads)


def open_as_stated(path: FilePath, rate: float | None, units: str | None, leads: Names = None) -> "RecordFile":
    file = RecordFile(path, rate, units, leads)
    if rate is not None and not abs(rate / file.fs - 1) <= 1e-3:
        raise InputError(f"{path}: the file says {file.fs:g} Hz, but the rate was given as {rate:g} Hz")
    return file


class RecordFile:
    """A file's `fs`, `length` in samples, `seconds` and own `leads`, and its stretches on demand.

    Opening a WFDB, EDF, BDF or ISHNE file reads only its header. Errors and warnings carry the file's name.
    """

    def __init__(self, path: FilePath, rate: float | None = None, units: str | None = None, leads: Names = None):
        self.path = Path(path)
        with naming(self.path):
            self._format, describe = reader_for(self.path, rate)
        with self._named_faults():
            names = split_names(leads) if isinstance(leads, str) else None if leads is None else list(leads)
            self._recording = recording = Recording(describe(), rate, units, names)
        self.fs, self.length, self.leads = recording.fs, recording.length, recording.leads
        self.seconds = recording.seconds

    def window(self, start: float, seconds: float | None) -> tuple[int, int]:
        """The first and the one-past-last sample of a stretch given in seconds."""
        if not 0 <= start < self.seconds:
            raise InputError(f"{self.path}: a start at {start:g} s is outside its {self.seconds:g} s")
        if seconds is not None and not seconds * self.fs >= 2:
            raise InputError(f"{self.path}: a length of {seconds:g} s holds no signal")
        first = min(round(start * self.fs), self.length - 1)
        return first, self.length if seconds is None else first + round(min(seconds * self.fs, self.length - first))

    def read(self, start: int = 0, stop: int | None = None) -> Record:
        """These samples, with warnings of what looks wrong in them."""
        with self._named_faults():
            record = self._recording.load(start, stop)
            survey = Survey(len(record.signal))
            survey.add(record)
            survey.check(self.leads)
            return complete_limb_leads(record)

    def load(self, start: int, stop: int) -> Record:
        """These samples unchecked, for work that goes on through a dead stretch, and calls `check` at its end."""
        with self._named_faults():
            return complete_limb_leads(self._recording.load(start, stop))

    def check(self, survey: Survey) -> None:
        with self._named_faults():
            survey.check(self.leads)

    @contextmanager
    def _named_faults(self) -> Iterator[None]:
        with naming(self.path), collected_warnings() as doubts:
            try:
                yield
            except (InputError, OSError, MemoryError, ImportError):
                raise
            except Exception as error:
                # Format libraries fail on damaged files with every kind of exception. Their
                # messages can quote the header, patient's name and all, so they are not passed on.
                raise InputError(f"damaged, or not valid {self._format} ({type(error).__name__})") from None
        for doubt in doubts:
            warn(f"{self.path}: {doubt}")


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
