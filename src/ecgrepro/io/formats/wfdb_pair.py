"""WFDB header and signal files, challenge `.mat` files included."""

import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from ecgrepro.errors import InputError, warn
from ecgrepro.io import limits
from ecgrepro.io.record import Record
from ecgrepro.io.samples import check_count, voltage_scales
from ecgrepro.io.text import decode_export

_BYTES_A_SAMPLE = {"8": 1, "80": 1, "16": 2, "61": 2, "160": 2, "24": 3, "32": 4, "212": 1.5}
_CHUNK_VALUES = 4_000_000


def read(header: Path, units: str | None) -> Record:
    import wfdb

    lines, comments = read_header(header)
    with tempfile.TemporaryDirectory() as folder:
        name = _stage(header, lines, Path(folder))
        layout = wfdb.rdheader(name)
        limits.check_extent(layout.sig_len or round(layout.fs), layout.n_sig, layout.fs)
        if isinstance(layout, wfdb.MultiRecord):
            layout = wfdb.rdrecord(name)
            signal = layout.p_signal
        else:
            _check_sizes(layout, Path(folder))
            signal = _load(name, layout)
            _mend_known_gains(signal, layout, lines[0][0], comments)
    labels = [label or "" for label in layout.sig_name]
    scales = voltage_scales(labels, layout.units, units)
    if len(scales) < len(labels):
        signal = signal[:, list(scales)]
    signal *= list(scales.values())
    return Record(signal, layout.fs, [labels[channel] for channel in scales])


def read_header(header: Path) -> tuple[list[list[str]], list[str]]:
    """The fields of each specification line, and the comments."""
    limits.check_bytes(header, limits.MAX_TABLE_BYTES)
    lines = [line.strip() for line in decode_export(header.read_bytes()).split("\n") if line.strip()]
    fields = [line.split() for line in lines if not line.startswith("#")]
    if len(fields) < 2 or len(fields[0]) < 2 or not fields[0][1].isdigit():
        raise InputError("not a WFDB header: it needs a record line and a line for each signal")
    return fields, [line.lstrip("# ") for line in lines if line.startswith("#")]


def signal_files(header: Path) -> list[Path]:
    lines, _ = read_header(header)
    if "/" in lines[0][0]:
        segments = [header.with_name(f"{line[0]}.hea") for line in lines[1:] if line[0] != "~"]
        return [file for part in segments if part != header for file in (part, *signal_files(part))]
    return [header.parent / name for name in dict.fromkeys(line[0] for line in lines[1:]) if name != "~"]


def read_annotations(header: Path, extension: str) -> tuple[np.ndarray, np.ndarray]:
    """Sample indices and symbols."""
    import wfdb

    path = header.with_suffix(f".{extension}")
    if not path.is_file():
        raise InputError(f"the annotation file {path.name} is missing")
    annotations = wfdb.rdann(str(header.resolve().with_suffix("")), extension)
    return annotations.sample, np.array(annotations.symbol)


def write(record: Record, header: Path) -> None:
    import wfdb

    count = len(record.leads)
    wfdb.wrsamp(
        header.stem,
        record.fs,
        ["mV"] * count,
        record.leads,
        p_signal=record.signal,
        fmt=["16"] * count,
        adc_gain=[1000.0] * count,
        baseline=[0] * count,
        write_dir=str(header.parent),
    )


def _stage(header: Path, lines: list[list[str]], folder: Path) -> str:
    """Give wfdb a plain copy of the header.

    It rejects challenge record lines ('E07500.mat 12 500 5000 05-May-2020'), and it drops
    letters outside ASCII, which turns µV into V.
    """
    record_line, *signal_lines = lines
    if "/" in record_line[0]:
        return str(header.resolve().with_suffix(""))
    check_count(len(signal_lines), int(record_line[1]), "signals")
    if len(record_line) < 3:
        raise InputError("the header states no sampling rate; add it to the first line")
    if not re.fullmatch(r"[\d.]+(/\S+)?( \d+)?", " ".join(record_line[2:4])):
        raise InputError(f"'{' '.join(record_line[2:4])}' is not a rate and a sample count")
    aliases = {}
    for index, source in enumerate(signal_files(header)):
        if not source.is_file():
            raise InputError(f"its signal file {source.name} is missing")
        aliases[source] = f"signal{index}.dat"
        try:
            (folder / aliases[source]).symlink_to(source.resolve())
        except OSError:
            shutil.copyfile(source, folder / aliases[source])
    staged = [["record", *record_line[1:4]]]
    for name, *rest in signal_lines:
        gain = re.fullmatch(r"(-?[\d.]+(?:e[-+]?\d+)?)(\(-?\d+\))?(/\S*)?", (rest[1:] or ["0"])[0])
        if not gain:
            raise InputError(f"'{rest[1]}' is not a gain")
        if float(gain[1]) == 0:
            warn("the header marks the signal as uncalibrated; WFDB's default of 200 units a mV is used")
        staged.append([aliases[header.parent / name], *rest])
    text = "\n".join(" ".join(fields) for fields in staged)
    (folder / "record.hea").write_text(re.sub("[\xb5\u03bc]", "u", text) + "\n", encoding="utf-8")
    return str(folder / "record")


def _check_sizes(layout: Any, folder: Path) -> None:
    for name in set(layout.file_name):
        channels = [i for i, file in enumerate(layout.file_name) if file == name]
        first = channels[0]
        if layout.sig_len and layout.fmt[first] in _BYTES_A_SAMPLE:
            frame = sum(layout.samps_per_frame[i] for i in channels) * _BYTES_A_SAMPLE[layout.fmt[first]]
            held = int(((folder / name).stat().st_size - (layout.byte_offset[first] or 0)) / frame)
            check_count(min(held, layout.sig_len), layout.sig_len, "samples")


def _load(name: str, layout: Any) -> np.ndarray:
    import wfdb

    # wfdb holds several copies while it converts, so a Holter is read in pieces.
    # Format 8 stores differences, and cannot be entered midway.
    if not layout.sig_len or "8" in layout.fmt:
        return wfdb.rdrecord(name).p_signal
    signal = np.empty((layout.sig_len, layout.n_sig))
    step = _CHUNK_VALUES // layout.n_sig
    for start in range(0, layout.sig_len, step):
        stop = min(start + step, layout.sig_len)
        signal[start:stop] = wfdb.rdrecord(name, sampfrom=start, sampto=stop).p_signal
    return signal


def _mend_known_gains(signal: np.ndarray, layout: Any, name: str, comments: list[str]) -> None:
    """Two public data sets store microvolts under wrong gains; see docs/data.md."""
    gains = np.array(layout.adc_gain)
    has_ludb_comments = {"<age>", "<diagnoses>"} <= {line.partition(":")[0] for line in comments}
    # A copy saved with sound gains keeps the comments. Under LUDB's own, no lead spans over 1 mV.
    is_ludb = has_ludb_comments and np.ptp(gains) > 0 and not (gains % 1).any() and np.ptp(signal, 0).max() < 1.001
    is_georgia = re.fullmatch(r"E\d{5}(\.mat)?", name) and (gains == 4880).all()
    if is_ludb or is_georgia:
        signal[:] = np.round(signal * gains + layout.baseline) / 1000
