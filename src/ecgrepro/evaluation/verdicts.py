"""Our estimates beside what the papers published."""

import numpy as np
import pandas as pd

COLUMNS = "study claim cohort cohort_kind method protocol metric published value low high subjects verdict".split()
CONSISTENT, NOT_REPRODUCED, NOT_TESTABLE = "consistent", "not reproduced", "not testable"


def verdict(method: str, cohort_kind: str, published: float, high: float) -> str:
    """Every claim is a rate for which more is better, so only the interval's top can contradict it."""
    if method != "paper":
        return ""
    if cohort_kind != "paper" or np.isnan(published) or np.isnan(high):
        return NOT_TESTABLE
    return CONSISTENT if published <= high + 1e-12 else NOT_REPRODUCED


def judge(estimates: pd.DataFrame, claims: pd.DataFrame, study: str, cohort: str, kind: str) -> pd.DataFrame:
    """Rows of results/claims.tsv."""
    stated = claims[claims["study"] == study].set_index("claim")["published"]
    rows = estimates.assign(study=study, cohort=cohort, cohort_kind=kind, published=estimates["claim"].map(stated))
    rows["verdict"] = [verdict(row.method, kind, row.published, row.high) for row in rows.itertuples()]
    return rows[COLUMNS]
