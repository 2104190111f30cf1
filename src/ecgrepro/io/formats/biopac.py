"""Text exports of BIOPAC AcqKnowledge."""

import re
from pathlib import Path

from ecgrepro.errors import InputError
from ecgrepro.io.samples import check_count, parse_block, split_cells
from ecgrepro.io.source import Channel, Source, from_columns
from ecgrepro.io.text import decode_export, parse_count, parse_number, plain_digits
from ecgrepro.io.times import rate_from_interval

_OPENING = re.compile(
    r'^"?(\d[^\s"]*?) *([^\s\d]*sec)/sample.*\n(?:.*\n)*?"?(\d+) channel.*\n', re.MULTILINE | re.IGNORECASE
)
_COUNT = re.compile(r"(\d+(?:[., ']\d{3})*)( ?[^\W\d]{4,})?")


def describe(path: Path) -> Source:
    text = plain_digits(decode_export(path.read_bytes()))
    if not (found := _OPENING.search(text)):
        raise InputError("this AcqKnowledge export states no time between samples")
    count, fs = int(found[3]), rate_from_interval(parse_number(found[1]), found[2])
    lines = text[found.end() :].rstrip("\n").split("\n")
    described, rows = (
        [line.strip(' \t,;"') for line in lines[: 2 * count]],
        [line for line in lines[2 * count :] if line.strip(" \t,;")],
    )
    if len(rows) < 3:
        raise InputError("truncated: it has a header and no samples")
    delimiter = next((mark for mark in "\t;," if mark in rows[0]), "\t")
    # The first column is the time, if that was exported. Under the row of names comes each channel's count of samples.
    has_names = bool(re.search(r"CH\d", rows[0], re.IGNORECASE))
    skipped = max(0, len(rows[0].rstrip(delimiter + " ").split(delimiter)) - count)
    split = (split_cells(row, delimiter) if '"' in row else row.split(delimiter) for row in rows[has_names:])
    cells = [(row + [""] * count)[skipped : skipped + count] for row in split]
    counts = [found for cell in cells[0] if (found := _COUNT.fullmatch(cell.strip()))]
    first = [parse_count(found[1]) for found in counts]
    has_counts = len(first) == count and (
        any(found[2] for found in counts)
        or (has_names and rows[1].lstrip('"').startswith(delimiter))
        or (max(first) >= len(cells) - 1 and has_names)
    )
    values = parse_block("\n".join("\t".join(c.strip() or "NaN" for c in row) for row in cells[has_counts:]), "\t")
    lengths = first if has_counts else [len(values)] * count
    check_count(len(values), int(max(lengths)), "samples")
    channels = [
        Channel(label, unit, fs, len(values), "" if length == len(values) else "at another rate")
        for label, unit, length in zip(described[::2], described[1::2], lengths, strict=True)
    ]
    return from_columns(channels, list(values.T))
