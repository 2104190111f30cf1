"""WFDB records: a header and its signal files, challenge `.mat` files included, or a chain of such segments."""

import glob
import re
import shutil
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import numpy as np

from ecgrepro.errors import InputError, warn
from ecgrepro.io import limits
from ecgrepro.io.formats import annotations
from ecgrepro.io.formats.wfdb_header import Header, Signal, parse_header, read_header, signal_files
from ecgrepro.io.leads import Kind, distinct_names, kind_of, millivolts_per
from ecgrepro.io.read import Recording
from ecgrepro.io.record import Record
from ecgrepro.io.samples import check_count
from ecgrepro.io.source import Channel, Source

__all__ = ["describe", "read", "read_annotations", "read_header", "signal_files", "write"]

_DEFAULT_RATE, _DEFAULT_GAIN = 250.0, 200.0
_LUDB_SAMPLES = 5000
_MOST_COUNTS = 2**15 - 1
_BITS_STORED = {"8": 8, "80": 8, "16": 16, "61": 16, "160": 16, "24": 24, "32": 32, "212": 12}
_THREE_IN_A_WORD = ("310", "311")
_FLAC = ("508", "516", "524")
# A gap is the lowest value that a format can hold.
_GAP_BITS = _BITS_STORED | {"8": 64, "310": 10, "311": 10, "508": 8, "516": 16, "524": 24}
FORMATS = frozenset(_GAP_BITS)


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


def frames_held(file: Path, signals: Sequence[Signal]) -> int:
    """How many whole frames the file of these signals holds."""
    first, per_frame = signals[0], sum(signal.per_frame for signal in signals)
    if first.format in _FLAC:
        import soundfile

        return max(0, soundfile.info(file).frames - first.offset) // first.per_frame
    size = max(0, file.stat().st_size - first.offset)
    if first.format in _THREE_IN_A_WORD:
        return size * 3 // 4 // per_frame
    return size * 8 // _BITS_STORED[first.format] // per_frame


def load_file(
    file: Path, signals: Sequence[Signal], frames: int, wanted: list[int], start: int, stop: int
) -> np.ndarray:
    """Samples `start` to `stop` of the `wanted` ones of a file's signals, which share a rate, in their units."""
    chosen = [signals[position] for position in wanted]
    per_frame, storage = chosen[0].per_frame, signals[0].format
    # Format 8 stores differences, and cannot be entered midway.
    first, last = 0 if storage == "8" else start // per_frame, -(-stop // per_frame)
    if storage in ("16", "212") and all(signal.per_frame == 1 and not signal.skew for signal in signals):
        digital = _read_frames(file, signals, first, last)[:, wanted]
    else:
        digital = _read_with_wfdb(file, signals, frames, wanted, first, last)
    values = digital[start - first * per_frame : stop - first * per_frame].astype(np.float64, order="C")
    values[values == -(2.0 ** (_GAP_BITS[storage] - 1))] = np.nan
    values -= [signal.baseline for signal in chosen]
    values /= [signal.gain for signal in chosen]
    return values


def _read_frames(file: Path, signals: Sequence[Signal], first: int, last: int) -> np.ndarray:
    """Formats 16 and 212. For a short record, wfdb's import and its parsing of a header take far longer."""
    width, offset = len(signals), signals[0].offset
    start, count = first * width, (last - first) * width
    if signals[0].format == "16":
        return np.fromfile(file, "<i2", count, offset=offset + 2 * start).reshape(last - first, width)
    # Three bytes hold two samples; the middle one has the top four bits of each.
    raw = np.fromfile(file, np.uint8, (start % 2 + count + 1) // 2 * 3, offset=offset + start // 2 * 3)
    low, shared, other = np.pad(raw, (0, -len(raw) % 3)).astype(np.int16).reshape(-1, 3).T
    samples = np.column_stack([low | (shared & 15) << 8, other | (shared >> 4) << 8]).ravel()
    return ((samples ^ 2048) - 2048)[start % 2 :][:count].reshape(last - first, width)


def _read_with_wfdb(
    file: Path, signals: Sequence[Signal], frames: int, wanted: list[int], first: int, last: int
) -> np.ndarray:
    import wfdb

    is_plain = all(signal.per_frame == 1 for signal in signals)
    with tempfile.TemporaryDirectory() as folder:
        name = _stage(file, signals, frames, Path(folder))
        read = wfdb.rdrecord(name, first, last, wanted, physical=False, smooth_frames=is_plain, return_res=32)
    return read.d_signal if is_plain else np.column_stack(read.e_d_signal)


def _stage(file: Path, signals: Sequence[Signal], frames: int, folder: Path) -> str:
    try:
        (folder / "signal.dat").symlink_to(file.resolve())
    except OSError:
        shutil.copyfile(file, folder / "signal.dat")
    lines = [f"record {len(signals)} 1 {frames}"]
    for number, signal in enumerate(signals):
        storage = f"{signal.format}x{signal.per_frame}:{signal.skew}+{signals[0].offset}"
        lines.append(f"signal.dat {storage} 1 0 0 {signal.initial} 0 0 s{number}")
    (folder / "record.hea").write_text("\n".join(lines) + "\n", encoding="ascii")
    return str(folder / "record")
