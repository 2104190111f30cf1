"""Text tables of numbers: working out how one is laid out, and reading its rows."""

import csv
import io
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ecgrepro.errors import InputError, warn
from ecgrepro.io.leads import STANDARD, Kind, kind_of, millivolts_per, standard_name
from ecgrepro.io.samples import MISSING, SPACES, is_number, parse_block, split_cells
from ecgrepro.io.text import fold, trim
from ecgrepro.io.times import CLOCK, SECONDS_PER

HEAD_LINES = 300
_DELIMITERS = ("\t", ";", "|", ",", SPACES)
_REFERENCE_ROWS = 40
_LONGEST_TITLE = 10  # lines
# Such a line is never taken for the header, or a name would become a lead's.
_PERSONAL = re.compile(r"\W*(pa[tcz]ient|.*name|naam|nom|subject|sex|dob|born|birth|geb|date|نام|بیمار)", re.I)
_SPOILT = re.compile(r"#[A-Z/0]+[!?]|\([\d.,]+\)|[\d.,]+-")
_TIME = re.compile(r"(?:^|_)(?:(?:date|unix)?times?(?:tamps?)?|zeit\w*|temps|tiempo|tempo|tijd|время|زمان)(?:_|$)")
SOURCE_HEADINGS = ("source", "sensor", "channel", "lead", "signal", "stream", "variable")
_MOST_LEAD_ROWS = 64
_LEAST_ROW_SAMPLES = 100
_MOST_FOOTER_LINES = 5


@dataclass
class Layout:
    """`start` counts the lines above the samples. A column's label and unit are empty where there is none."""

    start: int
    delimiter: str
    is_numeric: list[bool]
    is_clock: list[bool]
    labels: list[str]
    units: list[str]


def find_layout(lines: list[str]) -> Layout:
    """From a file's opening lines. The last of them show what a row of samples looks like."""
    delimiter, rows = _reference_rows(lines)
    width = max(Counter(map(len, rows)).items(), key=lambda found: found[::-1])[0]
    filled = [[row[at] for row in rows if len(row) == width and row[at] not in MISSING] for at in range(width)]
    is_numeric = [2 * sum(map(is_number, cells)) >= len(cells) for cells in filled]
    is_clock = [2 * sum(bool(CLOCK.search(cell)) for cell in cells) > len(cells) for cells in filled]

    def holds_samples(line: str) -> bool:
        cells = split_cells(line, delimiter)
        numbers = [cell for cell, numeric in zip(cells, is_numeric, strict=False) if numeric]
        return (
            len(cells) >= width
            and (any(is_clock) or any(is_number(cell) or cell.lower() == "nan" for cell in numbers))
            and all(is_number(cell) or cell in MISSING for cell in numbers)
            and all(CLOCK.search(cell) for cell, clock in zip(cells, is_clock, strict=False) if clock)
        )

    start = next((at for at, line in enumerate(lines) if holds_samples(line)), None)
    if start is None:
        raise InputError("no columns of numbers found; not a signal in a format that ecgrepro reads")
    # A title, such as a year or 'Rate,500', can pass for samples; a header under it gives it away.
    for at in range(start + 1, min(len(lines) - 1, start + _LONGEST_TITLE)):
        if lines[at] not in lines[:start] and _names_columns(split_cells(lines[at], delimiter), is_numeric):
            start = next((later for later in range(at + 1, len(lines)) if holds_samples(lines[later])), start)
            break
    while start and _is_spoilt_row(split_cells(lines[start - 1], delimiter), is_numeric):
        start -= 1
    if delimiter == "," and _commas_are_decimal(lines[:start], lines[start:]):
        return _named(lines, _first_number(lines, start), ";", [True], [False])
    return _named(lines, start, delimiter, is_numeric, is_clock)


def is_time(label: str) -> bool:
    return fold(label) in ("t", "ts", "elapsed", *SECONDS_PER) or bool(_TIME.search(fold(label)))


