"""What a table or figure may look at: one analysis' settings, records, steps, features and tables."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from ecgrepro.io.cohort import Entry
from ecgrepro.io.output import read_table
from ecgrepro.io.record import Record
from ecgrepro.settings import Values
from ecgrepro.studies.catalog import notice_of, published_values
from ecgrepro.studies.products import Product, file_name, load_product
from ecgrepro.studies.rows import load_entries, load_features, load_record, part_named


class View:
    """`filtered` and `segments` are the folders of those steps' shards."""

    def __init__(
        self,
        settings: Values,
        checked: str,
        shards: Sequence[str],
        tables: Sequence[str] = (),
        filtered: Sequence[str] = (),
        segments: Sequence[str] = (),
    ) -> None:
        self.identity: dict[str, str] = settings["identity"]
        self.study, self.settings, self.evaluation = (
            self.identity["study"],
            settings["features"],
            settings["evaluation"],
        )
        self.notice = notice_of(self.study, self.identity["cohort"], self.identity["kind"])
        self.published = published_values(self.study)
        self.listed = load_entries(checked)
        self.rows, self.excluded = load_features(self.listed, shards)
        self.entries = [entry for entry in self.listed if entry.record not in self.excluded]
        self._tables: Mapping[str, str] = {Path(path).stem: path for path in tables}
        self._folders = {"Filtered": filtered, "Segments": segments}

    def table(self, name: str) -> pd.DataFrame:
        return read_table(self._tables[name])

    def part(self, name: str) -> pd.DataFrame:
        return part_named(self.rows, name)

    def first(self, *labels: str) -> Entry:
        """The first record with one of these labels, or else the first of all: never one picked for its looks."""
        return next((entry for entry in self.entries if entry.label in labels), self.entries[0])

    def example(self, *labels: str) -> tuple[Entry, Record]:
        return self.first(*labels), load_record(self.first(*labels))

    def product(self, kind: type[Product], entry: Entry) -> Product:
        """What a step made of this record; `kind` is the study's Filtered or Segments."""
        paths = (Path(folder, file_name(entry)) for folder in self._folders[kind.__name__])
        return load_product(kind, next(path for path in paths if path.is_file()))
