"""Text exports of BIOPAC AcqKnowledge."""

import re
from pathlib import Path

from ecgrepro.errors import InputError
from ecgrepro.io.samples import check_count, parse_block
from ecgrepro.io.source import Channel, Source, from_columns
from ecgrepro.io.text import decode_export, parse_number
from ecgrepro.io.times import SECONDS_PER, rounded_rate


def describe(path: Path) -> Source:
    text = decode_export(path.read_bytes())
    found = re.search(r"^(\S+) *(m?sec)/sample.*\n+(\d+) channel.*\n", text, re.MULTILINE | re.IGNORECASE)
    if not found:
        raise InputError("this AcqKnowledge export states no time between samples")
    count, fs = int(found[3]), rounded_rate(parse_number(found[1]) * SECONDS_PER[found[2].lower()])
    lines = text[found.end() :].rstrip("\n").split("\n")
    described, rows = [line.strip(" \t,;") for line in lines[: 2 * count]], list(filter(str.strip, lines[2 * count :]))
    if len(rows) < 3:
        raise InputError("truncated: it has a header and no samples")
    delimiter = next((mark for mark in "\t;," if mark in rows[0]), "\t")
    # The first column is the time, if that was exported. Under the row of names comes each channel's count of samples.
    has_names = bool(re.search(r"CH\d", rows[0], re.IGNORECASE))
    skipped = max(0, len(rows[0].rstrip(delimiter + " ").split(delimiter)) - count)
    cells = [(row.split(delimiter) + [""] * count)[skipped : skipped + count] for row in rows[has_names:]]
    first = [parse_number(cell) for cell in cells[0] if cell.strip().isdecimal()]
    has_counts = has_names and len(first) == count and (rows[1].startswith(delimiter) or max(first) >= len(cells) - 1)
    values = parse_block("\n".join("\t".join(c.strip() or "NaN" for c in row) for row in cells[has_counts:]), "\t")
    lengths = first if has_counts else [len(values)] * count
    check_count(len(values), int(max(lengths)), "samples")
    channels = [
        Channel(label, unit, fs, len(values), "" if length == len(values) else "at another rate")
        for label, unit, length in zip(described[::2], described[1::2], lengths, strict=True)
    ]
    return from_columns(channels, list(values.T))
