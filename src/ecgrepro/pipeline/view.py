"""What a figure may look at: one analysis' settings, records, features and tables."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ecgrepro.io.cohort import Entry
from ecgrepro.io.output import read_table
from ecgrepro.io.record import Record
from ecgrepro.pipeline.catalog import NOTICES, published_values
from ecgrepro.pipeline.extraction import load_entries, load_features, load_record


class View:
    def __init__(
        self, settings: dict[str, Any], checked: str, shards: Sequence[str], tables: Sequence[str] = ()
    ) -> None:
        self.study, self.settings = settings["identity"]["study"], settings["features"]
        self.evaluation = settings["evaluation"]
        self.notice = NOTICES.get(settings["identity"]["kind"], "")
        self.published = published_values(self.study)
        entries = load_entries(checked)
        self.rows, excluded = load_features(entries, shards)
        self.entries = [entry for entry in entries if entry.record not in excluded]
        self._tables: Mapping[str, str] = {Path(path).stem: path for path in tables}

    def table(self, name: str) -> pd.DataFrame:
        return read_table(self._tables[name])

    def part(self, name: str) -> pd.DataFrame:
        return self.rows[self.rows["part"] == name]

    def example(self, *labels: str) -> tuple[Entry, Record]:
        """The first record with one of these labels, or else the first of all: never one picked for its looks."""
        entry = next((entry for entry in self.entries if entry.label in labels), self.entries[0])
        return entry, load_record(entry)
