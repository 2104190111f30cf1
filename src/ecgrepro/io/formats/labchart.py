"""Exports of ADInstruments LabChart, as text and for MATLAB."""

import re
from pathlib import Path

import numpy as np

from ecgrepro.errors import InputError, warn
from ecgrepro.io.samples import MISSING, check_count, is_number, parse_block, split_cells
from ecgrepro.io.source import Channel, Source, from_columns
from ecgrepro.io.table_layout import HEAD_LINES
from ecgrepro.io.text import decode_export, parse_number, plain_digits
from ecgrepro.io.times import rate_from_interval

_CHECKED_ROWS = 200
_TIME_UNITS = (1, 1e3, 1e6, 1 / 60)  # in a second
_EMPTY = "no samples"


def describe(path: Path) -> Source:
    text = plain_digits(decode_export(path.read_bytes()))
    above, block, *later = re.split(r'^(?= *"?Interval=)', text, flags=re.MULTILINE | re.IGNORECASE)
    _warn_of_blocks(1 + len(later))
    delimiter = next((mark for mark in ";," if re.match(f'[^=]*="? *{mark}', block)), "\t")
    lines = (above + block).rstrip().split("\n")
    start = max(at + 1 for at, line in enumerate(lines[:HEAD_LINES]) if re.match(r' *"?\w+=', line))
    header = {cells[0].casefold(): cells[1:] for x in lines[:start] if (cells := split_cells(x, delimiter))}
    step, labels = header.get("interval="), header.get("channeltitle=", [])
    while labels and not labels[-1]:
        labels.pop()
    if not step or not labels:
        raise InputError("this LabChart export lacks its Interval or ChannelTitle; export it with the block header")
    number, unit = re.findall(r"^(.*\d)?\s*(.*)$", step[0])[0]
    fs = rate_from_interval(parse_number(number), unit)
    values = _samples(lines[start:], delimiter, len(labels), fs, start + 1)
    ranges, named = (header.get(key, []) + [""] * len(labels) for key in ("range=", "unitname="))
    units = [own.strip("*") or re.sub(r"^[-+±\d.,\s]+", "", span) for own, span in zip(named, ranges, strict=False)]
    channels = [
        Channel(label, unit, fs, len(values), _EMPTY * bool(np.isnan(column).all()))
        for label, unit, column in zip(labels, units, values.T, strict=False)
    ]
    return from_columns(channels, list(values.T))


def from_matlab(arrays: dict[str, np.ndarray], texts: dict[str, list[str]]) -> Source:
    """`data` holds the channels end to end. The other arrays are channels x blocks, count from 1, and -1 is none."""
    if "scaleunits" in arrays:
        raise InputError("this LabChart export holds 16-bit converter steps; export it as floating point")
    data, starts = arrays["data"].ravel(), arrays["datastart"]
    if not len(filled := np.flatnonzero((starts > 0).any(axis=0))):
        raise InputError("this LabChart export holds no samples")
    _warn_of_blocks(len(filled))
    firsts, lasts, rates, unit_numbers = (
        arrays.get(name, np.zeros(starts.shape))[:, filled[0]].tolist()
        for name in ("datastart", "dataend", "samplerate", "unittextmap")
    )
    check_count(min(len(data), int(max(lasts))), int(max(lasts)), "samples")
    columns = [data[int(a) - 1 : int(b)] if a > 0 else data[:0] for a, b in zip(firsts, lasts, strict=True)]
    units, titles = dict(enumerate(texts.get("unittext", []), 1)), texts.get("titles", [""] * len(columns))
    channels = [
        Channel(title, units.get(unit, ""), rate or None, len(column), _EMPTY * (not len(column)))
        for title, unit, rate, column in zip(titles, unit_numbers, rates, columns, strict=True)
    ]
    return from_columns(channels, columns)


def _warn_of_blocks(count: int) -> None:
    if count > 1:
        warn(f"only the first of its {count} blocks is read")


def _samples(lines: list[str], delimiter: str, count: int, fs: float, first_line: int) -> np.ndarray:
    """A row starts with its time and date, if they were exported, and may end with a comment."""
    rows = {
        number: split_cells(cells, delimiter) if '"' in cells else cells.split(delimiter)
        for number, line in enumerate(lines, first_line)
        if (cells := line.partition("#")[0].rstrip(delimiter + " "))
    }
    if not rows:
        raise InputError("truncated: it has a header and no samples")
    # An empty channel changes a row's length, so the time is told by its values, and not by counting the columns.
    listed, stride = list(rows.values()), 1 + len(rows) // _CHECKED_ROWS
    checked = [[cell.strip() for cell in [*row, "", ""]] for row in listed[:-1:stride]]
    skipped = int(_is_time([row[0] for row in checked], stride / fs))
    while _is_text([row[skipped] for row in checked]):
        skipped += 1
    if (widest := max(map(len, listed)) - skipped) > count:
        raise InputError(f"its header names {count} channels, and its rows hold {widest}, or times at another rate")
    if len(rows[last := max(rows)]) < min(map(len, listed[-_CHECKED_ROWS:-1]), default=0):
        raise InputError(f"truncated: line {last} has fewer values than those above it")
    padded = ((row + [""] * count)[skipped : skipped + count] for row in listed)
    return parse_block("\n".join("\t".join(x.strip() or "NaN" for x in row) for row in padded), "\t", first_line)


def _is_text(cells: list[str]) -> bool:
    """Return whether a column holds dates or times of day."""
    return bool(cells) and not any(cell in MISSING or is_number(cell) for cell in cells)


def _is_time(cells: list[str], seconds_apart: float) -> bool:
    steps = np.diff([parse_number(cell) for cell in cells if is_number(cell)])
    steps = steps[steps > -3600]  # seconds since midnight go back once
    if not len(steps) or (steps < 0).any():
        return False
    # A channel may rise throughout too, but not at the clock's pace.
    return bool(np.isclose(steps.mean() / seconds_apart, _TIME_UNITS, rtol=0.1).any())