def _reference_rows(lines: list[str]) -> tuple[str, list[list[str]]]:
    last = [line for line in lines if re.search(r"\d", line) and not line.startswith("# ")][-_REFERENCE_ROWS:]
    for delimiter in _DELIMITERS:
        rows = [split_cells(line, delimiter) for line in last if delimiter == SPACES or delimiter in line]
        rows = [row for row in rows if any(map(is_number, row))]
        # A decimal comma is missing from whole numbers only, while a delimiter is in every row.
        if rows and 2 * len(rows) >= len(last) and not (delimiter == "," and _are_spaced_decimals(last)):
            return delimiter, rows
    raise InputError("no columns of numbers found; not a signal in a format that ecgrepro reads")


def _are_spaced_decimals(lines: list[str]) -> bool:
    return 2 * sum(bool(re.search(r"\d\s+[-+]?\d+,\d|\d,\d+\s+[-+]?\d", x)) and ":" not in x for x in lines) > len(
        lines
    )


def _names_columns(cells: list[str], is_numeric: list[bool]) -> bool:
    if len(cells) < len(is_numeric) or any(map(is_number, cells)):
        return False
    return any(_is_heading(cell) for cell, numeric in zip(cells, is_numeric, strict=False) if numeric)


def _is_heading(cell: str) -> bool:
    label, unit = split_unit(cell)
    return bool(millivolts_per(unit)) or is_time(label) or kind_of(label) is Kind.LEAD


def _is_spoilt_row(cells: list[str], is_numeric: list[bool]) -> bool:
    """Samples, though some are missing or are a spreadsheet's errors; such a row is no header or title."""
    numbers = [cell for cell, numeric in zip(cells, is_numeric, strict=False) if numeric]
    odd = [cell for cell in numbers if not is_number(cell)]
    is_spoilt = all(cell in MISSING or _SPOILT.fullmatch(cell) for cell in odd)
    return len(cells) >= len(is_numeric) and is_spoilt and any(cell.strip("-") for cell in odd)


def _commas_are_decimal(above: list[str], rows: list[str]) -> bool:
    """Whether rows such as '0,12' are one column, not two."""
    if not all(re.fullmatch(r"\s*([-\N{MINUS SIGN}]?\d+(,\d+([eE][-+]?\d+)?)?)?\s*", row) for row in rows):
        return False
    header = next((line for line in reversed(above) if line.strip() and not is_number(line.strip())), None)
    if header is None:
        raise InputError(f"'{rows[0]}' may be one number or two; add a header row that names the columns")
    return "," not in header or fold(header).startswith("unit_")


def _first_number(lines: list[str], start: int) -> int:
    while start and is_number(lines[start - 1].strip()):
        start -= 1
    return start


def _named(lines: list[str], start: int, delimiter: str, is_numeric: list[bool], is_clock: list[bool]) -> Layout:
    width = len(is_numeric)
    if _only_numbers_the_columns(split_cells(lines[start], delimiter)) and not any(map(str.strip, lines[:start])):
        return Layout(start + 1, delimiter, is_numeric, is_clock, [""] * width, [""] * width)
    above = [line for line in lines[:start] if re.search(r"[^\W_]", line) and not line.lower().startswith("sep=")]
    rows = [_header_cells(line, delimiter, width) for line in above]
    if width > 2 or (width == 2 and not split_cells(lines[start], delimiter)[-1]):
        # The header may lack the delimiter that ends each row.
        rows = [[*row, ""] if len(row) == width - 1 and row[-1] else row for row in rows]
    rows = [row for row in rows if not _PERSONAL.match(row[0]) or (len(row) > 1 and any(map(_is_heading, row[1:])))]
    labels, units = _header(rows[-2:], is_numeric, start)
    if not labels:
        if rows and not any(re.search(r"\d|[:=]", "".join(row)) for row in rows[-1:]):
            warn(f"no line above the samples names all {width} columns, so they are numbered")
        labels = units = [""] * width
    extra = len(labels) - width
    return Layout(start, delimiter, is_numeric + [False] * extra, is_clock + [False] * extra, labels, units)


