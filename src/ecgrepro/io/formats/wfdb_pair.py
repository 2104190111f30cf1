"""WFDB records: a header and its signal files, challenge `.mat` files included, or a chain of such segments."""

import glob
import re
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import numpy as np

from ecgrepro.errors import InputError, warn
from ecgrepro.io import limits
from ecgrepro.io.formats import annotations
from ecgrepro.io.formats.wfdb_header import Header, Signal, parse_header, read_header, signal_files
from ecgrepro.io.formats.wfdb_signals import FORMATS, frames_held, load_file
from ecgrepro.io.leads import Kind, distinct_names, kind_of, millivolts_per
from ecgrepro.io.record import Record
from ecgrepro.io.recording import Recording
from ecgrepro.io.samples import check_count
from ecgrepro.io.source import Channel, Source

__all__ = ["describe", "read", "read_annotations", "read_header", "signal_files", "write"]

_DEFAULT_RATE, _DEFAULT_GAIN = 250.0, 200.0
_LUDB_SAMPLES = 5000
_MOST_COUNTS = 2**15 - 1


def describe(path: Path, rate: float | None = None) -> Source:
    header = parse_header(path)
    if not header.signals and not header.segments:
        beside = sorted(p.name for p in path.parent.glob(f"{glob.escape(path.stem)}.*") if p != path)
        where = f"its beats may be in {', '.join(beside)}" if beside else "no annotation file is beside it"
        raise InputError(f"a WFDB header with no signals, as for beat annotations alone ({where}); an ECG is needed")
    if header.rate is None and rate is None:
        warn(f"the header states no sampling rate; WFDB's default of {_DEFAULT_RATE:g} Hz is used")
    frame_rate = (rate or _DEFAULT_RATE) if header.rate is None else header.rate
    if header.segments:
        return _chain(header, frame_rate)
    return _with_known_gains_mended(_segment(header, frame_rate), header)


def read(header: Path, units: str | None) -> Record:
    return Recording(describe(header), units=units).load()


def read_annotations(header: Path, extension: str) -> tuple[np.ndarray, np.ndarray]:
    """Sample indices and symbols."""
    path = header.with_suffix(f".{extension}")
    if not path.is_file():
        raise InputError(f"the annotation file {path.name} is missing")
    with suppress(InputError):
        found = annotations.read(path)
        symbols = np.array(list(annotations.SYMBOLS.ljust(64)))[found.codes]
        # wfdb is slow, and needed only for a file that defines codes of its own.
        if " " not in symbols and not ((found.samples == 0) & (symbols == '"')).any():
            return found.samples, symbols
    import wfdb

    read = wfdb.rdann(str(header.resolve().with_suffix("")), extension)
    return read.sample, np.array(read.symbol)


def write(record: Record, header: Path) -> None:
    """Format 16, in steps of 1 µV: the files that `wfdb.wrsamp` writes, without its check of each sample in Python."""
    counts = np.round(record.signal * 1000.0)
    if not re.fullmatch(r"[-\w]+", header.stem) or (np.abs(counts) > _MOST_COUNTS).any():
        raise InputError(f"{header}: WFDB needs a name of letters, digits, - and _, and samples within ±32.767 mV")
    digital = np.where(np.isnan(counts), -_MOST_COUNTS - 1, counts).astype("<i2", order="C")
    checksums = digital.sum(axis=0, dtype=np.int64) % 2**16
    lines = [f"{header.stem} {len(record.leads)} {record.fs:.15g} {len(digital)}"]
    for lead, first, checksum in zip(record.leads, digital[0], checksums, strict=True):
        lines.append(f"{header.stem}.dat 16 1000.0(0)/mV 16 0 {first} {checksum} 0 {lead}")
    digital.tofile(header.with_name(f"{header.stem}.dat"))
    header.with_name(f"{header.stem}.hea").write_text("\n".join(lines) + "\n", encoding="utf-8")


