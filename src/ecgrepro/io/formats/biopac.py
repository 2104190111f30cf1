"""Text exports of BIOPAC AcqKnowledge."""

import re
from pathlib import Path

from ecgrepro.errors import InputError
from ecgrepro.io.samples import check_count, is_number, parse_block, split_cells
from ecgrepro.io.source import Channel, Source, from_columns
from ecgrepro.io.text import decode_export, parse_count, parse_number, plain_digits
from ecgrepro.io.times import SECONDS_PER, rate_from_interval

_OPENING = re.compile(
    r'^"?(\d[^\s"]*?) *([^\s\d]*sec)/sample.*\n(?:.*\n)*?"?(\d+) channel.*\n', re.MULTILINE | re.IGNORECASE
)
_COLUMN = re.compile(r"\bCH\d+\b", re.IGNORECASE)
_MOST_NOTES = 10
_NAMED_COUNT = re.compile(r"(\d[\d., ']*?) ?[^\W\d]{4,}")  # such as '2500 samples'


def describe(path: Path) -> Source:
    text = plain_digits(decode_export(path.read_bytes()))
    if not (found := _OPENING.search(text)):
        raise InputError("this AcqKnowledge export states no time between samples")
    count, fs = int(found[3]), rate_from_interval(parse_number(found[1]), found[2])
    lines = text[found.end() :].rstrip("\n").split("\n")
    described = [line.strip(' \t,;"') for line in lines[: 2 * count]]
    cells = _cells([line for line in lines[2 * count :] if line.strip(' \t,;"')], count)
    stated = _counts(cells[0], len(cells) - 1, count)
    samples = [row[-count:] for row in cells[bool(stated) :]]
    first_line = text.count("\n", 0, found.end()) + len(lines) - len(samples) + 1
    values = parse_block("\n".join("\t".join(x.strip() or "NaN" for x in row) for row in samples), "\t", first_line)
    lengths = stated or [len(values)] * count
    check_count(len(values), max(lengths), "samples")
    channels = [
        Channel(label, unit, fs, len(values), "" if length == len(values) else "at another rate")
        for label, unit, length in zip(described[::2], described[1::2], lengths, strict=True)
    ]
    return from_columns(channels, list(values.T))


def _cells(lines: list[str], count: int) -> list[list[str]]:
    """Return the rows under the columns' names: the time, if it was exported, and then a cell for each channel."""
    lines = lines[next((at for at, line in enumerate(lines[:_MOST_NOTES]) if _COLUMN.search(line)), 0) :]
    if len(lines) < 3:
        raise InputError("truncated: it has a header and no samples")
    delimiter = next((mark for mark in "\t;," if mark in lines[0]), "\t")
    rows = [split_cells(line, delimiter) if '"' in line else line.split(delimiter) for line in lines]
    places = [at for at, name in enumerate(rows[0]) if _COLUMN.fullmatch(name.strip())]
    if len(places) != count:
        width = max(count, *(at + 1 for at, cell in enumerate(rows[0]) if cell.strip()))
        places = list(range(width - count, width))
    elif any(name.strip().casefold() in SECONDS_PER for name in rows[0][places[0] :]):
        raise InputError("its columns were rearranged, so the header no longer says which channel each is")
    places = [0] * bool(places[0]) + places
    start = next((at for at, row in enumerate(rows) if any(re.match(r" *-?\d", cell) for cell in row)), 0)
    return [[row[at] if at < len(row) else "" for at in places] for row in rows[start:]]


def _counts(row: list[str], rows_below: int, count: int) -> list[int]:
    """Return each channel's number of samples if this row states them, as the first one may; or else nothing."""
    cells = [cell.strip() for cell in row[-count:]]
    if all(named := [_NAMED_COUNT.fullmatch(cell) for cell in cells]):
        return [parse_count(found[1]) for found in named if found]
    has_no_time = len(row) > count and not row[0].strip()
    if not all(is_number(cell) and "inf" not in cell.lower() for cell in cells):
        if has_no_time:
            raise InputError("damaged: its first row holds neither a time nor each channel's number of samples")
        return []
    counts = [parse_count(cell) for cell in cells]
    # Without a time beside it, it is told from a row of samples by its size alone.
    is_far_above = len(row) == count and min(counts) > 0 and max(counts) >= rows_below
    return counts if has_no_time or is_far_above else []
