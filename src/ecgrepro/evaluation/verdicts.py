"""Our estimates beside chance and what the papers published: a verdict, and a plain sentence."""

from typing import Any

import numpy as np
import pandas as pd

COLUMNS = [
    *"study claim cohort cohort_kind method protocol metric published value low high subjects verdict".split(),
    *("chance", "finding"),
]
CONSISTENT, NOT_REPRODUCED, NOT_TESTABLE = "consistent", "not reproduced", "not testable"
INCONCLUSIVE = "inconclusive"
_ROUNDING = 1e-12
_METRICS = {
    "auc": "the AUC",
    "share": "the share of records",
    "class_mean_accuracy": "accuracy, as a mean over classes,",
    "concordance": "the share of pairs in order",
}
_SETTINGS = {
    "simulated": "On simulated patients, which do not test the paper's claim, ",
    "stand-in": "On stand-in patients, who do not test the paper's claim, ",
    "independent": "On independent patients, ",
    "own": "On your cohort, ",
}


def verdict(
    method: str, cohort_kind: str, published: float, high: float, low: float = np.nan, chance: float = np.nan
) -> str:
    """Every claim is a rate for which more is better, so only the interval's top can contradict it."""
    if method != "paper":
        return ""
    if cohort_kind != "paper" or np.isnan(published) or np.isnan(high):
        return NOT_TESTABLE
    if published > high + _ROUNDING:
        return NOT_REPRODUCED
    return INCONCLUSIVE if low <= chance + _ROUNDING else CONSISTENT


def range_verdict(low: float, high: float) -> str:
    """A paper's normal range should hold most normal records; `low` and `high` bound the share that it does."""
    return CONSISTENT if low > 0.5 else NOT_REPRODUCED if high < 0.5 else INCONCLUSIVE


def judge(estimates: pd.DataFrame, claims: pd.DataFrame, study: str, cohort: str, kind: str) -> pd.DataFrame:
    """Rows of results/claims.tsv."""
    stated = claims[claims["study"] == study].set_index("claim").reindex(columns=["published", "range"])
    rows = estimates.assign(study=study, cohort=cohort, cohort_kind=kind, chance=estimates.get("chance", np.nan))
    rows = rows.join(stated, on="claim")
    rows["verdict"] = [
        range_verdict(row.low, row.high)
        if pd.notna(row.range) and row.method == kind == "paper"
        else verdict(row.method, kind, row.published, row.high, row.low, row.chance)
        for row in rows.itertuples()
    ]
    return rows.assign(finding=[finding(row) for row in rows.itertuples()])[COLUMNS]


def finding(row: Any) -> str:
    """One sentence from a row's numbers."""
    opening = _SETTINGS.get(row.cohort_kind, "") + _METRICS.get(row.metric, row.metric.replace("_", " "))
    if pd.notna(row.range):
        opening += f" inside the stated {row.range}"
    opening = opening[0].upper() + opening[1:]
    if np.isnan(row.value):
        return f"{opening} is undefined."
    measured = (
        f"{opening} is {row.value:.0%} (95% interval {100 * row.low:.0f}–{row.high:.0%}, {row.subjects} subjects)"
    )
    remarks = [remark for remark in (_against_chance(row), _against_published(row)) if remark]
    is_unstated = pd.isna(row.published) and pd.isna(row.range) and row.method == "paper"
    return measured + ": " * bool(remarks) + ", and ".join(remarks) + "; the paper gives no figure" * is_unstated + "."


def _against_chance(row: Any) -> str:
    if np.isnan(row.chance):
        return ""
    if row.low > row.chance + _ROUNDING:
        return f"above chance ({row.chance:.0%})"
    return f"{'below' if row.high < row.chance - _ROUNDING else 'not distinguishable from'} chance ({row.chance:.0%})"


def _against_published(row: Any) -> str:
    if np.isnan(row.published):
        return ""
    place = (
        "below" if row.published > row.high + _ROUNDING else "above" if row.published < row.low else "within reach of"
    )
    return f"{place} the published {row.published:.0%}"
