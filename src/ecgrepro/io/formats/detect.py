"""Telling a file's format by its content. A format's module, and so its library, is imported only when needed."""

import re
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from ecgrepro.errors import InputError
from ecgrepro.io import limits
from ecgrepro.io.source import Source
from ecgrepro.io.text import peek

# The module, the format's name, and how its files start.
_SIGNATURES = (
    ("ishne", "ISHNE", rb"ISHNE1\.0|ANN  1\.0"),
    ("dicom", "DICOM", rb".{128}DICM|DICM\x02\0|[\x02\x08]\0[\0-\x20]\0(?:[A-Z]{2}.\0|.\0\0\0)"),
    ("edf", "BDF", rb"\xffBIOSEMI"),
    ("edf", "EDF", rb"0 {7}[^\n]{248}"),
    ("scp", "SCP-ECG", rb".{16}SCPECG|.{8}\0\0..\0\0.{8}\0\0..\0\0\x07\0\0\0"),
    ("arrays", "NumPy array", rb"\x93NUMPY"),
    ("matlab", "MATLAB", rb"MATLAB \d\.\d MAT-file|.{124}(?:\0\x01IM|\x01\0MI)"),
    ("npz", "NumPy archive", rb"PK\x03\x04"),
)
_TEXT_EXPORTS = (
    ("carto", "CARTO text", r"\s*ECG_Export"),
    ("labchart", "LabChart text", r'(?s:.*?)(?<![^\r\n])"?Interval="?[\t,; ]+"?\d[^\r\n]*[\s,;]+"?\w+='),
    ("biopac", "AcqKnowledge text", r'(?s:.*?sec/sample.*?)[\r\n]"?\d+ channel'),
)
_COLUMNS = "text columns"
# By the name only if the content tells nothing, so that a damaged file is reported as what it was.
_SUFFIXES = {".dcm": ("dicom", "DICOM"), ".edf": ("edf", "EDF"), ".bdf": ("edf", "BDF"), ".mat": ("matlab", "MATLAB")}
_NOT_READ = {
    b"%PDF": "is a PDF, which holds a picture of the ECG; export the samples",
    b"\x89PNG": "is a picture; export the samples",
    b"\xff\xd8\xff": "is a picture; export the samples",
    b"\x1f\x8b": "is compressed; unpack it first",
    b"\xd0\xcf\x11\xe0": "is an Office file; save it as CSV",
}


def reader_for(path: Path, rate: float | None) -> tuple[str, Callable[[], Source]]:
    """The format's name, and the call that describes the file."""

    def reader(module: str, name: str, *arguments: object) -> tuple[str, Callable[[], Source]]:
        return name, lambda: import_module(f"ecgrepro.io.formats.{module}").describe(*arguments)

    if header := wfdb_header(path):
        return reader("wfdb_pair", "WFDB", header, rate)
    if not path.is_file():
        raise InputError("is a folder, not a recording" if path.is_dir() else "no such file")
    with path.open("rb") as file:
        raw = file.read(256)
    if not raw:
        raise InputError("the file is empty")
    for module, name, signature in _SIGNATURES:
        if re.match(signature, raw, re.DOTALL):
            return reader(module, name, path)
    if cause := next((cause for mark, cause in _NOT_READ.items() if raw.startswith(mark)), None):
        raise InputError(cause)

    limits.check_bytes(path, limits.MAX_SIGNAL_BYTES)
    start, suffix = peek(path), path.suffix.lower()
    if pair := _cardiolab_pair(path):
        return reader("cardiolab", "CardioLab text", *pair)
    if start.lstrip().startswith("<"):
        return reader("cart_xml", "XML", path)
    if re.search(r"(?:^|[\r\n])\s*\[header\]", start, re.IGNORECASE):
        return reader("bard", "Bard text", path)
    if re.search(r"#\s*OpenSignals Text File", start, re.IGNORECASE):
        return reader("opensignals", "OpenSignals text", path)
    for module, name, opening in _TEXT_EXPORTS:
        if re.match(opening, start.removeprefix("\ufeff"), re.IGNORECASE):
            return reader(module, name, path)
    if suffix in _SUFFIXES and ("\0" in start or "\n" not in start[:256]):
        return reader(*_SUFFIXES[suffix], path)
    if suffix == ".inf" or (suffix == ".dat" and "\0" in start):
        raise InputError(f"needs {path.stem}{'.txt' if suffix == '.inf' else '.hea'} beside it")
    return reader("columns", _COLUMNS, path, rate)


def is_plain_text(path: Path) -> bool:
    """Return whether a file is text, and in none of the formats that have a reader of their own."""
    try:
        return reader_for(path, None)[0] == _COLUMNS and "\0" not in peek(path)
    except (InputError, OSError):
        return False


def source_files(path: Path) -> list[Path]:
    """Every file that reading `path` opens."""
    from ecgrepro.io.formats.wfdb_header import signal_files

    if header := wfdb_header(path):
        return [header, *signal_files(header)]
    return _cardiolab_pair(path) or [path]


def wfdb_header(path: Path) -> Path | None:
    if path.suffix.lower() in (".hea", ".dat", ".mat"):
        return _sibling(path, ".hea")
    bare = Path(f"{path}.hea")
    return bare if bare.is_file() and not path.is_file() else None


def _sibling(path: Path, suffix: str) -> Path | None:
    return next((p for p in (path.with_suffix(suffix), path.with_suffix(suffix.upper())) if p.is_file()), None)


def _cardiolab_pair(path: Path) -> list[Path] | None:
    if path.suffix.lower() not in (".txt", ".inf"):
        return None
    samples, description = _sibling(path, ".txt"), _sibling(path, ".inf")
    return [samples, description] if samples and description else None
