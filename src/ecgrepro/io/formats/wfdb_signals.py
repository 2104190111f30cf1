"""WFDB signal files. wfdb decodes all but the commonest kinds, from a header that says only how they are stored."""

import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ecgrepro.io.formats.wfdb_header import Signal

_BITS_STORED = {"8": 8, "80": 8, "16": 16, "61": 16, "160": 16, "24": 24, "32": 32, "212": 12}
_THREE_IN_A_WORD = ("310", "311")
_FLAC = ("508", "516", "524")
# A gap is the lowest value that a format can hold.
_GAP_BITS = _BITS_STORED | {"8": 64, "310": 10, "311": 10, "508": 8, "516": 16, "524": 24}
FORMATS = frozenset(_GAP_BITS)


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
