"""CSV or text with a column a lead, and perhaps a title, a header, a row of units and a time column."""

import csv
import io
import re
import unicodedata
from pathlib import Path

import numpy as np

from ecgrepro.errors import InputError, warn
from ecgrepro.io import limits
from ecgrepro.io.leads import millivolts_per
from ecgrepro.io.record import Record
from ecgrepro.io.samples import MISSING, SPACES, is_number, parse_block, split_cells, voltage_scales
from ecgrepro.io.text import decode_export, fold, parse_rate, trim

_HEAD_LINES = 200
_DELIMITERS = ("\t", ";", "|", ",", SPACES)
# Such a line is never taken for the header, or a name would become a lead's.
_PERSONAL = re.compile(r"\W*(patient|name|surname|dob|born|birth|date)", re.IGNORECASE)
_TIME = {"t", "time", "times", "elapsed_time", "timestamp", "s", "sec", "seconds", "ms", "زمان"}
_INDEX = {"sample", "samples", "sample_number", "index", "idx", "n", "no", "row", "unnamed_0"}
_SECONDS_PER = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3, "milliseconds": 1e-3}
_RATE = re.compile(
    r"(?:\bfs|sampl\w*[ _]*(?:rate|freq\w*))\W*?(?:\(hz\))?[\s:=,;\"]+(\d+(?:[.,]\d+)?\s*(?:khz)?)", re.I
)


def read(path: Path, rate: float | None, units: str | None) -> Record:
    text = _without_text_columns(decode_export(path.read_bytes()))
    *head, rest = [*text.split("\n", _HEAD_LINES), ""][: _HEAD_LINES + 1]
    start, delimiter = _find_numbers(head)
    block = _without_empty_tail("\n".join([*head[start:], rest]))
    values = parse_block(block, delimiter, start + 1)
    if values.shape[1] == 1 and re.search(r"\n[ \t]*\n", block):
        raise InputError("an empty line among the samples may be a gap; write NaN there, or remove it")
    if not start and _only_numbers_the_columns(split_cells(head[0], delimiter)):
        values = values[1:]
    labels, stated = _header(head[:start], delimiter, values)

    named = _RATE.search("\n".join(head[:start]))
    fs = parse_rate(named[1]) if named else None
    leads = []
    for column, label in enumerate(labels):
        if fold(label) in _TIME:
            values = values[~np.isnan(values).all(axis=1)]
            fs = _rate_from_times(values[:, column], stated[column], fs or rate) or fs
        elif not _is_filler(label, values[:, column]):
            leads.append(column)
    fs = fs or rate
    if fs is None:
        raise InputError("the sampling rate is not stated; give the rate in Hz, or add a 'time (s)' column")
    scales = voltage_scales([labels[c] or f"column {c + 1}" for c in leads], [stated[c] for c in leads], units)
    kept = [leads[position] for position in scales]
    return Record(values[:, kept] * list(scales.values()), fs, [labels[column] for column in kept])


def _without_text_columns(text: str) -> str:
    """Drop columns, such as notes or clock times, that are text all the way down the opening rows."""
    lines = [line for line in text[:100_000].split("\n")[:_HEAD_LINES] if line.strip()][-21:-1]
    delimiter = next((mark for mark in _DELIMITERS[:-1] if len(lines) == 20 and all(mark in x for x in lines)), None)
    rows = [split_cells(line, delimiter) for line in lines] if delimiter else []
    columns = list(zip(*rows, strict=False))
    kept = [i for i, cells in enumerate(columns) if any(map(is_number, cells)) or set(cells) <= set(MISSING)]
    if not delimiter or len(kept) in (0, len(columns)):
        return text
    warn(f"column {', '.join(str(i + 1) for i in range(len(columns)) if i not in kept)} holds text, and is left out")
    cut = io.StringIO()
    cells = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    narrowed = ([row[i] for i in kept] if len(row) == len(columns) else row for row in cells)
    csv.writer(cut, delimiter=delimiter, lineterminator="\n").writerows(narrowed)
    return cut.getvalue()


def _without_empty_tail(block: str) -> str:
    end = block.find("\n", len(block.rstrip(' \t\n,;"')))
    return block if end < 0 else block[:end]


def _is_numeric(line: str, delimiter: str) -> bool:
    cells = split_cells(line, delimiter)
    return any(is_number(c) or c.lower() == "nan" for c in cells) and all(
        is_number(cell) or cell in MISSING for cell in cells
    )


def _find_numbers(lines: list[str]) -> tuple[int, str]:
    """The first line of samples, and the delimiter."""
    for start, line in enumerate(lines):
        following = [later for later in lines[start : start + 4] if later.strip(' \t,;"')]
        for delimiter in _DELIMITERS:
            if delimiter != SPACES and delimiter not in line:
                continue
            if not _is_numeric(line, delimiter):
                continue
            if delimiter == "," and _commas_are_decimal(lines[:start], lines[start:]):
                delimiter = SPACES
            # A lone number above wider rows is a title, such as a year.
            widths = [len(split_cells(later, delimiter)) for later in following]
            if widths[0] > 1 or max(widths) == 1:
                return start, delimiter
    raise InputError("no columns of numbers found; not a signal in a format that ecgrepro reads")


