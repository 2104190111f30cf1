"""Result tables as text for a reader: percentages, intervals in brackets, protocols side by side."""

from typing import NamedTuple

import pandas as pd

_MARKS = ["cohort", "cohort_kind", "notice"]
_SHARES = set(
    "published challenge_record accuracy shuffled_mean shuffled_lowest shuffled_highest shuffled_95th_percentile "
    "share_reaching_published share_at_paper_value fold_mean fold_sd lowest middle highest "
    "default most_generous short_by threshold beat_split beat_split_shuffled patients_held_out "
    "warned warned_low warned_high warned_at_random warned_at_each_patients_rate promised delivered excess "
    "excess_95th_percentile refused".split()
)
_FINE_SHARES = {"sensitivity", "precision", "f1", "within_tolerance"}
_ESTIMATE = ["value", "low", "high"]
_BY_PROTOCOL = [
    *_ESTIMATE,
    "subjects",
    "verdict",
    "features",
    "fold_mean",
    "fold_sd",
    "chance",
    "spread_mean",
    "spread_low",
    "spread_high",
]


class Cell(NamedTuple):
    text: str
    verdict: str = ""
    is_number: bool = False


def percent(share: float) -> str:
    return "" if pd.isna(share) else f"{100 * share:.1f}%".replace(".0%", "%")


def present(table: pd.DataFrame) -> tuple[list[str], list[list[Cell]]]:
    """The headings and the rows."""
    table = table.drop(columns=_MARKS, errors="ignore").dropna(axis=1, how="all")
    for name in [name for name in table if f"{name}_sd" in table]:
        pairs = zip(table[name], table.pop(f"{name}_sd"), strict=True)
        table[name] = [Cell(" ± ".join(_number(x) for x in pair if pd.notna(x)), is_number=True) for pair in pairs]
    if {"protocol", *_ESTIMATE} <= set(table):
        table = _protocols_side_by_side(table)
    if "shuffled" in table and "metric" in table:  # explanations.tsv mixes rates with the means of features
        for name in ("published", "value", "shuffled"):
            pairs = zip(table[name], table["metric"] == "mean", strict=True)
            table[name] = [
                Cell("" if pd.isna(x) else _number(x) if is_mean else percent(x), is_number=True)
                for x, is_mean in pairs
            ]
    rows = [[_cell(name, value) for name, value in row.items()] for row in table.to_dict("records")]
    return [str(name).replace("_", " ") for name in table], rows


def _protocols_side_by_side(table: pd.DataFrame) -> pd.DataFrame:
    keys = [name for name in table if name not in ("protocol", *_BY_PROTOCOL)]
    rows = []
    for _, group in table.groupby(keys, sort=False, dropna=False):
        estimates = {row["protocol"]: _estimate(row) for row in group.to_dict("records")}
        rows.append({**group[keys].iloc[0].to_dict(), "subjects": group["subjects"].max(), **estimates})
    return pd.DataFrame(rows)[[*keys, *sorted(set(table["protocol"])), "subjects"]]


def _estimate(row: dict) -> Cell:
    if pd.isna(row["value"]):
        return Cell("undefined")
    text = f"{percent(row['value'])} ({100 * row['low']:.0f}–{100 * row['high']:.0f})"
    if pd.notna(row.get("chance")):
        text += f", chance {100 * row['chance']:.0f}"
    if pd.notna(row.get("spread_mean")):
        text += (
            f"; repeats {100 * row['spread_mean']:.0f} ({100 * row['spread_low']:.0f}–{100 * row['spread_high']:.0f})"
        )
    if "fold_sd" in row:
        text += f"; folds {100 * row['fold_mean']:.0f} ± {100 * row['fold_sd']:.0f}"
    if row.get("features") not in (None, "all", "by fold"):
        text += f"; features {row['features']}"
    return Cell(text, row["verdict"] if isinstance(row.get("verdict"), str) else "", is_number=True)


def _cell(name: str, value: object) -> Cell:
    if isinstance(value, Cell):
        return value
    if isinstance(value, str) or pd.isna(value):
        return Cell(value if isinstance(value, str) else "")
    assert isinstance(value, int | float)
    text = percent(value) if name in _SHARES else f"{value:.2%}" if name in _FINE_SHARES else _number(value)
    return Cell(text, is_number=True)


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 and value < float("inf") else f"{value:.3g}"
