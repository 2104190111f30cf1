"""Files for the commands to read, and a way to run a command that prints a table."""

import csv
import io

import numpy as np

from ecgrepro.cli import main
from ecgrepro.io.record import Record


def write(path, content):
    """Save a record, or RR intervals in seconds, as text."""
    if isinstance(content, Record):
        header = f"Sample rate: {content.fs:g} Hz\n" + ",".join(f"{lead} (mV)" for lead in content.leads)
        np.savetxt(path, content.signal, "%.3f", ",", header=header, comments="")
    else:
        np.savetxt(path, 1000 * content, "%d", header="RR (ms)", comments="")
    return str(path)


def printed_rows(capsys, *words, status=0):
    """The rows that a command prints, and its standard error."""
    assert main(list(map(str, words))) == status
    printed = capsys.readouterr()
    return list(csv.DictReader(io.StringIO(printed.out), delimiter="\t")), printed.err
