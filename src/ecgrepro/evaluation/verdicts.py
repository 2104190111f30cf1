"""Our estimates beside chance and what the papers published: a verdict, and a plain sentence."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ecgrepro.evaluation.predictions import SHUFFLE_COLUMNS
from ecgrepro.evaluation.printing import SCORE, with_scores
from ecgrepro.evaluation.scores import ABOVE, BELOW, ROUNDING, against_chance
from ecgrepro.io.output import Row

COLUMNS = [
    *"study claim cohort cohort_kind method protocol metric published value low high subjects verdict".split(),
    *("chance", "finding"),
]
SPREAD_COLUMNS = ("spread_mean", "spread_low", "spread_high")
ALL_COLUMNS = [*COLUMNS, *SPREAD_COLUMNS, *SCORE, *SHUFFLE_COLUMNS, "against_chance"]
CONSISTENT, NOT_REPRODUCED, NOT_TESTABLE = "consistent", "not reproduced", "not testable"
INCONCLUSIVE = "inconclusive"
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
    method: str,
    cohort_kind: str,
    published: float,
    high: float,
    low: float = np.nan,
    chance: float = np.nan,
    is_above_chance: bool | None = None,
) -> str:
    """Judge a published figure by our score's interval. `is_above_chance` is given where a shuffle test decides it.

    Every claim is a rate for which more is better, so only the interval's top can contradict it.
    """
    if method != "paper":
        return ""
    if cohort_kind != "paper" or np.isnan(published) or np.isnan(high):
        return NOT_TESTABLE
    if published > high + ROUNDING:
        return NOT_REPRODUCED
    is_unclear = low <= chance + ROUNDING if is_above_chance is None else not is_above_chance
    return INCONCLUSIVE if is_unclear else CONSISTENT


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
    """Return rows of results/claims.tsv. An estimate that comes without a score is its own score.

    `authors` has the figure that another group published for its own method, by claim and method.
    """
    stated = claims[claims["study"] == study].set_index("claim").reindex(columns=["published", "range", "beats"])
    rows = estimates.assign(study=study, cohort=cohort, cohort_kind=kind, chance=estimates.get("chance", np.nan))
    rows = rows.join(stated, on="claim")
    rows["published"] = [(authors or {}).get((row.claim, row.method), row.published) for row in rows.itertuples()]
    rows = with_scores(rows).reindex(columns=rows.columns.union([*SCORE, *SHUFFLE_COLUMNS], sort=False))
    again = {} if repeats is None else dict(list(repeats.groupby(["claim", "method", "protocol"])["value"]))
    values = (again.get((row.claim, row.method, row.protocol), pd.Series([np.nan])) for row in rows.itertuples())
    rows[list(SPREAD_COLUMNS)] = np.reshape([(own.mean(), own.min(), own.max()) for own in values], (-1, 3))
    rows["against_chance"] = [
        against_chance(row.score, row.score_low, row.score_high, row.chance, row.p_value) for row in rows.itertuples()
    ]
    judged = list(rows.itertuples())
    return rows.assign(verdict=list(map(_verdict_of, judged)), finding=list(map(finding, judged)))[ALL_COLUMNS]


def _verdict_of(row: Row) -> str:
    is_tested = row.method == "paper" and row.cohort_kind in ("paper", "independent")
    if is_tested and (pd.notna(row.range) or row.beats == "chance"):
        return range_verdict(row.score_low, row.score_high, 0.5 if pd.notna(row.range) else row.chance)
    is_above = None if np.isnan(row.p_value) else row.against_chance == ABOVE
    return verdict(row.method, row.cohort_kind, row.published, row.score_high, row.score_low, row.chance, is_above)


def finding(row: Row) -> str:
    """One sentence from a row's numbers."""
    opening = _SETTINGS.get(row.cohort_kind, "") + _METRICS.get(row.metric, row.metric.replace("_", " "))
    if pd.notna(row.range):
        opening += f" inside the stated {row.range}"
    opening = opening[0].upper() + opening[1:]
    if np.isnan(row.score):
        return f"{opening} is undefined."
    interval = f"95% interval {100 * row.score_low:.0f}–{row.score_high:.0%}, {row.subjects} subjects"
    remarks = [remark for remark in (_against_chance(row), _against_published(row)) if remark]
    is_unstated = pd.isna(row.published) and pd.isna(row.range) and row.method == "paper"
    ending = ": " * bool(remarks) + ", and ".join(remarks) + "; the paper gives no figure" * is_unstated
    return f"{opening} is {row.score:.0%} ({interval}){ending}."


def _against_chance(row: Row) -> str:
    if not row.against_chance:
        return ""
    place = row.against_chance if row.against_chance in (ABOVE, BELOW) else "not distinguishable from"
    test = "" if np.isnan(row.p_value) else f"; shuffle test, p = {row.p_value:.2g}"
    return f"{place} chance ({row.chance:.0%}{test})"


def _against_published(row: Row) -> str:
    if np.isnan(row.published):
        return ""
    is_below, is_above = row.published > row.score_high + ROUNDING, row.published < row.score_low
    return f"{'below' if is_below else 'above' if is_above else 'within reach of'} the published {row.published:.0%}"
