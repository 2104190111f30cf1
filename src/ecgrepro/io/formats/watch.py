"""Apple Watch exports. Their headings are translated, so they are told by their shape.

The last three lines of 'heading,value' give the rate, the lead and the unit. One sample a line follows, with the
phone's decimal mark, which may be the delimiter too. No other line is read.
"""

import re
import unicodedata

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.io.leads import millivolts_per
from ecgrepro.io.samples import only_rises, parse_block
from ecgrepro.io.source import Source, in_memory
from ecgrepro.io.text import parse_rate, trim

_HEAD_LINES = 60
_PADDING = ' \t,;"'
_FIELD = re.compile(r"[^\d,;\t][^,;\t]*[,;\t][\s\"]*(.+)")
_RATE = re.compile(r"(\d+(?:[.,;\s\"]+\d+)?)\s*(?:h(?:ert)?z|[^\W\da-z]+|[hэ]\w{3,6})\.?", re.IGNORECASE)
_SAMPLE = re.compile(r"[-+\N{MINUS SIGN}]?\.?\d[\d.,;\s\"'\N{RIGHT SINGLE QUOTATION MARK}]*(?:[eE][-+]?\d+)?")


def describe(text: str) -> Source | None:
    """None if the text has another shape."""
    lines = [trim(line).strip(_PADDING) for line in text[:20_000].split("\n")[:_HEAD_LINES]]
    start = next((at for at, line in enumerate(lines) if _SAMPLE.fullmatch(line)), 0)
    fields = [_FIELD.fullmatch(unicodedata.normalize("NFKC", line)) for line in lines[:start] if line][-3:]
    values = [field[1] for field in fields if field]
    rate = _RATE.fullmatch(values[0]) if len(values) == 3 else None
    is_lead_i = rate and re.search(r"(?<![A-Za-z])D?I(?![A-Za-z])", values[1])
    if not rate or not (millivolts_per(values[2]) or is_lead_i) or re.search(r"[,;\t]", values[1] + values[2]):
        return None
    body = re.sub(r'(?m)^[ "]+|[ \t,;"]+$', "", text.split("\n", start)[-1]).rstrip()
    opening = [re.split(r'[",;\t]+', line) for line in body[:2000].split("\n")[:20]]
    if any(len(cells) > 1 for cells in opening) and only_rises(np.array([_leading(cells[0]) for cells in opening])):
        return None  # a column of times or a counter, which no watch writes
    if re.search(r'[;\t"]|, ', body):
        raise InputError("a spreadsheet has split this watch export's decimals into a column; use the original file")
    samples = parse_block(body, ";", start + 1, may_be_grouped=False)
    label = "I" if is_lead_i else values[1] if len(values[1]) < 10 else "ECG"
    return in_memory(samples, parse_rate(re.sub(r"\D+", ".", rate[1])), [label], [values[2]])


def _leading(cell: str) -> float:
    return float(cell) if re.fullmatch(r"\d+\.?\d*", cell) else np.nan
