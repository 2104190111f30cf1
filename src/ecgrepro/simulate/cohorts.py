"""Simulated cohorts are written as files, and read back like any other."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ecgrepro.io.formats import bard, wfdb_pair
from ecgrepro.io.output import write_table
from ecgrepro.io.record import Record

# A record, and its file name, subject, label and split. A name that ends in .txt is a Bard export.
Members = Iterator[tuple[Record, str, str, str, str]]


def patient_seeds(patients: int, rng: np.random.Generator) -> Iterator[tuple[str, int]]:
    return ((f"sim{n:03}", int(seed)) for n, seed in enumerate(rng.integers(2**31, size=patients), 1))


def write_members(members: Members, folder: Path) -> None:
    import pandas as pd

    folder.mkdir(parents=True, exist_ok=True)
    rows = []
    for record, name, *cells in members:
        (bard.write if name.endswith(".txt") else wfdb_pair.write)(record, folder / name)
        rows.append((name, *cells))
    write_table(pd.DataFrame(rows, columns=["file", "subject", "label", "split"]), folder / "cohort.tsv")
