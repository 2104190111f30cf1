"""EDF, EDF+ and their 24-bit kin, BDF.

Read here because edfio loads a BDF whole, and refuses a file for one odd channel. The tests compare the two.
"""

import math
import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from ecgrepro.errors import InputError, warn
from ecgrepro.io import limits
from ecgrepro.io.read import Recording
from ecgrepro.io.record import Record
from ecgrepro.io.samples import is_filling
from ecgrepro.io.source import Channel, Source
from ecgrepro.io.text import decode_export

_BLOCK = 256
_FIELDS = {"label": 16, "sensor": 80, "unit": 8, "low": 8, "high": 8, "digital_low": 8, "digital_high": 8}
_FIELDS |= {"filters": 80, "per_record": 8}
_READ_BYTES = 16 * 2**20
_ENDING_SECONDS = 4


@dataclass(frozen=True)
class _Records:
    """The data records. Signal `n` takes the bytes `edges[n]` to `edges[n + 1]` of each."""

    path: Path
    offset: int
    sample_bytes: int
    edges: list[int]

    def read(self, first: int, last: int) -> np.ndarray:
        size = self.edges[-1]
        return np.fromfile(self.path, np.uint8, (last - first) * size, offset=self.offset + first * size).reshape(
            -1, size
        )

    def digital(self, records: np.ndarray, signal: int) -> np.ndarray:
        raw = np.ascontiguousarray(records[:, self.edges[signal] : self.edges[signal + 1]]).ravel()
        if self.sample_bytes == 2:
            return raw.view("<i2")
        return raw[0::3] | raw[1::3].astype(np.int32) << 8 | raw[2::3].view(np.int8).astype(np.int32) << 16

    def onsets(self, annotations: int, records: range) -> np.ndarray:
        """When each record starts, in seconds; NaN if it does not say."""
        times = np.full(len(records), np.nan)
        with self.path.open("rb", buffering=0) as file:
            for at, record in enumerate(records):
                file.seek(self.offset + record * self.edges[-1] + self.edges[annotations])
                if found := re.match(rb"[-+]\d+(?:\.\d*)?(?=[\x14\x15])", file.read(40)):
                    times[at] = float(found[0])
        return times


