"""A study's features for some records, with every step in memory."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ecgrepro.io.cohort import Entry
from ecgrepro.pipeline.shards import gather_rows
from ecgrepro.progress import progress
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.rows import EXCLUDED, load_entries, load_features, load_record

__all__ = ["EXCLUDED", "extract_shard", "load_entries", "load_features", "load_record"]


def extract_shard(study: str, entries: Sequence[Entry], settings: Mapping[str, Any]) -> pd.DataFrame:
    """A record that the method cannot use gets one row, which holds the reason."""
    extract = STUDIES[study].module("features").extract
    return gather_rows(lambda entry: extract(load_record(entry), entry, settings), progress(entries, study, "record"))
