"""Cohort tables, as CSV, TSV or xlsx: a row for each recording, with its file, subject and label."""

import csv
import io
import os
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import time, timedelta
from pathlib import Path
from typing import Any

from ecgrepro.errors import InputError, naming, warn
from ecgrepro.io import limits
from ecgrepro.io.cohort_times import TypedSpan, TypedTime, settled_spans, typed_time
from ecgrepro.io.finding import as_typed, is_there, near_matches
from ecgrepro.io.headings import REQUIRED, Named, find_columns, header_tests
from ecgrepro.io.leads import split_names
from ecgrepro.io.text import fold, parse_number, parse_rate, plain_digits, read_text, trim

MATCHED = "read from"
_SPAN = ("start", "end")
_TIMES = (*_SPAN, "beat_start", "beat_end", "p_start", "p_end")
_PLAIN_DECIMAL = re.compile(r"([.,])(?:\d{1,2}(?!\d)|\d{4}|(?<=\b0[.,])\d|(?<=\d{4}[.,])\d)")
_SPLITS = {"": "", "a": "a", "b": "b", "test": "test"} | dict.fromkeys(("train", "training", "learning"), "train")
# Each row with its line number.
Rows = list[tuple[int, list[str]]]
_MOST_ROWS = 200_000
_SHORTEST_SPAN = 0.1  # seconds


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
    unfit: str = ""  # why the study's method does not apply, if a check of its premises has ruled it out
    p_start: float | None = None
    p_end: float | None = None
    site: str = ""  # the label as it was typed, where that says more than a side

    def span(self, seconds: float) -> tuple[float, float]:
        """The row's window, in s of a file that lasts `seconds`."""
        start, end = self.start or 0, seconds if self.end is None else self.end
        if not 0 <= start < end <= seconds + 1:
            raise InputError(f"start and end must be seconds, in that order, within its {seconds:g} s")
        if self.end is not None and end - start < _SHORTEST_SPAN:
            raise InputError("start and end look like fractions of a day; format those cells as [h]:mm:ss")
        return start, min(end, seconds)

    def marked_p(self, seconds: float) -> tuple[float, float]:
        """Return when the marked P wave starts and ends, in a record that lasts `seconds`."""
        start, end = self.p_start, self.p_end
        if start is None or end is None or not (start >= 0 and end <= seconds and 0.03 <= end - start <= 0.3):
            raise InputError(f"p_start and p_end must both be seconds, 0.03 to 0.3 apart, within {seconds:g}")
        return start, end


def read_cohort(
    table: Path,
    root: Path | None = None,
    encoding: str | None = None,
    columns: Named | None = None,
    *,
    needs_labels: bool = True,
) -> tuple[list[Entry], list[str]]:
    """The entries, with files relative to `root` or else the table, and the faults seen in their cells.

    `columns` gives the headings of any columns that would not be recognised, as in {"label": "Ablated at"}.
    """
    required = REQUIRED if needs_labels else ("file", "subject")
    with naming(table):
        readings = (read_sheet(table, is_header, encoding) for is_header in header_tests(columns or {}, required))
        if not (rows := next(filter(None, readings), [])):
            raise InputError(
                f"no header row found; it needs the columns {', '.join(required)}, or --column to say which they are"
            )
        (_, header), *body = rows
        places = find_columns(header, columns or {}, required)
    entries, faults = [], []
    with_colons: list[tuple[Entry, TypedSpan]] = []
    times = [cells[at] for _, cells in body for name, at in places.items() if name in _TIMES and at < len(cells)]
    decimal_marks = {found[1] for cell in times if (found := _PLAIN_DECIMAL.search(plain_digits(cell)))}
    for line, cells in body:
        if cells == header:
            continue
        row = {"label": ""} | {name: cells[at] if at < len(cells) else "" for name, at in places.items()}
        if _is_filler(row):
            warn(f"line {line} names no recording, subject or label, and is passed over")
            continue
        path = as_typed(root or table.parent, row["file"])
        # An accent typed as a character of its own must not make a second subject.
        subject, label = (unicodedata.normalize("NFC", row[name]) for name in ("subject", "label"))
        entry = Entry(row["file"], str(path), subject, label, units=row.get("units") or None, line=line)
        if root is None:
            _match_file(entry, table)
        if any(cells[len(header) :]):
            faults.append(row_fault(entry, "more cells than the header has; quote text that holds the delimiter"))
        typed: dict[str, TypedTime] = {}
        for name in ("rate", "leads", "split", *_TIMES):
            if fold(cell := row.get(name, "")) in ("", "na", "n_a", "nan"):
                continue
            heading = fold(header[places[name]])
            try:
                if name in _SPAN and ":" in cell:
                    typed[name] = typed_time(cell, heading)
                else:
                    setattr(
                        entry, name, _parse(name, _ungrouped(cell, decimal_marks) if name in _SPAN else cell, heading)
                    )
            except InputError as error:
                faults.append(row_fault(entry, f"{name}: {error}; correct the cell, or leave it empty"))
        if typed:
            span = typed.get("start", entry.start), typed.get("end", entry.end)
            with_colons.append((entry, TypedSpan(Path(entry.path), entry.rate, span)))
        entries.append(entry)
    for (entry, _), settled in zip(with_colons, settled_spans([span for _, span in with_colons]), strict=True):
        if isinstance(settled, InputError):
            faults.append(row_fault(entry, str(settled)))
        else:
            entry.start, entry.end = settled
    if not entries:
        raise InputError(f"{table}: the table has a header but no rows")
    return entries, faults