def describe(path: Path) -> Source:
    general, signals = _header(path)
    per_record = [_count(signal["per_record"], "a signal's samples a record") for signal in signals]
    sample_bytes = 3 if general[0] == 0xFF else 2
    edges = [sample_bytes * edge for edge in np.cumsum([0, *per_record]).tolist()]
    notes = [at for at, signal in enumerate(signals) if re.fullmatch("[EB]DF Annotations", signal["label"], re.I)]
    kept = [at for at in range(len(signals)) if at not in notes]
    duration = _number(_text(general[244:252]))
    if not kept or not edges[-1]:
        raise InputError("holds annotations, and no signal")
    if not 0 < duration < math.inf:
        raise InputError("damaged: the header gives its data records no duration")
    records = _Records(path, _BLOCK * (len(signals) + 1), sample_bytes, edges)
    count = _whole_records(records, _number(_text(general[236:244])))
    clock = next((at for at in notes if per_record[at]), None)
    onsets = _onsets(records, clock, count, duration, is_continuous=general[196:197] != b"D")
    calibrations = [_calibration(signal) for signal in signals]
    # A conversion from WFDB marks a missing sample with the lowest number.
    lowest, digital_lows = -(2 ** (8 * sample_bytes - 1)), [_number(signal["digital_low"]) for signal in signals]
    ending = records.read(
        max(0, count - 1 - min(math.ceil(_ENDING_SECONDS / duration), _READ_BYTES // edges[-1])), count
    )

    def starts(signal: int) -> np.ndarray:
        """The sample at which each record starts."""
        steps = np.arange(count) if onsets is None else onsets / duration
        return np.round(steps * per_record[signal]).astype(np.int64)

    def load(positions: list[int], start: int, stop: int) -> np.ndarray:
        chosen = [kept[position] for position in positions]
        size, at = per_record[chosen[0]], starts(chosen[0])
        first, last = np.searchsorted(at, [start - size + 1, stop]).tolist()
        leads = np.full((len(chosen), stop - start), np.nan)
        # A run ends at a gap, or when enough has been read: the ECG may be a small part of each record.
        gaps = first + 1 + np.flatnonzero(np.diff(at[first:last]) != size)
        cuts = sorted({*range(first, last, 1 + _READ_BYTES // edges[-1]), *gaps.tolist(), last})
        for low, high in pairwise(cuts):
            run, begins = records.read(low, high), int(at[low])
            a, b = max(start, begins), min(stop, begins + size * len(run))
            for lead, signal in zip(leads, chosen, strict=True):
                gain, offset = calibrations[signal]
                digital = records.digital(run, signal)
                lead[a - start : b - start] = (digital[a - begins : b - begins] + offset) * gain
                if (is_mark := (digital == lowest) | (digital == digital_lows[signal])).any():
                    lead[a - start : b - start][is_filling(digital, is_mark)[a - begins : b - begins]] = np.nan
        for lead, position in zip(leads, positions, strict=True):
            lead[max(0, channels[position].length - start) :] = np.nan
        return np.ascontiguousarray(leads.T)

    def channel(at: int) -> Channel:
        length = round((count if onsets is None else onsets[-1] / duration + 1) * per_record[at])
        length -= _padding(records.digital(ending, at), per_record[at])
        fault = "no samples" if not per_record[at] else "" if all(np.isfinite(calibrations[at])) else "no calibration"
        return Channel(signals[at]["label"], signals[at]["unit"], per_record[at] / duration, length, fault)

    channels = [channel(at) for at in kept]
    return Source(channels, load)


def read(path: Path, units: str | None) -> Record:
    return Recording(describe(path), units=units).load()


def _padding(digital: np.ndarray, per_record: int) -> int:
    """Return how many of a signal's last samples only fill up its last data record."""
    if not len(changes := np.flatnonzero(np.diff(digital))):
        return 0
    count = len(digital) - 1 - int(changes[-1])
    return count if count < per_record and is_filling(digital, np.arange(len(digital)) > changes[-1])[-1] else 0


def _header(path: Path) -> tuple[bytes, list[dict[str, str]]]:
    with path.open("rb") as file:
        general = file.read(_BLOCK)
        if len(general) < _BLOCK:
            raise InputError("truncated: the header is incomplete")
        count = _count(_text(general[252:]), "the number of signals")
        table = file.read(_BLOCK * min(count, 9999))
    if len(table) < _BLOCK * count:
        raise InputError("truncated: the header is incomplete")
    stated = _number(_text(general[184:192]))
    if stated > 0 and stated != _BLOCK * (count + 1):
        raise InputError(f"damaged: the header's size does not fit its {count} signals")
    signals: list[dict[str, str]] = [{} for _ in range(count)]
    at = 0
    for name, width in _FIELDS.items():
        for signal in signals:
            signal[name], at = _text(table[at : at + width]), at + width
    return general, signals


def _whole_records(records: _Records, promised: float) -> int:
    count, spare = divmod(records.path.stat().st_size - records.offset, records.edges[-1])
    if not count:
        raise InputError("truncated: it holds no whole data record")
    # A count of -1 means that the recorder never filled it in.
    if promised not in (count, -1):
        cause = "truncated: " if count < promised else ""
        warn(f"{cause}the header promises {promised:.0f} data records; the {count} whole ones in the file are read")
    elif spare:
        warn(f"{spare} byte(s) after the last whole data record are ignored")
    return count


def _onsets(
    records: _Records, clock: int | None, count: int, duration: float, is_continuous: bool
) -> np.ndarray | None:
    """Seconds from the first record to each, or None if they follow one another without a gap."""
    ends = [np.nan] * 2 if clock is None else records.onsets(clock, range(0, count, max(1, count - 1)))
    excess = ends[-1] - ends[0] - (count - 1) * duration
    if abs(excess) < 1e-3 or (is_continuous and np.isnan(excess)):
        return None
    onsets = np.array([np.nan]) if clock is None else records.onsets(clock, range(count)) - ends[0]
    if not (np.diff(onsets, prepend=-duration) > duration - 1e-3).all():
        raise InputError("damaged: the times of its data records are missing, or overlap")
    limits.check_seconds(onsets[-1])
    return onsets


def _calibration(signal: dict[str, str]) -> tuple[float, float]:
    """The gain, and the offset to add before it; NaN if the ranges give none."""
    low, high, digital_low, digital_high = (_number(signal[x]) for x in ("low", "high", "digital_low", "digital_high"))
    gain = (high - low) / (digital_high - digital_low) if digital_low != digital_high else 0
    return (gain, high / gain - digital_high) if gain else (math.nan, math.nan)


def _text(field: bytes) -> str:
    return decode_export(field.replace(b"\0", b" ").lstrip(b"\xff\xfe")).strip()


def _number(field: str) -> float:
    try:
        return float(field.replace(",", "."))
    except ValueError:
        return math.nan


def _count(field: str, what: str) -> int:
    number = _number(field)
    if not (number >= 0 and number.is_integer()):
        raise InputError(f"damaged, or not EDF: {what} is not a whole number")
    return int(number)
