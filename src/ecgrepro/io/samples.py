"""What the format readers share: blocks of numbers, and channels in differing units."""

import csv
import io
import re
from collections.abc import Sequence

import numpy as np

from ecgrepro.errors import InputError, warn
from ecgrepro.io.leads import millivolts_per

MISSING = ("", "nan", "NaN", "NAN", "NA", "N/A", "n/a", "#N/A", "null", "NULL", "None", "-")
SPACES = r"\s+"


def parse_block(text: str, delimiter: str, first_line: int = 1) -> np.ndarray:
    """Rows of numbers, with decimal points or commas. An empty cell is NaN."""
    import pandas as pd

    text = text.replace("\N{MINUS SIGN}", "-").replace("\N{NO-BREAK SPACE}", " ")
    has_commas = delimiter != "," and "," in text
    if has_commas and "." in text:
        raise InputError("the numbers mix commas and points; save them without thousands separators")
    if delimiter == "," and '"' in text:
        text = re.sub(r'"(\s*[-+]?\d*),(\d+(?:[eE][-+]?\d+)?\s*)"', r"\1.\2", text)
    if has_commas:
        text = text.replace(",", ".")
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


def split_cells(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return line.split()
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]


def is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+−]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?|inf)", cell, re.IGNORECASE))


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


def _refuse_thousands(text: str) -> None:
    grouped = re.search(r"(?<![\d.])[1-9]\d{0,2}\.\d{3}(?![\d.])", text)
    is_decimal = re.search(r"(?<!\d)0?\.\d|\.\d{1,2}(?!\d)|\.\d{4}|\d{4}\.", text)
    if grouped and not is_decimal and re.search(r"(?<![\d.])\d{3}(?![\d.])", text):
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
