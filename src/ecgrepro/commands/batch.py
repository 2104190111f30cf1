"""What `predict` and `episodes` share: going through many files, of which some may be bad, and printing a table."""

import csv
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from tqdm import tqdm

from ecgrepro.errors import InputError, warn
from ecgrepro.io.cohort import Entry
from ecgrepro.io.output import FORMULA_STARTS

MOST_PLOTTED_FILES = 12


class Batch:
    """The files of one command, each with the rate, units and leads that were typed. `faults` names the bad ones."""

    def __init__(self, arguments: Namespace, files: Sequence[str]) -> None:
        given = {"rate": arguments.rate, "units": arguments.units, "leads": arguments.lead_names}
        self.entries = [Entry(file, file, **given) for file in files]
        self.faults: list[str] = []

    def __iter__(self) -> Iterator[Entry]:
        return iter(tqdm(self.entries, unit="record", delay=3, disable=None))

    @contextmanager
    def going_on(self, entry: Entry, *, is_optional: bool = False) -> Iterator[list[str]]:
        """Keep a file's fault from ending the batch. The list gets the reason when the block ends, if there is one.

        The fault of an optional file is only a warning.
        """
        reasons: list[str] = []
        try:
            yield reasons
        except (InputError, OSError) as error:
            reasons.append(without_name(str(error), entry))
        except MemoryError:
            reasons.append("not enough memory for this recording")
        for reason in reasons:
            if is_optional:
                warn(f"left out {entry.file}: {reason}")
            else:
                self.faults.append(f"{entry.file}: {reason}")

    def say(self, line: str) -> None:
        """Print a line on standard error, above any progress bar."""
        tqdm.write(line, sys.stderr)

    def exit_status(self) -> int:
        """Print each fault, and return 1 if there was any."""
        sys.stdout.flush()
        for fault in self.faults:
            print(f"error: {fault}", file=sys.stderr)
        return int(bool(self.faults))


def without_name(message: str, entry: Entry) -> str:
    """Return a message less the file's name at its start."""
    return message.removeprefix(f"{entry.file}: ").removeprefix(f"{Path(entry.path)}: ")


def check_plot_name(path: Path | None) -> None:
    """Refuse any name but a PNG's, so that a slip cannot overwrite a recording."""
    if path and path.suffix.lower() != ".png":
        raise InputError(f"{path}: the plot's name must end in .png")


def print_table(rows: Iterable[Mapping[str, object]], columns: Sequence[str]) -> None:
    """Print a TSV. A file's name is given in a form that no spreadsheet takes for a formula."""
    table = csv.DictWriter(sys.stdout, columns, delimiter="\t", lineterminator="\n")
    table.writeheader()
    for row in rows:
        file = "./" * str(row["file"]).startswith(FORMULA_STARTS) + str(row["file"])
        table.writerow({name: _cell(value) for name, value in row.items()} | {"file": file})


def _cell(value: object) -> object:
    return (f"{value:.6g}" if value == value else "") if isinstance(value, float) else value
