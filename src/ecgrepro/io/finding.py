"""Finding the recording that a table's cell means."""

import difflib
import os
import re
import unicodedata
from pathlib import Path, PureWindowsPath

from ecgrepro.io.formats.detect import wfdb_header

# Files that lie beside recordings and hold none.
DOCUMENTS = {*".pdf .png .jpg .jpeg .gif .tif .tiff .doc .docx .xls .xlsx .ods .html .md .yaml .json .zip .ini".split()}
_EXTENSION = re.compile(r"\.[^\W\d_][a-z]{1,3}\d?$")


def as_typed(root: Path, typed: str) -> Path:
    """As typed if that exists; else with Windows' backslashes, and macOS' decomposed accents."""
    slashed = typed.replace("\\", "/")
    spellings = [typed, slashed, *(unicodedata.normalize(form, slashed) for form in ("NFC", "NFD"))]
    return next((root / name for name in spellings if os.path.exists(root / name)), root / slashed)  # noqa: PTH110


def is_there(path: Path) -> bool:
    """A WFDB record is there under its bare name."""
    return any(map(os.path.exists, (str(path), f"{path}.hea")))


def near_matches(root: Path, typed: str) -> list[Path]:
    """The recordings whose path differs only in letter case or, failing that, in its extension.

    Of a full Windows path, which the table brought from another computer, the longest ending that fits counts.
    """
    text = typed.strip('"')  # as Windows' "Copy as path" gives it
    parts = Path(text.replace("\\", "/")).parts
    for start in range(1, len(parts)) if PureWindowsPath(text).drive else range(len(parts[:1])):
        *steps, name = parts[start:]
        folders = [root]
        for step in steps:
            folders = [found for folder in folders for found in _subfolders(folder, step)]
        files = [path for folder in folders for path in _listing(folder) if path.suffix.lower() not in DOCUMENTS]
        wanted = _key(name)
        same = [path for path in files if _key(path.name) == wanted]
        alike = [path for path in files if _EXTENSION.sub("", _key(path.name)) in (wanted, _EXTENSION.sub("", wanted))]
        if found := [path for path in same or alike if path.is_file()]:
            return without_companions(found)
    return []


def without_companions(files: list[Path]) -> list[Path]:
    """One file for each recording: of WFDB's the header, and of CardioLab's the samples."""
    headers = {header.with_suffix("") for path in files if path.suffix and (header := wfdb_header(path))}
    headers &= {path.with_suffix("") for path in files if path.suffix.lower() == ".hea"}
    own_formats = (".hea", ".csv", ".txt", ".xml", ".edf", ".dcm", ".scp")
    return [
        path
        for path in files
        if path.suffix.lower() != ".inf" and (path.with_suffix("") not in headers or path.suffix.lower() in own_formats)
    ]


def missing_hint(root: Path, typed: str, taken: set[str]) -> str:
    """A likely fix for a file that is not there. `taken` are the paths that other rows name."""
    if fitting := near_matches(root, typed):
        return f"it could be {' or '.join(repr(os.path.relpath(path, root)) for path in fitting)}; write one in full"
    path = as_typed(root, typed)
    nearby = [*_listing(path.parent), *(file for folder in _listing(root) for file in _listing(folder))]
    free = {_key(file.name): file for file in reversed(nearby) if str(file) not in taken and file.is_file()}
    if nearest := difflib.get_close_matches(_key(path.name), list(free), n=1, cutoff=0.7):
        return f"did you mean '{os.path.relpath(free[nearest[0]], root)}'?"
    return "give its path from the table's folder"


def _subfolders(folder: Path, name: str) -> list[Path]:
    if os.path.isdir(folder / name):  # noqa: PTH112
        return [folder / name]
    return [path for path in _listing(folder) if _key(path.name) == _key(name)]


def _listing(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except (OSError, ValueError):
        return []


def _key(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
