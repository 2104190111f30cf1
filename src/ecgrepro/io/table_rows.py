"""The rows under a text table's header: clearing away what is no sample, and parting numbers from text."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ecgrepro.errors import InputError, warn
from ecgrepro.io.leads import Kind, kind_of, standard_name
from ecgrepro.io.samples import SPACES, is_number, parse_block, split_cells
from ecgrepro.io.table_layout import Layout
from ecgrepro.io.text import fold

SOURCE_HEADINGS = ("source", "sensor", "channel", "lead", "signal", "stream", "variable")
_MOST_LEAD_ROWS = 64
_LEAST_ROW_SAMPLES = 100
_MOST_FOOTER_LINES = 5


@dataclass
class Rows:
    """The cells of each column, by its position. In a long table, `sources` says what each row is a sample of."""

    numbers: dict[int, np.ndarray]
    texts: dict[int, np.ndarray]
    sources: np.ndarray | None = None

    def keep(self, rows: np.ndarray) -> "Rows":
        numbers, texts = ({at: cells[rows] for at, cells in part.items()} for part in (self.numbers, self.texts))
        return Rows(numbers, texts, None if self.sources is None else self.sources[rows])


def with_leads_in_columns(text: str) -> str:
    """Turn a table that has a row a lead; any other is returned as it is."""
    if text[:10_000_000].count("\n") > _MOST_LEAD_ROWS:
        return text
    lines = text.split("\n")
    longest = max(lines, key=len)
    delimiter = next((mark for mark in "\t;|," if longest.count(mark) >= _LEAST_ROW_SAMPLES), SPACES)
    rows = [split_cells(line.rstrip(",; \t"), delimiter) for line in lines]
    leads = [row for row in rows if len(row) >= _LEAST_ROW_SAMPLES]
    if not leads or len(leads) > _MOST_LEAD_ROWS:
        return text
    if len(set(map(len, leads))) > 1:
        raise InputError("its rows hold a lead each, but differ in length; truncated or damaged?")
    titles = [line for line, row in zip(lines, rows, strict=True) if len(row) < _LEAST_ROW_SAMPLES]
    return "\n".join([*titles, *("\t".join(cells) + "\t" * (len(cells) == 1) for cells in zip(*leads, strict=True))])


def read_rows(text: str, head: list[str], layout: Layout) -> Rows:
    body = without_notes(text.split("\n", layout.start)[-1], head[: layout.start], layout)
    if len(layout.labels) == 1 and re.search(r"\n[ \t]*\n", body) and re.search(r"\S[ \t]*\n[ \t]*\S", body):
        raise InputError("an empty line among the samples may be a gap; write NaN there, or remove it")
    # A column that is empty in the opening rows may hold notes further down.
    numeric = [at for at, label in enumerate(layout.labels) if layout.is_numeric[at] and not _is_note(label)]
    if len(numeric) == len(layout.labels):
        values = parse_block(body, layout.delimiter, layout.start + 1)
        if values.shape[1] != len(numeric):
            raise InputError(f"line {layout.start + 1} has {values.shape[1]} values, and later lines {len(numeric)}")
        return Rows(dict(enumerate(values.T)), {})
    return _mixed_rows(body, layout, numeric)


def _is_note(label: str) -> bool:
    return bool(re.match(r"note|comment|remark|annot|event|mark|label|symbol", fold(label)))


def without_notes(body: str, above: list[str], layout: Layout) -> str:
    """Without comments, repeats of the header, and what follows the last row of numbers."""
    for line in {line for line in above[-3:] if re.search(r"[^\W\d]", line)}:
        body = body.replace(f"\n{line}\n", "\n\n" if len(layout.labels) > 1 else "\n")
    if "\n# " in body:
        body = re.sub(r"\n# .*", "\n" if len(layout.labels) > 1 else "", body)
    end = len(body.rstrip(' \t\n,;|"'))
    for _ in range(_MOST_FOOTER_LINES):
        begins = body.rfind("\n", 0, end) + 1
        first = next(iter(split_cells(body[begins:end], layout.delimiter)), "")
        if not (begins and layout.is_numeric[0] and re.search(r"[^\W\d]{3}", first)) or _is_gap(first):
            break
        warn(f"line {layout.start + 1 + body.count(chr(10), 0, begins)} holds text after the samples, and is left out")
        end = len(body[:begins].rstrip(' \t\n,;|"'))
    end = body.find("\n", end)
    return body if end < 0 else body[:end]


def _is_gap(cell: str) -> bool:
    return is_number(cell) or cell.lower() in ("nan", "null", "none") or (cell.startswith("#") and cell.isupper())


def _mixed_rows(body: str, layout: Layout, numeric: list[int]) -> Rows:
    width = len(layout.labels)
    if not numeric:
        raise InputError("no column of numbers could be a lead")
    least = numeric[-1] + 1
    lines = io.StringIO(body)
    split = map(str.split, lines) if layout.delimiter == SPACES else csv.reader(lines, delimiter=layout.delimiter)
    numbers: list[str] = []
    texts: dict[int, list[str]] = {at: [] for at in range(width) if at not in numeric}
    shared: dict[str, str] = {}  # a word that fills a column is held once
    for number, cells in enumerate(split, layout.start + 1):
        if not "".join(cells).strip():
            numbers.append("")  # so that a fault keeps its line's number
            continue
        if len(cells) < least or any(cells[width:]):
            raise InputError(f"line {number} has {len(cells)} values, and the header {width}; truncated or damaged?")
        cells += [""] * (width - len(cells))
        numbers.append("\t".join([cells[at].strip() or "NaN" for at in numeric]))
        for at, column in texts.items():
            column.append(cells[at] if layout.is_clock[at] else shared.setdefault(cells[at], cells[at].strip()))
    values = parse_block("\n".join(numbers), "\t", layout.start + 1)
    rows = Rows(dict(zip(numeric, values.T, strict=True)), {at: np.array(x, object) for at, x in texts.items()})
    for at, cells in texts.items():
        if not layout.is_clock[at] and _names_sources(layout.labels[at], Counter(cells)):
            spelt = {name: "ECG" if fold(name) == "ecg" else standard_name(name) for name in set(cells)}
            rows.sources = np.array([spelt[name] for name in rows.texts.pop(at)], object)
            break
    return rows


def _names_sources(heading: str, counts: Counter[str]) -> bool:
    """Whether a column says which sensor or lead each row is from. One of beat labels, such as N and V, does not."""
    if fold(heading) in SOURCE_HEADINGS and len(counts) > 1:
        return True
    of_leads = sum(n for name, n in counts.most_common(_MOST_LEAD_ROWS) if name != "V" and kind_of(name) is Kind.LEAD)
    return of_leads > counts.total() / 10 and counts[""] < counts.total() / 2 and not _is_note(heading)
