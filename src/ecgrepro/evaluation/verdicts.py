"""Our estimates beside chance and what the papers published: a verdict, and a plain sentence."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ecgrepro.io.output import Row

COLUMNS = [
    *"study claim cohort cohort_kind method protocol metric published value low high subjects verdict".split(),
    *("chance", "finding"),
]
SPREAD_COLUMNS = ("spread_mean", "spread_low", "spread_high")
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


def range_verdict(low: float, high: float, bar: float = 0.5) -> str:
    """Judge a claim that a share is over `bar`. A paper's normal range, for one, should hold most normal records."""
    return CONSISTENT if low > bar else NOT_REPRODUCED if high < bar else INCONCLUSIVE


def judge(
    estimates: pd.DataFrame,
    claims: pd.DataFrame,
    study: str,
    cohort: str,
    kind: str,
    repeats: pd.DataFrame | None = None,
    authors: Mapping[tuple[str, str], float] | None = None,
) -> pd.DataFrame:
    """Return rows of results/claims.tsv. A verdict that changes between `repeats` is inconclusive.

    `authors` has the figure that another group published for its own method, by claim and method.
    """
    stated = claims[claims["study"] == study].set_index("claim").reindex(columns=["published", "range", "beats"])
    rows = estimates.assign(study=study, cohort=cohort, cohort_kind=kind, chance=estimates.get("chance", np.nan))
    rows = rows.join(stated, on="claim")
    rows["published"] = [(authors or {}).get((row.claim, row.method), row.published) for row in rows.itertuples()]
    again = {} if repeats is None else dict(list(repeats.groupby(["claim", "method", "protocol"])))
    verdicts, spreads = [], np.full((len(rows), len(SPREAD_COLUMNS)), np.nan)
    for row, spread in zip(rows.itertuples(), spreads, strict=True):
        found = {_verdict_of(row, row.low, row.high)}
        if (own := again.get((row.claim, row.method, row.protocol))) is not None:
            found |= {_verdict_of(row, *interval) for interval in zip(own["low"], own["high"], strict=True)}
            spread[:] = own["value"].mean(), own["value"].min(), own["value"].max()
        verdicts.append(found.pop() if len(found) == 1 else INCONCLUSIVE)
    rows = rows.assign(**dict(zip(SPREAD_COLUMNS, spreads.T, strict=True)))
    return rows.assign(verdict=verdicts, finding=[finding(row) for row in rows.itertuples()])[
        [*COLUMNS, *SPREAD_COLUMNS]
    ]


def _verdict_of(row: Row, low: float, high: float) -> str:
    if row.method == row.cohort_kind == "paper" and (pd.notna(row.range) or row.beats == "chance"):
        return range_verdict(low, high, 0.5 if pd.notna(row.range) else row.chance)
    return verdict(row.method, row.cohort_kind, row.published, high, low, row.chance)


def finding(row: Row) -> str:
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
    measured += ": " * bool(remarks) + ", and ".join(remarks) + "; the paper gives no figure" * is_unstated + "."
    if pd.isna(getattr(row, "spread_mean", np.nan)):
        return measured
    return f"{measured} Repeats average {row.spread_mean:.0%} ({100 * row.spread_low:.0f}–{row.spread_high:.0%})."


def _against_chance(row: Row) -> str:
    if np.isnan(row.chance):
        return ""
    if row.low > row.chance + _ROUNDING:
        return f"above chance ({row.chance:.0%})"
    return f"{'below' if row.high < row.chance - _ROUNDING else 'not distinguishable from'} chance ({row.chance:.0%})"


def _against_published(row: Row) -> str:
    if np.isnan(row.published):
        return ""
    place = (
        "below" if row.published > row.high + _ROUNDING else "above" if row.published < row.low else "within reach of"
    )
    return f"{place} the published {row.published:.0%}"
