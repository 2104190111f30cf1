"""Reading and summing up the tables of sweeps."""

from collections.abc import Iterable

import pandas as pd

from ecgrepro.evaluation.verdicts import COLUMNS, CONSISTENT
from ecgrepro.io.output import PathLike

_NUMBERS = {"variant": int, "subjects": int, **dict.fromkeys(("published", "value", "low", "high"), float)}


def read_sweeps(paths: Iterable[PathLike]) -> pd.DataFrame:
    """A row a variant and claim. The values of config keys stay text, as they were written."""
    parts = [pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False, na_values=[""]) for path in paths]
    table = pd.concat(parts or [pd.DataFrame(columns=["sweep", "variant", *COLUMNS])]).astype(_NUMBERS)
    return table.sort_values(["sweep", "variant"], kind="stable")[
        ["sweep", "variant", *COLUMNS, *choice_columns(table)]
    ]


def choice_columns(table: pd.DataFrame) -> list[str]:
    return [name for name in table if name not in ("sweep", "variant", *COLUMNS)]


def rows_of_claim(table: pd.DataFrame, claim: str) -> pd.DataFrame:
    """Under the paper's method, unless only another one makes this claim."""
    rows = table[table["claim"] == claim]
    return rows[rows["method"] == ("paper" if "paper" in set(rows["method"]) else rows["method"].iloc[0])]


def summary(table: pd.DataFrame, claims: Iterable[str]) -> pd.DataFrame:
    """Could any reading have reached the published value?"""
    rows = table[table["claim"].isin(list(claims)) & (table["method"] == "paper")]
    rows = rows.assign(reached=rows["value"] >= rows["published"], consistent=rows["verdict"] == CONSISTENT)
    # One rate alone can be bought by calling nearly everyone positive, or no one.
    together = rows.groupby(["variant", "protocol"], as_index=False)[["reached", "consistent"]].all()
    return (
        pd.concat([rows, together.assign(claim="All of these at once")])
        .groupby(["claim", "protocol"], sort=False)
        .agg(
            published=("published", "first"),
            readings=("value", "size"),
            lowest=("value", "min"),
            middle=("value", "median"),
            highest=("value", "max"),
            reach_it=("reached", "sum"),
            consistent_with_it=("consistent", "sum"),
        )
        .reset_index()
    )
