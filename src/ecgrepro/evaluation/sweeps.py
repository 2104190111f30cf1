"""Reading and summing up the tables of sweeps."""

from collections.abc import Iterable

import pandas as pd

from ecgrepro._runtime.paths import PathLike
from ecgrepro.evaluation.printing import SCORE
from ecgrepro.evaluation.verdicts import COLUMNS, CONSISTENT
from ecgrepro.io.output import without_guards

_NUMBERS = {"variant": int, "subjects": int, **dict.fromkeys(("published", "value", "low", "high", "chance"), float)}
_NUMBERS |= dict.fromkeys(SCORE, float)
_FIXED = ["sweep", "variant", *COLUMNS[:-2]]
_ADDED = ["chance", "default", "degenerate", *SCORE]


def read_sweeps(paths: Iterable[PathLike]) -> pd.DataFrame:
    """A row a variant and claim. The values of config keys stay text, as they were written."""
    parts = [
        without_guards(pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False, na_values=[""])) for path in paths
    ]
    table = pd.concat(parts or [pd.DataFrame()])
    table = table.reindex(columns=[*_FIXED, *choice_columns(table), *_ADDED]).astype(_NUMBERS)
    return table.assign(default=table["default"] == "True").sort_values(["sweep", "variant"], kind="stable")


def choice_columns(table: pd.DataFrame) -> list[str]:
    return [name for name in table if name not in (*_FIXED, *_ADDED)]


def rows_of_claim(table: pd.DataFrame, claim: str) -> pd.DataFrame:
    """Under the paper's method, unless only another one makes this claim."""
    rows = table[table["claim"] == claim]
    return rows[rows["method"] == ("paper" if "paper" in set(rows["method"]) else rows["method"].iloc[0])]


def summary(table: pd.DataFrame, claims: Iterable[str]) -> pd.DataFrame:
    """The default, the most generous reading that is not degenerate, and how far that is from the published value."""
    rows = table[table["claim"].isin(list(claims)) & (table["method"] == "paper")]
    sound = rows["degenerate"].isna()
    rows = rows.assign(
        reached=rows["value"] >= rows["published"],
        consistent=rows["verdict"] == CONSISTENT,
        default=rows["value"].where(rows["default"]),
        generous=rows["value"].where(sound),
        degenerate=~sound,
    )
    # One rate alone can be bought by calling nearly everyone positive, or no one.
    together = rows.groupby(["variant", "protocol"], as_index=False)[["reached", "consistent", "degenerate"]].all()
    summed = (
        pd.concat(
            [rows, together.assign(claim="All of these at once")[: len(together) * (rows["claim"].nunique() > 1)]]
        )
        .groupby(["claim", "protocol"], sort=False)
        .agg(
            published=("published", "first"),
            readings=("value", "size"),
            degenerate=("degenerate", "sum"),
            lowest=("value", "min"),
            middle=("value", "median"),
            highest=("value", "max"),
            default=("default", "first"),
            most_generous=("generous", "max"),
            reach_it=("reached", "sum"),
            consistent_with_it=("consistent", "sum"),
        )
        .reset_index()
    )
    summed.insert(
        list(summed).index("reach_it"), "short_by", (summed["published"] - summed["most_generous"]).clip(lower=0)
    )
    return summed
