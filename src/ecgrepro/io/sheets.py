"""The cells of a CSV, TSV or xlsx table, all as text."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ecgrepro.errors import InputError
from ecgrepro.io import limits
from ecgrepro.io.text import read_text, trim

# Each row with its line number.
Rows = list[tuple[int, list[str]]]
_MOST_ROWS = 200_000


def read_sheet(path: Path, is_header: Callable[[list[str]], bool], encoding: str | None = None) -> Rows:
    """The header row and the non-empty rows under it; titles above it are passed over.

    The delimiter, or the worksheet, is the one under which a header is found. Empty if none is.
    """
    limits.check_bytes(path, limits.MAX_TABLE_BYTES)
    if path.suffix.lower() in (".xls", ".ods"):
        raise InputError("this spreadsheet format is not read; save it as .xlsx or CSV")
    is_workbook = zipfile.is_zipfile(path) or path.suffix.lower() == ".xlsx"
    readings = _worksheets(path) if is_workbook else _delimited(read_text(path, encoding))
    tables = {}
    for name, rows in readings.items():
        filled = [(line, cells) for line, cells in rows if any(cells)]
        start = next((i for i, (_, cells) in enumerate(filled) if is_header(cells)), None)
        if start is not None:
            tables[name] = filled[start:]
    if is_workbook and len(tables) > 1:
        raise InputError(f"the sheets {', '.join(tables)} each hold a table; keep one")
    return max(tables.values(), key=lambda table: len(table[0][1]), default=[])


def _delimited(text: str) -> dict[str, Rows]:
    readings = {}
    for delimiter in "\t;,|\N{ARABIC COMMA}\N{ARABIC SEMICOLON}":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            readings[delimiter] = [(reader.line_num, [trim(cell) for cell in cells]) for cells in reader]
        except csv.Error as error:
            raise InputError(f"line {reader.line_num}: {error}") from None
    return readings


def _worksheets(path: Path) -> dict[str, Rows]:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > 16 * limits.MAX_TABLE_BYTES:
                raise InputError(f"unpacks to over {16 * limits.MAX_TABLE_BYTES // 2**20} MB")
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # notes on styles and validation rules
            sheets = {}
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True):
                sheet.reset_dimensions()  # some programs write a wrong size, which would hide rows
                rows = zip(range(1, _MOST_ROWS), sheet.iter_rows(), strict=False)
                sheets[sheet.title] = [(line, [_shown(cell) for cell in cells]) for line, cells in rows]
            return sheets
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a damaged file
        raise InputError(f"not a readable .xlsx workbook ({type(error).__name__})") from None


def _shown(cell: Any) -> str:
    """As the spreadsheet shows it: 7 under the format 000 is the id 007."""
    value = cell.value
    if isinstance(value, int | float) and value == int(value):
        return str(int(value)).zfill(len(cell.number_format) if re.fullmatch("0+", cell.number_format) else 1)
    return "" if value is None else trim(str(value))
