"""Running a study's feature extraction over a checked cohort."""

from collections.abc import Sequence

import pandas as pd

from ecgrepro.errors import InputError, collected_warnings
from ecgrepro.io.cohort import Entry
from ecgrepro.io.output import load_frames, read_json
from ecgrepro.io.read import read_as_stated
from ecgrepro.io.record import Record
from ecgrepro.progress import progress
from ecgrepro.studies import STUDIES, Settings

EXCLUDED = "excluded"
_IDENTITY = ("record", "subject", "recording", "label", "split")


def load_entries(checked: str) -> list[Entry]:
    return [Entry(**entry) for entry in read_json(checked)["entries"]]


def load_record(entry: Entry) -> Record:
    with collected_warnings():  # already listed when the cohort was checked
        return read_as_stated(entry.path, entry.rate, entry.units)


def extract_shard(study: str, entries: Sequence[Entry], settings: Settings) -> pd.DataFrame:
    """A record that the method cannot use gets one row, which holds the reason."""
    extract, frames = STUDIES[study].module("features").extract, []
    for entry in progress(entries, study, "record"):
        record = load_record(entry)
        try:
            frames.append(pd.DataFrame(extract(record, entry, settings)).assign(line=entry.line))
        except InputError as error:
            frames.append(pd.DataFrame([{"part": EXCLUDED, "reason": str(error), "line": entry.line}]))
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=["part", "line"])


def load_features(entries: Sequence[Entry], shards: Sequence[str]) -> tuple[pd.DataFrame, dict[str, str]]:
    """The rows in the cohort's order, however they were sharded; and why each excluded record was."""
    who = pd.DataFrame([{name: getattr(entry, name) for name in (*_IDENTITY, "line")} for entry in entries])
    rows = who.merge(load_frames(*shards), on="line").drop(columns="line")
    is_excluded = rows["part"] == EXCLUDED
    reasons = (
        dict(zip(rows["record"][is_excluded], rows["reason"][is_excluded], strict=True)) if "reason" in rows else {}
    )
    if is_excluded.all():
        raise InputError(
            "every record was excluded:\n" + "\n".join(f"  - {name}: {why}" for name, why in reasons.items())
        )
    rows = rows[~is_excluded].drop(columns="reason", errors="ignore").reset_index(drop=True)
    counters = [name for name in ("segment", "beat") if name in rows]
    return rows.assign(**{name: rows[name].astype(int) for name in counters}), reasons
