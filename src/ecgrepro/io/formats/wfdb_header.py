"""WFDB headers. wfdb's own parser rejects much that the specification allows, and turns µV into V."""

import re
from dataclasses import dataclass
from pathlib import Path

from ecgrepro.errors import InputError
from ecgrepro.io import limits
from ecgrepro.io.samples import check_count
from ecgrepro.io.text import decode_export

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_STORAGE = re.compile(r"(\d+)(?:x(\d+))?(?::(\d+))?(?:\+(\d+))?")
_GAIN = re.compile(rf"({_NUMBER})?(?:\(({_NUMBER})\))?(?:/(\S*))?")
NO_FILE = "~"


@dataclass(frozen=True)
class Signal:
    file: Path | None
    format: str
    per_frame: int
    skew: int
    offset: int
    gain: float
    baseline: float
    unit: str
    initial: int
    label: str


@dataclass(frozen=True)
class Header:
    """`rate` is in frames a second. It is None, and `frames` 0, where the header is silent."""

    name: str
    rate: float | None
    frames: int
    signals: list[Signal]
    segments: list[tuple[Path | None, int]]
    comments: list[str]


def read_header(header: Path) -> tuple[list[list[str]], list[str]]:
    """The fields of each specification line, and the comments."""
    limits.check_bytes(header, limits.MAX_TABLE_BYTES)
    lines = [line.strip() for line in decode_export(header.read_bytes()).split("\n") if line.strip()]
    fields = [line.split() for line in lines if not line.startswith("#")]
    if not fields or len(fields[0]) < 2 or not fields[0][1].isdecimal():
        raise InputError("not a WFDB header: it needs a record line and a line for each signal")
    return fields, [line.lstrip("# ") for line in lines if line.startswith("#")]


def parse_header(path: Path) -> Header:
    ((name, count, *timing), *lines), comments = read_header(path)
    found = re.fullmatch(rf"(?:({_NUMBER})(?:[/(]\S+)?(?: (\d+))?)?", " ".join(timing[:2]))
    if not found:
        raise InputError(f"'{' '.join(timing[:2])}' is not a rate and a sample count")
    rate, frames = float(found[1]) if found[1] else None, int(found[2] or 0)
    # Free text may follow the last signal's line.
    lines = [x for at, x in enumerate(lines) if at < int(count) or (len(x) > 1 and _STORAGE.fullmatch(x[1]))]
    # 'name/3' announces three segments, unless it is a folder and a record named 3.
    in_segments = re.search(r"/(\d+)$", name)
    if in_segments and all(len(line) == 2 and "." not in line[0] and line[1].isdecimal() for line in lines):
        check_count(len(lines), int(in_segments[1]), "segments")
        segments = [(None if part == NO_FILE else _locate(path, f"{part}.hea"), int(size)) for part, size in lines]
        return Header(name, rate, frames, [], segments, comments)
    check_count(len(lines), int(count), "signals")
    return Header(name, rate, frames, [_signal(path, line) for line in lines], [], comments)


def signal_files(header: Path) -> list[Path]:
    layout = parse_header(header)
    parts = [part for part, _ in layout.segments if part]
    signals = layout.signals + [signal for part in parts for signal in parse_header(part).signals]
    return list(dict.fromkeys([*parts, *(signal.file for signal in signals if signal.file)]))


def _signal(header: Path, fields: list[str]) -> Signal:
    name, storage, gain, *rest = [*fields, *[""] * (3 - len(fields))]
    stored, scaled = _STORAGE.fullmatch(storage), _GAIN.fullmatch(gain)
    if not stored:
        raise InputError(f"'{storage[:20]}' is not a signal format")
    if not scaled:
        raise InputError(f"'{gain[:20]}' is not a gain")
    # Resolution, zero, initial value, checksum and block size; the line may stop after any of them.
    numbers: list[int] = []
    while rest and len(numbers) < 5 and re.fullmatch(r"[-+]?\d+(?:\.0*)?", rest[0]):
        numbers.append(int(float(rest.pop(0))))
    zero = numbers[1] if len(numbers) > 1 else 0
    return Signal(
        file=None if name == NO_FILE or stored[1] == "0" else _locate(header, name),
        format=stored[1],
        per_frame=int(stored[2] or 1) or 1,
        skew=int(stored[3] or 0),
        offset=int(stored[4] or 0),
        gain=float(scaled[1] or 0),
        baseline=float(scaled[2] or zero),
        unit=scaled[3] or "mV",
        initial=numbers[2] if len(numbers) > 2 else zero,
        label=" ".join(rest),
    )


def _locate(header: Path, name: str) -> Path:
    """As written if that exists; else beside the header, since files move, and change case on the way."""
    bare = re.split(r"[/\\]", name)[-1]
    places = [header.parent / spelling for spelling in (name, bare, bare.lower(), bare.upper())]
    return next((place for place in places if place.is_file()), places[1])
