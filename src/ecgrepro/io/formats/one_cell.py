"""Tables with a row for each recording, whose samples all stand in one cell, as a Withings watch exports them."""

import re
from itertools import islice

import numpy as np

from ecgrepro.errors import InputError, warn
from ecgrepro.io.leads import Kind, kind_of
from ecgrepro.io.samples import MISSING, is_number, parse_list, split_cells
from ecgrepro.io.source import Channel, Source, from_columns
from ecgrepro.io.table_layout import split_unit
from ecgrepro.io.text import fold, parse_number, parse_rate

_HEAD_LINES = 20
_LEAST_CHARACTERS = 200
_LONGEST_SECONDS = 600  # a greater duration is in ms
_NUMBER = r"-?\d++(?:\.\d++)?+(?:e[-+]?\d++)?+"
_RATE = re.compile(r"fs|(?:sampl\w*)?(?:frequency|freq|rate)(?:_hz)?")


def describe(text: str) -> Source | None:
    """None if the text has another shape."""
    opening = [found[0] for found in islice(re.finditer(r"[^\n]*\w[^\n]*", text), _HEAD_LINES)]
    first = next((at for at, line in enumerate(opening) if len(line) > _LEAST_CHARACTERS), 0)
    if not first:
        return None
    delimiter = max("\t;|,", key=opening[first - 1].count)
    header = split_cells(opening[first - 1], delimiter)
    if len(header) > len(opening[first]) / 50 or not _row(opening[first], delimiter, header):
        return None
    lines = text[text.index(opening[first]) :].split("\n")
    rows = [row for line in lines if (row := _row(line, delimiter, header))]
    facts, lists = next((row for row in rows if kind_of(row[0].get("type", "")) is Kind.LEAD), rows[0])
    if len(rows) > 1:
        warn(f"only one of its {len(rows)} rows of samples is read, the first that is an ECG; save each as a file")
    fs = next((parse_rate(cell) for name, cell in facts.items() if _RATE.fullmatch(name) and cell not in MISSING), None)
    # Withings states no unit. Its watches, worn at position 0 or 1, write µV, and its other devices may not.
    unit = (
        facts.get("unit")
        or facts.get("units")
        or "uV" * (bool(re.fullmatch(r"[01]([.,]0*)?", facts.get("wearposition", ""))))
    )
    channels = []
    for heading, samples in lists.items():
        label, own_unit = split_unit(heading)
        stated = (facts.get(name, "") for name in ("lead", "type") if len(lists) == 1)
        label = next((name for name in stated if kind_of(name) is Kind.LEAD), label)
        channels.append(Channel(label, own_unit or unit, fs, len(samples)))
    duration, seconds = facts.get("duration", ""), channels[0].length / (fs or np.nan)
    if is_number(duration) and 1 < parse_number(duration) - seconds < _LONGEST_SECONDS:
        warn(f"holds {seconds:.0f} of its {duration} s; a spreadsheet may have cut the cell short")
    return from_columns(channels, list(lists.values()))


def _row(line: str, delimiter: str, header: list[str]) -> tuple[dict[str, str], dict[str, np.ndarray]] | None:
    """Return a row's short cells and its lists of samples, each by its heading; None if it holds no such list."""
    # The csv module refuses a cell of this size.
    cells = re.findall(rf'(?:^|[{delimiter}]) *("[^"]*+"?|[^{delimiter}]*+)', line)
    if len(cells) > 2 * len(header):
        return None
    facts, lists = {}, {}
    for heading, cell in zip(header, cells, strict=False):
        bare = cell.strip('"[] ')
        if len(bare) > _LEAST_CHARACTERS and re.match(rf"(?:{_NUMBER}[,; ]++){{20}}", bare):
            if cell.count('"') == 1:
                raise InputError("truncated: a cell of samples does not end")
            lists[heading] = parse_list(bare.replace(";", ","), heading)
        else:
            facts[fold(heading)] = bare
    return (facts, lists) if lists else None
