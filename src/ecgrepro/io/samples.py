"""What the format readers share: blocks of numbers, and channels in differing units."""

import csv
import io
import re
from collections.abc import Sequence

import numpy as np

from ecgrepro.errors import InputError, warn
from ecgrepro.io.leads import millivolts_per
from ecgrepro.io.text import APOSTROPHES, plain_digits

MISSING = ("", "nan", "NaN", "NAN", "NA", "N/A", "n/a", "#N/A", "null", "NULL", "None", "-")
SPACES = r"\s+"
_NO_SAMPLE = -32768
# Thousands, where they cannot be decimals: 1 234, 1'234.5, 1,234.5 and 1.234,5.
_SPACED = re.compile(rf"(?<=\d)[ {APOSTROPHES}](?=\d{{3}}(?!\d))")
_GROUPED = {
    mark: re.compile(rf"(?<![\d.,])[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+[{decimal}]\d") for mark, decimal in (",.", ".,")
}


def parse_block(text: str, delimiter: str, first_line: int = 1, *, may_be_grouped: bool = True) -> np.ndarray:
    """Rows of numbers, with decimal points or commas. An empty cell is NaN."""
    import pandas as pd

    text = plain_digits(text)
    if delimiter == "," and '"' in text:
        # Between tabs, a number's own commas need no quotes.
        rows = csv.reader(io.StringIO(text), skipinitialspace=True)
        text, delimiter = "\n".join("\t".join(cell or "NaN" for cell in row) for row in rows), "\t"
    elif delimiter == SPACES:
        text = text.replace('"', "")
    text = _with_decimal_points(text, delimiter)
    if may_be_grouped:
        _refuse_thousands(text[:2_000_000])
    try:
        table = pd.read_csv(
            io.BytesIO(text.encode()),
            sep=delimiter,
            header=None,
            dtype=np.float64,
            na_values=MISSING,
            skipinitialspace=True,
        )
    except ValueError:
        raise InputError(_first_fault(text, delimiter, first_line) or "holds no numbers") from None
    values = table.to_numpy(copy=True)
    # pandas pads a short row with NaN, which would hide a truncated file.
    if np.isnan(values[:, -1]).any() and (fault := _first_fault(text, delimiter, first_line)):
        raise InputError(fault)
    values[np.isinf(values)] = np.nan
    return values


def parse_list(text: str, lead: str) -> np.ndarray:
    """Whole numbers between commas or spaces, as XML formats list them."""
    try:
        return np.array(text.replace(",", " ").split(), np.float64)
    except ValueError:
        raise InputError(f"damaged: lead {lead} holds something other than numbers") from None


def only_rises(column: np.ndarray) -> bool:
    return len(column) > 11 and bool((column[1:] > column[:-1]).all())


def is_filling(digital: np.ndarray, is_mark: np.ndarray) -> np.ndarray:
    """Return which of the marked samples stand for no sample: those of runs that the signal leaps to or from.

    A clipped wave, or a signal's true lowest value, can equal a mark too, but is reached in ordinary steps.
    """
    edges = np.flatnonzero(np.diff(is_mark))
    if not len(edges):
        return is_mark
    steps = np.nan_to_num(np.abs(np.diff(digital.astype(float))))
    leaps, others = steps[edges], np.delete(steps, edges)
    spread = np.ptp(np.nan_to_num(digital[~is_mark].astype(float)))
    is_leap = np.r_[False, leaps > min(2 * others.max(initial=0), spread), False]
    return is_mark & np.repeat(is_leap[:-1] | is_leap[1:], np.diff(np.r_[-1, edges, len(digital) - 1]))


def without_filling(values: np.ndarray) -> np.ndarray:
    """Return samples x channels, changed in place to NaN where a conversion from WFDB has left its mark for none."""
    is_mark = values == _NO_SAMPLE
    for at in np.flatnonzero(is_mark.any(axis=0)) if is_mark.any() else ():
        values[is_filling(values[:, at], is_mark[:, at]), at] = np.nan
    return values


def split_cells(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return [cell.strip('"') for cell in line.split()]
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]


def is_number(cell: str) -> bool:
    whole = rf"(?:\d+|\d{{1,3}}(?:[., {APOSTROPHES}]\d{{3}})+)"
    return bool(re.fullmatch(rf"[-+−]?(?:(?:{whole}(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?|inf)", cell, re.IGNORECASE))


def voltage_scales(labels: Sequence[str], stated: Sequence[str], units: str | None) -> dict[int, float]:
    """mV per unit for each channel that is a voltage; `units` stands in where the file is silent."""
    given = None if units is None else millivolts_per(units)
    if units is not None and given is None:
        raise InputError(f"'{units}' is not a unit of voltage; use V, mV or uV")
    scales = {}
    for channel, (label, unit) in enumerate(zip(labels, stated, strict=True)):
        scale = millivolts_per(unit) if unit.strip() else given
        if scale is None and not unit.strip():
            raise InputError(f"the units of '{label}' are not stated; give units (V, mV or uV)")
        if scale is None:
            warn(f"channel '{label}' is in {unit.strip()}, not a voltage, and is left out")
        elif given not in (None, scale):
            raise InputError(f"the file says {unit.strip()}, but the units were given as {units}")
        else:
            scales[channel] = scale
    if not scales:
        raise InputError(f"no channel is in V, mV or uV (found {', '.join(sorted(set(stated)))})")
    return scales


def check_count(found: int, promised: int, what: str) -> None:
    if found != promised:
        cause = "truncated" if found < promised else "inconsistent"
        raise InputError(f"{cause}: the header promises {promised} {what}, and there are {found}")


def _with_decimal_points(text: str, delimiter: str) -> str:
    if delimiter != SPACES and any(mark in text for mark in f" {APOSTROPHES}"):
        text = _SPACED.sub("", text)
    if delimiter == "," or "," not in text:
        return text
    if "." in text:
        marks = [mark for mark, grouped in _GROUPED.items() if grouped.search(text)]
        if len(marks) != 1 or re.search(rf"[{marks[0]}](?!\d{{3}}(?!\d))|(?<!\d)0?[{marks[0]}]", text):
            raise InputError("the numbers mix commas and points; save them without thousands separators")
        text = text.replace(marks[0], "")
    return text.replace(",", ".")


def _refuse_thousands(text: str) -> None:
    if "." not in text or re.search(r"(?<!\d)0?\.\d|\.\d{1,2}(?!\d)|\.\d{4}|\d{4}\.", text):
        return  # whole numbers, or plainly decimals
    grouped = re.search(r"(?<![\d.])[1-9]\d{0,2}\.\d{3}(?![\d.])", text)
    if grouped and re.search(r"(?<![\d.])\d{3}(?![\d.])", text):
        raise InputError(f"'{grouped[0]}' may hold a thousands separator; save the numbers without one")


def _first_fault(text: str, delimiter: str, first_line: int) -> str | None:
    width = None
    for number, found in enumerate(re.finditer(r"^.*$", text, re.MULTILINE), first_line):
        if not found[0].strip():
            continue
        cells = split_cells(found[0], delimiter)
        width = width or len(cells)
        if len(cells) != width:
            return f"line {number} has {len(cells)} values, and earlier lines {width}; truncated or damaged?"
        for cell in cells:
            if cell not in MISSING and not is_number(cell):
                return f"line {number}: '{cell[:30]}' is not a number"
    return None
