"""Results against config/expected.tsv: what this workflow measured before, not what a paper says."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ecgrepro.evaluation.printing import SCORE
from ecgrepro.evaluation.sweeps import summary

KEYS = ["run", "study", "cohort", "item", "method", "protocol"]
# Results are written to six digits, and do not depend on the processor. These allow for the last digit.
FEATURE_TOLERANCE = 1e-4
LEAST_TOLERANCE = 1e-5
_NUMBERS = ["value", "low", "high", "chance", "spread_mean", "spread_low", "spread_high", *SCORE]
_HELD = [*_NUMBERS, "verdict"]
_OF_A_SHUFFLE_TEST = ["p_value", "shuffled_mean", "share_reaching_published"]


def measurements(run: str, claims: pd.DataFrame, digests: pd.DataFrame) -> pd.DataFrame:
    """Return claims and summary figures in one table, each with the tolerance that an update records.

    A score near chance hardly moves when a feature breaks, so `digests` holds feature means too.
    """
    scores = claims.rename(columns={"claim": "item"}).assign(tolerance=LEAST_TOLERANCE)
    table = pd.concat([scores, digests], ignore_index=True).assign(run=run)
    table["tolerance"] = [float(f"{tolerance:.2g}") for tolerance in table["tolerance"]]
    return table.reindex(columns=[*KEYS, "value", "tolerance", *_HELD[1:]]).fillna(dict.fromkeys(KEYS, ""))


def _cell_digest(table: pd.DataFrame, name: str, keys: list[str], columns: list[str]) -> pd.DataFrame:
    """Return a row for each filled cell of these columns, named by `name`, its row's `keys` and its column."""
    keys = [key for key in keys if key in table]
    rows = [
        (" / ".join([name, *(str(row[key]) for key in keys), column]), float(row[column]))
        for row in table.to_dict("records")
        for column in columns
        if pd.notna(row.get(column))
    ]
    return pd.DataFrame(rows, columns=["item", "value"]).astype({"value": float}).assign(tolerance=LEAST_TOLERANCE)


def shuffle_digest(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Return the figures of every shuffle test in a study's tables."""
    keys = ["claim", "protocol", "reading"]
    return pd.concat([_cell_digest(table, name, keys, _OF_A_SHUFFLE_TEST) for name, table in tables.items()])


def sweep_digest(sweep: pd.DataFrame) -> pd.DataFrame:
    """Return the summary of one sweep, for every claim that has a published value."""
    summed, first = summary(sweep, sweep.dropna(subset="published")["claim"]), sweep.iloc[0]
    digest = _cell_digest(summed, f"sweep {first['sweep']}", ["claim", "protocol"], list(summed)[3:])
    return digest.assign(study=first["study"], cohort=first["cohort"])


def explanation_digest(table: pd.DataFrame) -> pd.DataFrame:
    """Return every figure of explanations.tsv."""
    digests = [
        _cell_digest(
            rows, "departure", ["claim", "departure"], ["value", "shuffled", "share_reaching_published"]
        ).assign(study=study, cohort="explanations")
        for study, rows in table.groupby("study")
    ]
    return pd.concat(digests or [pd.DataFrame()])


def control_digest(controls: pd.DataFrame) -> pd.DataFrame:
    """Return each control's score."""
    digest = _cell_digest(controls, "control", ["reading", "control"], ["value"])
    return digest.assign(study=controls["study"].to_numpy(), cohort="controls")


def feature_digest(features: pd.DataFrame) -> pd.DataFrame:
    """Each feature's mean magnitude. Numbered columns, such as a beat's samples, count as one."""
    means = features.select_dtypes("floating").abs().mean().dropna()
    means = means.groupby(means.index.str.replace(r"@\d+$", "", regex=True), sort=False).mean()
    tolerances = np.maximum(FEATURE_TOLERANCE * means.to_numpy(), 1e-9)
    return pd.DataFrame({"item": "mean |" + means.index + "|", "value": means.to_numpy(), "tolerance": tolerances})


def compare(measured: pd.DataFrame, expected: pd.DataFrame) -> pd.DataFrame:
    """Return every row of either table, with a `problem` that is empty where all is well.

    A table of expectations that lacks a column does not hold it.
    """
    blank, held = dict.fromkeys(KEYS, ""), [name for name in _HELD if name in expected]
    table = (
        expected.fillna(blank)
        .rename(columns={name: _expected(name) for name in held})
        .merge(measured.fillna(blank).drop(columns="tolerance"), on=KEYS, how="outer", indicator=True)
    )
    table["changed"] = [[name for name in held if not _agrees(row, name)] for row in table.to_dict("records")]
    problems = {
        "no longer measured": table["_merge"] == "left_only",
        "not in expected.tsv": table["_merge"] == "right_only",
        "the verdict changed": table["changed"].map(lambda names: "verdict" in names),
        "out of tolerance": table["changed"].map(bool),
    }
    table["problem"] = np.select([is_so.astype(bool) for is_so in problems.values()], list(problems), "")
    return table.drop(columns="_merge")


def describe(problems: pd.DataFrame) -> list[str]:
    """Return a line for each of these rows of `compare`."""
    return [
        f"{' / '.join(filter(None, (row[key] for key in KEYS[1:])))}: {row['problem']} "
        f"({'; '.join(_change(row, name) for name in row['changed'] or ['value'])})"
        for row in problems.to_dict("records")
    ]


def _expected(name: str) -> str:
    return "expected" if name == "value" else f"expected_{name}"


def _agrees(row: dict[Any, Any], name: str) -> bool:
    cells: list[Any] = [row[_expected(name)], row.get(name)]
    was, now = ("" if pd.isna(cell) else cell for cell in cells)
    return was == now if isinstance(was, str) or isinstance(now, str) else abs(was - now) <= row["tolerance"]


def _change(row: dict[Any, Any], name: str) -> str:
    was, now = (
        "nothing" if pd.isna(cell) else cell if isinstance(cell, str) else f"{cell:.5g}"
        for cell in (row[_expected(name)], row.get(name))
    )
    margin = f" ± {row['tolerance']:.2g}" * (name in _NUMBERS and was != "nothing")
    return f"{name}: " * (name != "value") + f"expected {was}{margin}, got {now}"


def validation_digest(name: str, table: pd.DataFrame, check: dict[str, str]) -> pd.DataFrame:
    """The rows of a validation table that `check` holds, by the `expect` query of its page."""
    rows = table.query(check["expect"])
    items = rows.select_dtypes(exclude="number").agg(" / ".join, axis=1) if len(rows) else ""
    return pd.DataFrame({"item": items, "value": rows[check["column"]]}).assign(
        tolerance=float(check["tolerance"]), study=check["study"], cohort=name
    )