def _only_numbers_the_columns(cells: list[str]) -> bool:
    """The header that pandas writes for unnamed columns, 0,1,2, or a person's 1,2,3."""
    named = [cell for cell in cells if cell]
    firsts = (0, 1) if len(named) > 2 else (0,)
    return len(cells) > 1 and any(named == [str(first + n) for n in range(len(named))] for first in firsts)


def _header(rows: list[list[str]], is_numeric: list[bool], start: int) -> tuple[list[str], list[str]]:
    """Names and units from the last two rows above the samples; empty if they are no header."""
    width = len(is_numeric)
    # A logger leaves the cells of its occasional columns, such as the heart rate, off most rows.
    rows = [row[:width] if not any(row[width:]) else row for row in rows]
    fits = [len(row) >= width and all(kind_of(split_unit(x)[0]) is Kind.OTHER for x in row[width:]) for row in rows]
    if not rows or not fits[-1]:
        return [], []
    numbers = [cell for cell, numeric in zip(rows[-1], is_numeric, strict=False) if numeric]
    bad = next((cell for cell in numbers if cell and not is_number(cell)), "")
    if any(map(is_number, numbers)) and bad and not (_is_heading(bad) or fold(bad) in ("sample", "index")):
        if len(rows) == 1 or not fits[0] or not any(map(_is_heading, rows[0])):
            return [], []  # a line such as 'Sample rate,500'
        raise InputError(f"line {start}: '{bad[:30]}' is not a number")
    last = [cell.strip("()[]-") for cell in rows[-1]]
    is_units = any(map(millivolts_per, last)) or all(_is_unit(cell) for cell in last if cell)
    if len(rows) == 2 and len(rows[0]) == len(last) and is_units:
        named = [split_unit(cell) for cell in rows[0]]
        return [label for label, _ in named], [unit or own for unit, (_, own) in zip(last, named, strict=True)]
    if width == 1 and _is_title(rows[-1][0]):
        return [], []
    labels, units = zip(*map(split_unit, rows[-1]), strict=True)
    return list(labels), list(units)


def _is_title(line: str) -> bool:
    """Above a single column, words that name no signal may be a person's name."""
    label, unit = split_unit(line)
    if re.search(r"[:=]", label):
        return standard_name(label) not in STANDARD
    return not unit and kind_of(label) is Kind.UNKNOWN and bool(re.search(r"[\s,]", label))


def _header_cells(line: str, delimiter: str, width: int) -> list[str]:
    line = line.lstrip("#% ")
    if delimiter == SPACES:
        cells = [line] if width == 1 else re.findall(r"""(?:"[^"]*"|'[^']*'|\S+)(?:\s+[(\[]\S*[)\]])?""", line)
        if len(cells) != width and len(spaced := re.split(r"\s{2,}", line.strip())) == width:
            cells = spaced
    else:
        cells = split_cells(line, delimiter)
    return [unicodedata.normalize("NFKC", trim(cell)).strip("'\"") for cell in cells]


def split_unit(cell: str) -> tuple[str, str]:
    bracketed = re.fullmatch(r"(.*?)\s*[(\[]\s*(?:in )?([^(\[]*?)\s*[)\]]", cell)
    if bracketed and not (kind_of(bracketed[2]) is Kind.LEAD or bracketed[2].lower() in ("filtered", "einthoven")):
        return bracketed[1], bracketed[2]
    suffixed = bracketed or re.fullmatch(r"(.+?)(?:,? in |[\s_/,]+)([^\s_/,]+)", cell)
    if suffixed and _is_unit(suffixed[2]) and (bracketed or suffixed[2].lower() != "v" or suffixed[1] in STANDARD):
        return suffixed[1], suffixed[2]
    if millivolts_per(cell) and len(cell) > 1:
        return "", cell
    return cell, cell if cell.casefold() in SECONDS_PER else ""


def _is_unit(word: str) -> bool:
    return bool(millivolts_per(word)) or word.casefold() in SECONDS_PER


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
