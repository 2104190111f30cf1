"""Text exports of ADInstruments LabChart."""

import re
from pathlib import Path

from ecgrepro.errors import InputError, warn
from ecgrepro.io.samples import parse_block, split_cells
from ecgrepro.io.source import Source, in_memory
from ecgrepro.io.text import decode_export, parse_number
from ecgrepro.io.times import SECONDS_PER, rounded_rate


def describe(path: Path) -> Source:
    block, *later = re.split(r"\n(?=Interval=)", decode_export(path.read_bytes()).strip())
    if "Interval=" not in block:  # other header lines came before it
        block, later = f"{block}\n{later[0]}", later[1:]
    if later:
        warn(f"only the first of its {1 + len(later)} blocks is read")
    delimiter = next((mark for mark in ";," if f"Interval={mark}" in block), "\t")
    lines = block.split("\n")
    start = next((at for at, line in enumerate(lines) if not re.match(r"\w+=|\s*$", line)), len(lines))
    header = {
        cells[0]: cells[1:] for line in lines[:start] if (cells := split_cells(line.rstrip(delimiter), delimiter))
    }
    step = re.fullmatch(r"(\S+?)\s*([^\W\d]+)", "".join(header.get("Interval=", [])[:1]))
    if not step or step[2] not in SECONDS_PER or not (labels := header.get("ChannelTitle=")):
        raise InputError("this LabChart export lacks its Interval or ChannelTitle; export it with the block header")
    # A row starts with its time and date, if they were exported, and may end with a comment.
    rows = [line.partition("#")[0].rstrip(delimiter + " ").split(delimiter) for line in lines[start:] if line.strip()]
    if not rows:
        raise InputError("truncated: it has a header and no samples")
    skipped = max(0, len(rows[0]) - len(labels))
    values = parse_block("\n".join("\t".join(row[skipped:]) for row in rows), "\t", start + 1)
    if values.shape[1] != len(labels):
        raise InputError(f"its header names {len(labels)} channels, and its rows hold {values.shape[1]}")
    ranges, named = (header.get(key, []) + [""] * len(labels) for key in ("Range=", "UnitName="))
    units = [own.strip("*") or re.sub(r"^[-+±\d.,\s]+", "", span) for own, span in zip(named, ranges, strict=False)]
    fs = rounded_rate(parse_number(step[1]) * SECONDS_PER[step[2]])
    return in_memory(values, fs, labels, units[: len(labels)])
