"""The paper's statements, each as a share of records or of pairs of records for which it holds."""

import numpy as np
import pandas as pd

from ecgrepro.evaluation.intervals import proportion
from ecgrepro.evaluation.metrics import concordance
from ecgrepro.evaluation.predictions import Findings
from ecgrepro.evaluation.splits import AS_PUBLISHED
from ecgrepro.signal.axes import NORMAL_QRS, NORMAL_T
from ecgrepro.studies import Published, Settings

RHYTHMS = ("bradycardia", "normal", "tachycardia")
RATE_LIMITS = (60, 100)
# Three leads, each rounded by up to half a step, can miss Einthoven's law by 1.5 steps.
# Between two pairs' curves, that distance grows by 2 / sqrt(3).
LEAD_STEPS, CURVE_STEPS = 1.5, 3**0.5
_SPREADS = ["step_uv", "pair_difference_uv", "mixed_difference_uv", "projection_error_uv", "augmented_ratio"]


def rhythm_of(labels: pd.Series) -> pd.Series:
    return labels.str.casefold().str.extract(rf"\b({'|'.join(RHYTHMS)})\b", expand=False)


def evaluate(rows: pd.DataFrame, settings: Settings, published: Published) -> Findings:
    """Nothing is trained, so there is one protocol. A duplicated recording counts once."""
    findings, rows = Findings(), rows.drop_duplicates("recording")
    rhythm, text = rhythm_of(rows["label"]), rows["label"].str.casefold()
    rated = rows[rhythm.notna() & rows["loop_rate"].notna()]
    grade = rhythm[rated.index].map(RHYTHMS.index)
    usual_t = rows[~text.str.contains("abnormal t") & rows["t_axis"].notna()]
    shares = (
        ("pairs_agree", rows, "pair_difference_uv", rows["pair_difference_uv"] <= CURVE_STEPS * rows["step_uv"]),
        ("augmented_inside", rows, "augmented_ratio", rows["augmented_ratio"] < 1),
        ("projections", rows, "projection_error_uv", rows["projection_error_uv"] <= LEAD_STEPS * rows["step_uv"]),
        ("rhythm_from_rate", rated, "loop_rate", np.digitize(rated["loop_rate"], RATE_LIMITS) == grade),
        ("t_axis", usual_t, "t_axis", usual_t["t_axis"].between(*NORMAL_T)),
    )
    for claim, table, column, holds in shares:
        if len(table):
            _keep(findings, claim, table.assign(predicted=np.where(holds, "holds", "fails")), column)
            findings.add_estimate(claim, "paper", AS_PUBLISHED, "share", proportion(holds, table["subject"]))
    with_axis = rows[rows["qrs_axis"].notna()]
    orders = (
        ("rhythms_differ", rated, "loop_rate", grade),
        ("qrs_axis", with_axis, "qrs_axis", ~text[with_axis.index].str.contains("left axis")),
    )
    for claim, table, column, grades in orders:
        if grades.nunique() > 1:
            _keep(findings, claim, table, column)
            findings.add_estimate(
                claim, "paper", AS_PUBLISHED, "concordance", concordance(table[column], grades, table["subject"])
            )

    def spread(column: str, groups: pd.Series, name: str) -> pd.DataFrame:
        return rows[column].groupby(groups.rename(name)).agg(["count", "min", "median", "max"]).reset_index()

    axes = spread("qrs_axis", text.str.contains("left axis").map({True: "left axis", False: "other"}), "diagnosis")
    is_normal = rows["qrs_axis"].between(*NORMAL_QRS).groupby(text.str.contains("left axis")).sum()
    findings.tables |= {
        "geometry": rows[_SPREADS].agg(["min", "median", "max"]).T.reset_index(names="measure"),
        "loop_rates": spread("loop_rate", rhythm, "diagnosis"),
        "axes": axes.assign(in_normal_range=is_normal.to_numpy()[::-1]),
        "measurements": rows.drop(columns=["part", "split", "recording"]),
    }
    return findings


def _keep(findings: Findings, claim: str, rows: pd.DataFrame, column: str) -> None:
    table = rows.filter(["record", "subject", "label", "predicted"]).assign(score=rows[column])
    findings.predictions[claim, "paper", AS_PUBLISHED] = table