def row_fault(entry: Entry, problem: str) -> str:
    """With the row's line, and its file unless the problem starts with that."""
    is_named = not entry.file or problem.startswith((entry.file, entry.path))
    return f"line {entry.line}: {problem}" + ("" if is_named else f" [{entry.file}]")


def _is_filler(row: dict[str, str]) -> bool:
    """Totals, units, or a numbered row that was never filled in. Units of ms would change what the times mean."""
    is_blank = not row["subject"] and not row["label"] and fold(row["file"]) in ("", "total", "totals", "sum")
    return is_blank and "ms" not in map(fold, row.values())


def _match_file(entry: Entry, table: Path) -> None:
    if entry.file and not is_there(Path(entry.path)):
        fitting = [path for path in near_matches(table.parent, entry.file) if path != table]
        if len(fitting) == 1:
            entry.path = str(fitting[0])
            entry.notes.append(f"{MATCHED} {os.path.relpath(entry.path, table.parent)}")


def _ungrouped(cell: str, decimal_marks: set[str]) -> str:
    """Settle whether a time such as '1,200' has thousands or decimals, by the marks in the table's other times."""
    grouped = re.fullmatch(r"\s*[1-9]\d{0,2}([.,])\d{3}\s*s?\s*", plain_digits(cell))
    if not grouped or grouped[1] in decimal_marks or (grouped[1] == "." and not decimal_marks):
        return cell
    if not decimal_marks:
        raise InputError(f"'{cell}' may hold a thousands separator; write the number without one, or with a point")
    return cell.replace(grouped[1], "")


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


def part_of(entries: list[Entry], part: str) -> list[Entry]:
    """`part` is such as "2of3": every third entry, from the second on."""
    number, count = map(int, part.split("of"))
    return entries[number - 1 :: count]


def read_sheet(path: Path, is_header: Callable[[list[str]], bool], encoding: str | None = None) -> Rows:
    """The header row and the non-empty rows under it; titles above it are passed over.

    The delimiter, or the worksheet, is the one under which a header is found. Empty if none is.
    """
    limits.check_bytes(path, limits.MAX_TABLE_BYTES)
    if path.suffix.lower() in (".xls", ".ods"):
        raise InputError("this spreadsheet format is not read; save it as .xlsx or CSV")
    is_workbook = zipfile.is_zipfile(path) or path.suffix.lower() == ".xlsx"
    readings = _worksheets(path) if is_workbook else _delimited(read_text(path, encoding))
    tables = {}
    for name, rows in readings.items():
        filled = [(line, cells) for line, cells in rows if any(cells)]
        start = next((i for i, (_, cells) in enumerate(filled) if is_header(cells)), None)
        if start is not None:
            tables[name] = filled[start:]
    if is_workbook and len(tables) > 1:
        raise InputError(f"the sheets {', '.join(tables)} each hold a table; keep one")
    return max(tables.values(), key=lambda table: len(table[0][1]), default=[])


def _delimited(text: str) -> dict[str, Rows]:
    readings = {}
    for delimiter in "\t;,|\N{ARABIC COMMA}\N{ARABIC SEMICOLON}":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            readings[delimiter] = [(reader.line_num, [trim(cell) for cell in cells]) for cells in reader]
        except csv.Error as error:
            raise InputError(f"line {reader.line_num}: {error}") from None
    return readings


def _worksheets(path: Path) -> dict[str, Rows]:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > 16 * limits.MAX_TABLE_BYTES:
                raise InputError(f"unpacks to over {16 * limits.MAX_TABLE_BYTES // 2**20} MB")
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # notes on styles and validation rules
            sheets = {}
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True):
                sheet.reset_dimensions()  # some programs write a wrong size, which would hide rows
                rows = zip(range(1, _MOST_ROWS), sheet.iter_rows(), strict=False)
                sheets[sheet.title] = [(line, [_shown(cell) for cell in cells]) for line, cells in rows]
            return sheets
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a damaged file
        raise InputError(f"not a readable .xlsx workbook ({type(error).__name__})") from None


def _shown(cell: Any) -> str:
    """As the spreadsheet shows it: 7 under the format 000 is the id 007."""
    value = cell.value
    if isinstance(value, int | float) and value == int(value):
        return str(int(value)).zfill(len(cell.number_format) if re.fullmatch("0+", cell.number_format) else 1)
    if isinstance(value, timedelta):  # a duration, which no time of day must be taken for
        return f"{value.days} days, {value - timedelta(value.days)}"
    if isinstance(value, time) and "s" not in cell.number_format.lower():  # Excel takes a typed 1:30 for hours
        return f"{value.hour}:{value.minute:02}" if not value.second else str(value)
    return "" if value is None else trim(str(value))
