"""Results against config/expected.tsv: what this workflow measured before, not what a paper says."""

from typing import Any

import numpy as np
import pandas as pd

KEYS = ["run", "study", "cohort", "item", "method", "protocol"]
FEATURE_TOLERANCE = 0.005
LEAST_TOLERANCE = 0.01


def measurements(run: str, claims: pd.DataFrame, digests: pd.DataFrame) -> pd.DataFrame:
    """Claims and summary figures in one table, each with the tolerance that an update records.

    Another processor may round a borderline record the other way, so a score may move by one
    subject. A score near chance hardly moves when a feature breaks, so feature means are checked too.
    """
    scores = claims.rename(columns={"claim": "item"})
    scores["tolerance"] = np.maximum(LEAST_TOLERANCE, 1.05 / scores["subjects"].clip(lower=1))
    table = pd.concat([scores, digests.assign(method="", protocol="")], ignore_index=True).assign(run=run)
    table["tolerance"] = [float(f"{tolerance:.2g}") for tolerance in table["tolerance"]]
    return table[[*KEYS, "value", "tolerance"]]


def feature_digest(features: pd.DataFrame) -> pd.DataFrame:
    """Each feature's mean magnitude. Numbered columns, such as a beat's samples, count as one."""
    means = features.select_dtypes("floating").abs().mean().dropna()
    means = means.groupby(means.index.str.replace(r"@\d+$", "", regex=True), sort=False).mean()
    tolerances = np.maximum(FEATURE_TOLERANCE * means.to_numpy(), 1e-9)
    return pd.DataFrame({"item": "mean |" + means.index + "|", "value": means.to_numpy(), "tolerance": tolerances})


def compare(measured: pd.DataFrame, expected: pd.DataFrame) -> pd.DataFrame:
    """Every row of either table, with a `problem` that is empty where all is well."""
    blank = dict.fromkeys(KEYS, "")
    table = (
        expected.fillna(blank)
        .rename(columns={"value": "expected"})
        .merge(measured.fillna(blank).drop(columns="tolerance"), on=KEYS, how="outer", indicator=True)
    )
    agrees = ((table["value"] - table["expected"]).abs() <= table["tolerance"]) | (
        table["value"].isna() & table["expected"].isna()
    )
    problems = [table["_merge"] == "left_only", table["_merge"] == "right_only", ~agrees]
    table["problem"] = np.select(problems, ["no longer measured", "not in expected.tsv", "out of tolerance"], "")
    return table.drop(columns="_merge")


def describe(problems: pd.DataFrame) -> list[str]:
    return [
        f"{' / '.join(filter(None, (row[key] for key in KEYS[1:])))}: {row['problem']} ({_values(row)})"
        for row in problems.to_dict("records")
    ]


def _values(row: dict[Any, Any]) -> str:
    expected = "nothing" if pd.isna(row["expected"]) else f"{row['expected']:.5g} ± {row['tolerance']:.2g}"
    measured = "nothing" if pd.isna(row["value"]) else f"{row['value']:.5g}"
    return f"expected {expected}, got {measured}"


def validation_digest(name: str, table: pd.DataFrame, check: dict[str, str]) -> pd.DataFrame:
    """The rows of a validation table that `check` holds, by the `expect` query of its page."""
    rows = table.query(check["expect"])
    items = rows.select_dtypes(exclude="number").agg(" / ".join, axis=1) if len(rows) else ""
    return pd.DataFrame({"item": items, "value": rows[check["column"]]}).assign(
        tolerance=float(check["tolerance"]), study=check["study"], cohort=name
    )