def _commas_are_decimal(above: list[str], rows: list[str]) -> bool:
    """Whether rows such as '0,12' are one column, not two."""
    if not all(re.fullmatch(r"\s*(-?\d+(,\d+)?)?\s*", row) for row in rows):
        return False
    header = next((line for line in reversed(above) if line.strip()), None)
    if header is None:
        raise InputError(f"'{rows[0]}' may be one number or two; add a header row that names the columns")
    return "," not in header or fold(header).startswith("unit_")


def _only_numbers_the_columns(cells: list[str]) -> bool:
    """The header that pandas writes for unnamed columns: 0,1,2."""
    named = [cell for cell in cells if cell]
    return len(cells) > 1 and named == [str(number) for number in range(len(named))]


def _header(lines: list[str], delimiter: str, values: np.ndarray) -> tuple[list[str], list[str]]:
    """Each column's name and unit; empty where the file gives none."""
    width = values.shape[1]
    rows = [
        _header_cells(line, delimiter, width) for line in lines if line.strip(' \t,;"') and not _PERSONAL.match(line)
    ]
    rows = [row for row in rows[-2:] if len(row) == width] if rows and len(rows[-1]) == width else []
    if not rows:
        if any(line.strip() for line in lines):
            warn(f"no line above the samples names all {width} columns, so they are numbered")
        return [""] * width, [""] * width
    if any(map(is_number, rows[-1])) and (bad := next(c for c in [*rows[-1], ""] if not is_number(c))):
        raise InputError(f"line {len(lines)}: '{bad[:30]}' is not a number")
    last = [cell.strip("()[]-") for cell in rows[-1]]
    if len(rows) == 2 and any(map(millivolts_per, last)):
        return rows[0], last
    labels, units = zip(*map(_split_unit, rows[-1]), strict=True)
    return list(labels), list(units)


def _header_cells(line: str, delimiter: str, width: int) -> list[str]:
    line = line.lstrip("#% ")
    if delimiter == SPACES:
        cells = [line] if width == 1 else re.findall(r"\S+(?:\s+[(\[]\S*[)\]])?", line)
    else:
        cells = split_cells(line, delimiter)
    cells = [unicodedata.normalize("NFKC", trim(cell)).strip("'\"") for cell in cells]
    return [*cells, ""] if len(cells) == width - 1 and cells[-1] and width > 2 else cells


def _split_unit(cell: str) -> tuple[str, str]:
    bracketed = re.fullmatch(r"(.*?)\s*[(\[]\s*(.*?)\s*[)\]]", cell)
    if bracketed:
        return bracketed[1], bracketed[2]
    suffixed = re.fullmatch(r"(.+?)[\s_/]+(\S[vV]|m?s|sec)", cell, re.IGNORECASE)
    if suffixed and (millivolts_per(suffixed[2]) or suffixed[2].lower() in _SECONDS_PER):
        return suffixed[1], suffixed[2]
    return cell, cell if cell.lower() in _SECONDS_PER else ""


def _is_filler(label: str, column: np.ndarray) -> bool:
    """A row counter, or the empty column after a trailing delimiter."""
    if fold(label) in _INDEX or (not fold(label) and np.isnan(column).all()):
        return True
    steps = np.diff(column)
    if len(steps) > 10 and (steps > 0).all():
        if not fold(label) and (steps == 1).all():
            return True
        raise InputError(f"the column '{label}' only rises, so it is no lead; if it is time, name it 'time (s)'")
    return False


def _rate_from_times(times: np.ndarray, unit: str, expected: float | None) -> float | None:
    if len(times) < 2:
        return None
    step = (times[-1] - times[0]) / (len(times) - 1)
    if not step > 0 or not (np.abs(np.diff(times) - step) < 0.75 * step).all():
        raise InputError("the time column is not evenly spaced; rows are missing, repeated or too rounded")
    if unit and unit.lower() not in _SECONDS_PER:
        raise InputError(f"time is in '{unit}'; use s or ms")
    if not unit and step == 1:
        return None  # milliseconds, or a sample counter
    # The accepted rates span less than a factor of 1,000, so only one of s and ms can fit.
    seconds_per = _SECONDS_PER[unit.lower()] if unit else 1.0 if step <= 1 / limits.MIN_RATE else 1e-3
    fs = 1 / (step * seconds_per)
    # Rounded time stamps give the rate only to this precision.
    doubt = fs * (np.ptp(np.diff(times)) / (times[-1] - times[0]) + 1e-9)
    return next((float(r) for r in (expected, round(fs)) if r and abs(r - fs) <= doubt), float(fs))
