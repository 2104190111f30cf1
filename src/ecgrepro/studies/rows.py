"""A checked cohort's records, and their rows of features."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ecgrepro.errors import InputError, collected_warnings
from ecgrepro.io.beat_times import read_signal_or_beats
from ecgrepro.io.cohort import Entry
from ecgrepro.io.output import load_frames, read_json

if TYPE_CHECKING:
    import pandas as pd

# A record's features. Each row names its `part`: an input, a window or a method.
Rows = list[dict[str, Any]]
# The part of a file that a study looks at: its "first" or "last" so many seconds.
Stretch = tuple[str, float]
EXCLUDED, NOTE = "excluded", "note"
_IDENTITY = ("record", "subject", "recording", "label", "split")


def load_entries(checked: str) -> list[Entry]:
    return [Entry(**entry) for entry in read_json(checked)["entries"]]


def records_table(entries: Sequence[Entry]) -> "pd.DataFrame":
    """Return a row for each record that meets the study's premises, whether or not it could be measured."""
    import pandas as pd

    return pd.DataFrame([[getattr(e, name) for name in _IDENTITY] for e in entries if not e.unfit], columns=_IDENTITY)


def load_record(entry: Entry, stretch: Stretch | None = None) -> Any:
    """A Record; for a study that takes them, it may be Beats."""
    with collected_warnings():  # already listed when the cohort was checked
        return read_signal_or_beats(entry, stretch)


def load_features(entries: Sequence[Entry], shards: Sequence[str]) -> tuple["pd.DataFrame", dict[str, str]]:
    """The rows in the cohort's order, however they were sharded; and why each excluded record was.

    What the steps warned of is added to the entries' notes.
    """
    return identified_rows(entries, load_frames(*shards))


def identified_rows(entries: Sequence[Entry], measured: "pd.DataFrame") -> tuple["pd.DataFrame", dict[str, str]]:
    import pandas as pd

    names = (*_IDENTITY, "line", *["site"] * any(entry.site for entry in entries))
    who = pd.DataFrame([{name: getattr(entry, name) for name in names} for entry in entries])
    rows, by_line = who.merge(measured, on="line"), {entry.line: entry for entry in entries}
    for note in part_named(rows, NOTE).itertuples():
        by_line[note.line].notes.append(note.reason)
    rows = rows[rows["part"] != NOTE].drop(columns="line")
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


def by_record(rows: "pd.DataFrame", prefixes: Mapping[str, str]) -> "pd.DataFrame":
    """A row a record, with the features of these parts side by side, each under its prefix."""
    table = rows.drop_duplicates("record")[["record", "subject", "label", "split"]]
    for part, prefix in prefixes.items():
        own = part_named(rows, part).set_index("record").select_dtypes("floating").dropna(axis=1, how="all")
        table = table.join(own.add_prefix(prefix), on="record")
    return table


def part_named(rows: "pd.DataFrame", part: str) -> "pd.DataFrame":
    """Return the rows of one part of a cohort's features, such as one input or window."""
    return rows[rows["part"] == part]