def _segment(header: Header, rate: float) -> Source:
    if any(not s.gain and kind_of(s.label) not in (Kind.OTHER, Kind.SLEEP) and s.file for s in header.signals):
        warn(f"the header marks the signal as uncalibrated; WFDB's default of {_DEFAULT_GAIN:g} units a mV is used")
    signals = [replace(signal, gain=signal.gain or _DEFAULT_GAIN) for signal in header.signals]
    faults = [_fault(signal) for signal in signals]
    if all(faults):
        raise InputError(faults[0])
    files: dict[Path, list[int]] = {}
    for position, signal in enumerate(signals):
        if signal.file and not faults[position]:
            files.setdefault(signal.file, []).append(position)
    held = {file: frames_held(file, [signals[at] for at in members]) for file, members in files.items()}
    frames = header.frames or min(held.values())
    if rate > 0:
        limits.check_seconds(frames / rate)
    check_count(min(frames, max(held.values())), frames, "samples")
    for file, members in files.items():
        if any(signals[at].format != signals[members[0]].format for at in members):
            raise InputError(f"the signals of {file.name} differ in format")
        for at in members if held[file] < frames else []:
            faults[at] = f"{file.name} is truncated"

    def load(positions: list[int], start: int, stop: int) -> np.ndarray:
        signal = np.empty((stop - start, len(positions)))
        for file, members in files.items():
            if columns := [column for column, at in enumerate(positions) if at in members]:
                wanted = [members.index(positions[column]) for column in columns]
                values = load_file(file, [signals[at] for at in members], frames, wanted, start, stop)
                if len(columns) == len(positions):
                    return values
                signal[:, columns] = values
        return signal

    described = zip(signals, faults, strict=True)
    return Source([Channel(s.label, s.unit, rate * s.per_frame, frames * s.per_frame, x) for s, x in described], load)


def _fault(signal: Signal) -> str:
    if signal.file is None:
        return "a signal has no samples"
    if not signal.file.is_file():
        return f"its signal file {signal.file.name} is missing"
    return "" if signal.format in FORMATS else f"{signal.format} is not a WFDB signal format"


def _chain(header: Header, rate: float) -> Source:
    """Segments end to end, with NaN where one lacks a signal. A first one of no length lists all the signals."""
    starts = [0, *accumulate(frames for _, frames in header.segments)]
    layout: dict[str, Signal] = {}
    parts = []
    for (path, frames), start in zip(header.segments, starts, strict=False):
        if path is None:
            continue
        if not path.is_file():
            raise InputError(f"its segment {path.name} is missing")
        part = parse_header(path)
        if part.segments:
            raise InputError(f"its segment {path.name} has segments of its own")
        names = distinct_names(signal.label for signal in part.signals)
        layout = layout or dict(zip(names, part.signals, strict=True))
        if header.segments[0][1] and len(names) == len(layout):
            names = list(layout)  # with no such list, signals are matched by their order
        if frames and any(signal.file for signal in part.signals):
            parts.append((start, frames, names, _segment(replace(part, frames=frames), rate)))
    channels = [Channel(s.label, s.unit, rate * s.per_frame, starts[-1] * s.per_frame) for s in layout.values()]
    order = list(layout)

    def load(positions: list[int], start: int, stop: int) -> np.ndarray:
        per_frame = layout[order[positions[0]]].per_frame
        signal = np.full((stop - start, len(positions)), np.nan)
        for first_frame, frames, names, source in parts:
            offset = first_frame * per_frame
            low, high = max(start, offset), min(stop, offset + frames * per_frame)
            present = {column: names.index(order[at]) for column, at in enumerate(positions) if order[at] in names}
            if low < high and present:
                scales = [
                    _rescaling(source.channels[at], channels[positions[column]]) for column, at in present.items()
                ]
                values = source.load(list(present.values()), low - offset, high - offset)
                signal[low - start : high - start, list(present)] = values * scales
        return signal

    return Source(channels, load)


def _rescaling(own: Channel, listed: Channel) -> float:
    """From a segment's unit to the record's."""
    scale, listed_scale = millivolts_per(own.unit), millivolts_per(listed.unit)
    if own.fault or own.fs != listed.fs or (own.unit != listed.unit and not (scale and listed_scale)):
        raise InputError(own.fault or f"the rate or the unit of {own.label} changes between segments")
    return scale / listed_scale if scale and listed_scale else 1.0


def _with_known_gains_mended(source: Source, header: Header) -> Source:
    """Two public data sets store microvolts under wrong gains; see docs/data.md."""
    gains, baselines = np.array([(signal.gain, signal.baseline) for signal in header.signals]).T
    has_ludb_comments = {"<age>", "<diagnoses>"} <= {line.partition(":")[0] for line in header.comments}
    # A copy saved with sound gains keeps the comments. Under LUDB's own, no lead spans over 1 mV.
    is_ludb = has_ludb_comments and np.ptp(gains) > 0 and not (gains % 1).any()
    if is_ludb:
        opening = source.load(list(range(len(gains))), 0, min(_LUDB_SAMPLES, source.channels[0].length))
        is_ludb = np.ptp(opening, axis=0).max() < 1.001
    is_georgia = re.fullmatch(r"(.*/)?E\d{5}(\.mat)?", header.name) and (gains == 4880).all()
    if not (is_ludb or is_georgia):
        return source

    def load(positions: list[int], start: int, stop: int) -> np.ndarray:
        return np.round(source.load(positions, start, stop) * gains[positions] + baselines[positions]) / 1000

    return replace(source, load=load)
