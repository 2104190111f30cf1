"""The paper's statements, each as a share of records or of pairs of records for which it holds."""

import numpy as np
import pandas as pd

from ecgrepro.evaluation.declare import AS_PUBLISHED
from ecgrepro.evaluation.intervals import proportion
from ecgrepro.evaluation.metrics import concordance
from ecgrepro.evaluation.predictions import Findings
from ecgrepro.settings import takes_mappings
from ecgrepro.signal.axes import NORMAL_QRS, NORMAL_T
from ecgrepro.studies.catalog import Published
from ecgrepro.studies.rows import by_record
from ecgrepro.studies.time_vcg.settings import EvaluationSettings

RHYTHMS = ("bradycardia", "normal", "tachycardia")
RATE_LIMITS = (60, 100)
LEFT_AXIS, BLOCK = "left axis", "left anterior fascicular block"
# Three leads, each rounded by up to half a step, can miss Einthoven's law by 1.5 steps.
# Between two pairs' curves, that distance grows by 2 / sqrt(3).
LEAD_STEPS, CURVE_STEPS = 1.5, 3**0.5
# An axis that pointed anywhere would fall in a sector as often as the sector is wide.
_CHANCE = {"t_axis": np.ptp(NORMAL_T) / 360, "qrs_axis_normal": np.ptp(NORMAL_QRS) / 360}
# An axis counts only if it is within this many degrees of the one that leads I and aVF give.
_AXIS_LIMIT = 5
_AUGMENTED, _RATIO_LIMIT = 3**0.5 / 2, 0.03
_T_WAVES = {False: "usual T", True: "abnormal T"}
_SPREADS = ["step_uv", "pair_difference_uv", "mixed_difference_uv", "projection_error_uv", "augmented_ratio"]
_SPREADS += ["qrs_axis_error", "t_axis_error"]


def rhythm_of(labels: pd.Series) -> pd.Series:
    return labels.str.casefold().str.extract(rf"\b({'|'.join(RHYTHMS)})\b", expand=False)


def axis_diagnosis_of(labels: pd.Series) -> pd.Series:
    text = labels.str.casefold()
    named = [text.str.contains(name) for name in (LEFT_AXIS, BLOCK)]
    return pd.Series(np.select(named, [LEFT_AXIS, BLOCK], "other"), labels.index)


@takes_mappings
def evaluate(rows: pd.DataFrame, settings: EvaluationSettings, published: Published) -> Findings:
    """Nothing is trained, so there is one protocol. A duplicated recording counts once."""
    findings, rows = Findings(), rows.drop_duplicates("recording")
    rhythm, text = rhythm_of(rows["label"]), rows["label"].str.casefold()
    rated = rows[rhythm.notna() & rows["loop_rate"].notna()]
    grade = rhythm[rated.index].map(RHYTHMS.index)
    usual_t = rows[~text.str.contains("abnormal t") & rows["t_axis"].notna()]
    with_axis = rows[rows["qrs_axis"].notna()]
    diagnosis = axis_diagnosis_of(with_axis["label"])
    usual_qrs = with_axis[diagnosis == "other"]
    shares = (
        ("pairs_agree", rows, "pair_difference_uv", rows["pair_difference_uv"] <= CURVE_STEPS * rows["step_uv"]),
        ("augmented_inside", rows, "augmented_ratio", (rows["augmented_ratio"] - _AUGMENTED).abs() < _RATIO_LIMIT),
        ("projections", rows, "projection_error_uv", rows["projection_error_uv"] <= LEAD_STEPS * rows["step_uv"]),
        ("rhythm_from_rate", rated, "loop_rate", np.digitize(rated["loop_rate"], RATE_LIMITS) == grade),
        ("t_axis", usual_t, "t_axis", _is_normal(usual_t, "t_axis", NORMAL_T)),
        ("qrs_axis_normal", usual_qrs, "qrs_axis", _is_normal(usual_qrs, "qrs_axis", NORMAL_QRS)),
    )
    for claim, table, column, holds in shares:
        if len(table):
            _keep(findings, claim, "paper", table.assign(predicted=np.where(holds, "holds", "fails")), column)
            findings.add_estimate(
                claim, "paper", AS_PUBLISHED, "share", proportion(holds, table["subject"]), _CHANCE.get(claim, np.nan)
            )
    with_t = rows[rows["t_axis"].notna()]
    is_abnormal = text[with_t.index].str.contains("abnormal t")
    if is_abnormal.nunique() == 2:
        # An axis that the leads do not bear out counts as a wrong answer.
        is_outside = (~with_t["t_axis"].between(*NORMAL_T)).where(with_t["t_axis_error"] <= _AXIS_LIMIT, ~is_abnormal)
        flags = with_t[["record", "subject"]].assign(
            label=is_abnormal.map(_T_WAVES), predicted=is_outside.map(_T_WAVES), score=with_t["t_axis"]
        )
        findings.add("t_axis_flags", "paper", AS_PUBLISHED, flags, "class_mean_accuracy")
    _add_order(findings, "rhythms_differ", "paper", rated, "loop_rate", grade)
    _add_order(findings, "qrs_axis", "paper", with_axis, "qrs_axis", diagnosis != LEFT_AXIS)
    # The block is defined by a left axis. It was counted only after the axes were seen, so it is a variant.
    if (diagnosis == BLOCK).any():
        _add_order(findings, "qrs_axis", "with_fascicular_block", with_axis, "qrs_axis", diagnosis == "other")

    in_range = with_axis["qrs_axis"].between(*NORMAL_QRS).groupby(diagnosis).sum()
    findings.tables |= {
        "geometry": rows[_SPREADS].agg(["min", "median", "max"]).T.reset_index(names="measure"),
        "loop_rates": _spread(rows["loop_rate"], rhythm),
        "axes": _spread(with_axis["qrs_axis"], diagnosis).assign(in_normal_range=in_range.to_numpy()),
        "t_axes": _spread(with_t["t_axis"], is_abnormal.map(_T_WAVES)).assign(
            in_normal_range=with_t["t_axis"].between(*NORMAL_T).groupby(is_abnormal.map(_T_WAVES)).sum().to_numpy()
        ),
        "measurements": rows.drop(columns=["part", "split", "recording"]),
    }
    return findings


def feature_table(rows: pd.DataFrame) -> pd.DataFrame:
    return by_record(rows, {"record": ""})


def _is_normal(rows: pd.DataFrame, axis: str, sector: tuple[float, float]) -> pd.Series:
    return rows[axis].between(*sector) & (rows[f"{axis}_error"] <= _AXIS_LIMIT)


def _add_order(findings: Findings, claim: str, method: str, rows: pd.DataFrame, column: str, grades: pd.Series) -> None:
    if grades.nunique() > 1:
        _keep(findings, claim, method, rows, column)
        estimate = concordance(rows[column], grades, rows["subject"])
        findings.add_estimate(claim, method, AS_PUBLISHED, "concordance", estimate, 0.5)


def _keep(findings: Findings, claim: str, method: str, rows: pd.DataFrame, column: str) -> None:
    table = rows.filter(["record", "subject", "label", "predicted"]).assign(score=rows[column])
    findings.predictions[claim, method, AS_PUBLISHED] = table


def _spread(values: pd.Series, diagnoses: pd.Series) -> pd.DataFrame:
    return values.groupby(diagnoses.rename("diagnosis")).agg(["count", "min", "median", "max"]).reset_index()
