"""`ecgrepro cohort`: a starter table from a folder of recordings."""

import csv
import io
import os
import re
import shlex
import sys
from argparse import Namespace
from collections import Counter
from pathlib import Path
from typing import Any

from ecgrepro._runtime.progress import progress
from ecgrepro.errors import InputError, collected_warnings, naming
from ecgrepro.io.beat_times import read_signal_or_beats
from ecgrepro.io.cohort import Entry
from ecgrepro.io.finding import DOCUMENTS, without_companions
from ecgrepro.io.headings import REQUIRED
from ecgrepro.io.output import FORMULA_STARTS
from ecgrepro.io.read import source_files

_MOST_LISTED = 8
# Only to learn whether a file that states no rate or unit would open with one.
_TRIALS: tuple[dict[str, Any], ...] = ({}, {"units": "mV"}, {"rate": 500.0}, {"rate": 500.0, "units": "mV"})


def main(arguments: Namespace) -> int:
    folder, table = arguments.folder, arguments.output
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder")
    check_new_table(table)
    given = {key: value for key in ("rate", "units") if (value := getattr(arguments, key))}
    needs, unread = {}, {}
    for path in progress(recordings_in(folder), "reading", "file"):
        try:
            needs[path] = _unstated(path)
        except InputError as error:
            unread[path] = str(error)
    parts = {part for path in needs for part in source_files(path)}
    refused = [reason for path, reason in unread.items() if path not in parts]
    for reason in refused[:_MOST_LISTED]:
        print(f"warning: left out {reason}", file=sys.stderr)
    if len(refused) > _MOST_LISTED:
        print(f"warning: left out {len(refused) - _MOST_LISTED} more files", file=sys.stderr)
    if not needs:
        raise InputError(f"{folder}: holds no recording that can be read")
    extra = sorted({key for keys in needs.values() for key in keys})
    rows = [
        [file_cell(path, table), subject, "", *(_cell(given.get(key, "")) * (key in needs[path]) for key in extra)]
        for path, subject in zip(needs, subject_names(list(needs), folder), strict=True)
    ]
    write_new([[*REQUIRED, *extra], *rows], table)
    blank = ", ".join(["label", *(key for key in extra if key not in given)])
    print(f"Wrote {table}, with {len(rows)} recording{'s' * (len(rows) > 1)}. Fill in: {blank}.")
    print("Each subject is its file's name; give one patient's recordings the same subject.")
    print(f"Then: ecgrepro run STUDY --cohort {shlex.quote(str(table))}")
    return 0


def check_new_table(table: Path) -> None:
    if table.suffix.lower() not in (".csv", ".tsv", ".xlsx"):
        raise InputError(f"{table}: the table's name must end in .csv, .tsv or .xlsx")
    if os.path.lexists(table):
        raise InputError(f"{table}: already exists, and is left as it is; name another with -o")


def recordings_in(folder: Path) -> list[Path]:
    """Return the files that may be recordings, in natural order, so that 2 comes before 10."""
    paths = [
        path
        for path in folder.rglob("*")
        if path.is_file()
        and path.suffix.lower() not in DOCUMENTS
        and not any(part.startswith((".", "__MACOSX")) for part in path.relative_to(folder).parts)
    ]
    return sorted(without_companions(paths), key=lambda path: re.sub(r"\d+", lambda n: n[0].zfill(20), str(path)))


def _unstated(path: Path) -> list[str]:
    """Which of the rate and the units a row must give for this file."""
    errors = []
    for trial in _TRIALS:
        try:
            with collected_warnings():
                read_signal_or_beats(Entry(path.name, str(path), **trial), ("first", 10))
            return list(trial)
        except InputError as error:
            errors.append(error)
    # A file that is sound but for its unit can fail a trial by the size of its values.
    if re.search(r"\bunits?\b", str(errors[0]).removeprefix(str(path))):
        return ["units"]
    raise errors[0]


def subject_names(paths: list[Path], folder: Path) -> list[str]:
    """Return each file's name as its subject. A name that repeats gets its folder too."""
    repeats = Counter(path.stem.casefold() for path in paths)
    names = [
        p.relative_to(folder).with_suffix("").as_posix() if repeats[p.stem.casefold()] > 1 else p.stem for p in paths
    ]
    return [f"_{name}" if name.startswith(FORMULA_STARTS) else name for name in names]


def file_cell(path: Path, table: Path) -> str:
    relative = Path(os.path.relpath(path.parent.resolve() / path.name, table.parent.resolve())).as_posix()
    return f"./{relative}" if relative.startswith((*FORMULA_STARTS, " ", '"')) else relative


def _cell(value: str | float) -> str:
    return value if isinstance(value, str) else f"{value:.10g}"


def write_new(rows: list[list[str]], table: Path) -> None:
    with naming(table):
        content = _as_workbook(rows) if table.suffix.lower() == ".xlsx" else _as_text(rows, table.suffix.lower())
        table.parent.mkdir(parents=True, exist_ok=True)
        file = table.open("xb")
        try:
            with file:
                file.write(content)
        except BaseException:
            table.unlink()
            raise


def _as_text(rows: list[list[str]], suffix: str) -> bytes:
    """With a byte-order mark, without which Excel garbles accents."""
    text = io.StringIO()
    csv.writer(text, delimiter="\t" if suffix == ".tsv" else ",").writerows(rows)
    try:
        return text.getvalue().encode("utf-8-sig")
    except UnicodeError:
        raise InputError("a recording's name is not valid Unicode; rename it") from None


def _as_workbook(rows: list[list[str]]) -> bytes:
    import openpyxl

    _as_text(rows, ".csv")  # refuses the names that a workbook cannot hold either
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for column in book.active.columns:
        book.active.column_dimensions[column[0].column_letter].width = 4 + max(len(cell.value) for cell in column)
        for cell in column:
            cell.number_format = "@"  # text, so that 007 stays 007
    book.save(content)
    return content.getvalue()
