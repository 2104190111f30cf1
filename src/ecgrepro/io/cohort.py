"""Cohort tables: a row a recording, with its file, subject and label."""

import os
import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path

from ecgrepro.errors import InputError, naming, suggestion, warn
from ecgrepro.io.leads import split_names
from ecgrepro.io.sheets import read_sheet
from ecgrepro.io.text import fold, parse_number, parse_rate

REQUIRED = ("file", "subject", "label")
# In order of preference, should a table have two.
_HEADINGS = {
    "file": ("file", "file_name", "filename", "path", "file_path", "فایل"),
    "subject": ("subject", "subject_id", "patient_id", "patient", "بیمار"),
    "label": ("label", "class", "برچسب"),
    "rate": ("rate", "rate_hz", "fs", "sampling_rate", "sample_rate"),
    "units": ("units", "unit"),
    "leads": ("leads", "lead_names"),
    "split": ("split",),
    "start": ("start", "start_s", "start_ms"),
    "end": ("end", "end_s", "end_ms"),
    "beat_start": ("beat_start", "beat_start_s", "beat_start_ms"),
    "beat_end": ("beat_end", "beat_end_s", "beat_end_ms"),
    "note": ("note", "notes", "comment"),
}
_SPLITS = {"": "", "a": "a", "b": "b", "test": "test"} | dict.fromkeys(("train", "training", "learning"), "train")


@dataclass
class Entry:
    """One row. The fields from `record` to `notes` are filled in when the cohort is checked."""

    file: str
    path: str
    subject: str = ""
    label: str = ""
    split: str = ""
    rate: float | None = None
    units: str | None = None
    beat_start: float | None = None
    beat_end: float | None = None
    line: int = 0
    record: str = ""
    recording: str = ""
    sha256: str = ""
    notes: list[str] = field(default_factory=list)
    leads: list[str] | None = None
    start: float | None = None
    end: float | None = None

    def span(self, seconds: float) -> tuple[float, float]:
        """The row's window, in s of a file that lasts `seconds`."""
        start, end = self.start or 0, seconds if self.end is None else self.end
        if not 0 <= start < end <= seconds + 1:
            raise InputError(f"start and end must be seconds, in that order, within its {seconds:g} s")
        return start, min(end, seconds)


def read_cohort(table: Path, root: Path | None = None, encoding: str | None = None) -> tuple[list[Entry], list[str]]:
    """The entries, with files relative to `root` or else the table, and the faults seen in their cells."""
    with naming(table):
        rows = read_sheet(table, _is_header, encoding)
        if not rows:
            raise InputError(f"no header row found; it needs the columns {', '.join(REQUIRED)}")
        (_, header), *body = rows
        columns = _columns(header)
        if not body:
            raise InputError("the table has a header but no rows")
    entries, faults = [], []
    for line, cells in body:
        if cells == header:
            continue
        if any(cells[len(header) :]):
            faults.append(f"line {line}: more cells than the header has; quote text that holds the delimiter")
        row = {name: cells[at] if at < len(cells) else "" for name, at in columns.items()}
        path = _find(root or table.parent, row["file"])
        # An accent typed as a character of its own must not make a second subject.
        subject, label = (unicodedata.normalize("NFC", row[name]) for name in ("subject", "label"))
        entry = Entry(row["file"], str(path), subject, label, units=row.get("units") or None, line=line)
        for name in ("rate", "leads", "split", "start", "end", "beat_start", "beat_end"):
            try:
                if fold(row.get(name, "")) not in ("", "na", "n_a", "nan"):
                    setattr(entry, name, _parse(name, row[name], fold(header[columns[name]])))
            except InputError as error:
                faults.append(f"line {line}: {name}: {error}")
        entries.append(entry)
    return entries, faults


def _is_header(cells: list[str]) -> bool:
    names = set(map(fold, cells))
    return sum(not names.isdisjoint(_HEADINGS[name]) for name in REQUIRED) >= 2


def _columns(header: list[str]) -> dict[str, int]:
    folded = [fold(cell) for cell in header]
    columns = {}
    for name, spellings in _HEADINGS.items():
        if found := next((spelling for spelling in spellings if spelling in folded), None):
            if folded.count(found) > 1:
                raise InputError(f"the column '{found}' appears twice")
            columns[name] = folded.index(found)
    if missing := [name for name in REQUIRED if name not in columns]:
        raise InputError(f"the column '{missing[0]}' is missing (found {', '.join(filter(None, header))})")
    for at, cell in enumerate(header):
        if cell and at not in columns.values():
            warn(f"the column '{cell}' is not used{suggestion(cell, set(_HEADINGS) - set(columns))}")
    return columns


def _parse(name: str, cell: str, heading: str) -> str | float | list[str] | None:
    if name == "leads":
        return None if cell.isdecimal() else split_names(cell)  # '12' only counts them
    if name == "split":
        if fold(cell) not in _SPLITS:
            raise InputError(f"'{cell}' is neither train nor test")
        return _SPLITS[fold(cell)]
    return parse_rate(cell) if name == "rate" else _seconds(cell, "ms" if heading.endswith("_ms") else "s")


def _seconds(cell: str, unit: str) -> float:
    if typed := re.fullmatch(r"(.*\d)\s*(m?s)", cell):
        cell, unit = typed.groups()
    if unit == "ms" and re.fullmatch(r"[1-9][.,]\d{3}", cell):
        raise InputError(f"'{cell}' ms may hold a thousands separator; write the number without one")
    return parse_number(cell) / (1000 if unit == "ms" else 1)


def _find(root: Path, typed: str) -> Path:
    """As typed if that exists; else with Windows' backslashes, and macOS' decomposed accents."""
    slashed = typed.replace("\\", "/")
    spellings = [typed, slashed, *(unicodedata.normalize(form, slashed) for form in ("NFC", "NFD"))]
    return next((root / name for name in spellings if os.path.exists(root / name)), root / slashed)  # noqa: PTH110
