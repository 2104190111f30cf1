"""The paper's statements, each as a share of records, or of pairs of records, for which it holds.

These need no training, and a duplicated recording counts once. The task `t_waves` tests the curve as an input for
machine learning.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ecgrepro.evaluation.declare import AS_PUBLISHED, HELD_OUT, Claim, Method, Protocol, Shuffles, Task, own_classes
from ecgrepro.evaluation.intervals import Estimate, proportion
from ecgrepro.evaluation.metrics import concordance
from ecgrepro.models.classifiers import Answers, Rule
from ecgrepro.signal.heart_vector import NORMAL_QRS, NORMAL_T
from ecgrepro.studies.time_vcg.methods import loop, paper, twelve_leads, two_leads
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
T_WAVES = ("usual T", "abnormal T")
_RECORDS, _UNTRAINED = Task("records", {}), Protocol(AS_PUBLISHED, "none")
_TASK = Task(
    "t_waves",
    own_classes(["normal", "abnormal"]),
    protocol=Protocol(HELD_OUT, "folds", 10, allows_fewer_folds=True),
    cohort="ptbxl_t_waves",
)
RESAMPLED = "resampled"
_SHUFFLES = Shuffles(199)


def tasks(_settings: EvaluationSettings) -> list[Task]:
    return [_TASK]


def claims(rows: pd.DataFrame, settings: EvaluationSettings) -> Iterator[Claim]:
    yield from _statements(rows.drop_duplicates("recording"))
    for claim in t_wave_claims(rows, settings):
        yield replace(claim, shuffles=_SHUFFLES) if claim.name == "t_axis_flags" else claim


def _statements(rows: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claims about the geometry, the rhythm and the QRS axis."""
    rated, with_axis = (
        rows[rhythm_of(rows["label"]).notna() & rows["loop_rate"].notna()],
        rows[rows["qrs_axis"].notna()],
    )
    diagnosis = axis_diagnosis_of(with_axis["label"])
    usual_qrs = with_axis[diagnosis == "other"]
    yield _holds("pairs_agree", rows, "pair_difference_uv", rows["pair_difference_uv"] <= CURVE_STEPS * rows["step_uv"])
    yield _holds(
        "augmented_inside", rows, "augmented_ratio", (rows["augmented_ratio"] - _AUGMENTED).abs() < _RATIO_LIMIT
    )
    yield _holds(
        "projections", rows, "projection_error_uv", rows["projection_error_uv"] <= LEAD_STEPS * rows["step_uv"]
    )
    yield _holds(
        "rhythm_from_rate", rated, "loop_rate", np.digitize(rated["loop_rate"], RATE_LIMITS) == _grade(rated["label"])
    )
    yield _holds("qrs_axis_normal", usual_qrs, "qrs_axis", _is_normal(usual_qrs, "qrs_axis", NORMAL_QRS))
    yield from _in_order("rhythms_differ", "paper", rated, "loop_rate", _grade)
    yield from _in_order("qrs_axis", "paper", with_axis, "qrs_axis", lambda own: axis_diagnosis_of(own) != LEFT_AXIS)
    # The block is defined by a left axis. It was counted only after the axes were seen, so it is a variant.
    if (diagnosis == BLOCK).any():
        name = "with_fascicular_block"
        yield from _in_order("qrs_axis", name, with_axis, "qrs_axis", lambda own: axis_diagnosis_of(own) == "other")


def t_wave_claims(rows: pd.DataFrame, settings: EvaluationSettings) -> Iterator[Claim]:
    """Yield the claims about the T axis; then, if the labels are the task's, the classifier on each of its inputs."""
    distinct = rows.drop_duplicates("recording")
    distinct = distinct.assign(label=t_wave_of(distinct["label"]))
    is_usual = distinct["label"] == T_WAVES[0]
    yield _holds("t_axis", distinct[is_usual], "t_axis", _is_normal(distinct[is_usual], "t_axis", NORMAL_T))
    for name, axis in (("paper", "t_axis"), (RESAMPLED, "resampled_t_axis")):
        if axis in distinct and is_usual.nunique() == 2:
            # An axis that cannot be measured, or that the leads do not bear out, counts as a wrong answer.
            flags = (~distinct[axis].between(*NORMAL_T)).where(distinct[f"{axis}_error"] <= _AXIS_LIMIT, is_usual)
            method = replace(_stated(distinct, axis, flags, T_WAVES), name=name)
            yield Claim("t_axis_flags", _RECORDS, method, _UNTRAINED, metric="class_mean_accuracy")
    if _has_both_classes(rows):
        for module in (paper, two_leads, loop, twelve_leads):
            yield Claim("t_waves", _TASK, module.method(_TASK, rows, settings), _TASK.protocol, ranked=True)


def rhythm_of(labels: pd.Series) -> pd.Series:
    return labels.str.casefold().str.extract(rf"\b({'|'.join(RHYTHMS)})\b", expand=False)


def axis_diagnosis_of(labels: pd.Series) -> pd.Series:
    text = labels.str.casefold()
    named = [text.str.contains(name) for name in (LEFT_AXIS, BLOCK)]
    return pd.Series(np.select(named, [LEFT_AXIS, BLOCK], "other"), labels.index)


def t_wave_of(labels: pd.Series) -> pd.Series:
    is_abnormal = labels.str.casefold().str.contains("abnormal t|^abnormal$")
    return is_abnormal.map(dict(zip((False, True), T_WAVES, strict=True)))


def _grade(labels: pd.Series) -> pd.Series:
    return rhythm_of(labels).map(RHYTHMS.index)


def _is_normal(rows: pd.DataFrame, axis: str, sector: tuple[float, float]) -> pd.Series:
    return rows[axis].between(*sector) & (rows[f"{axis}_error"] <= _AXIS_LIMIT)


def _has_both_classes(rows: pd.DataFrame) -> bool:
    """Return whether each of the task's classes has enough patients for one to be held out."""
    return rows.groupby("label")["subject"].nunique().reindex(_TASK.classes, fill_value=0).min() >= 2


def _holds(name: str, rows: pd.DataFrame, column: str, holds: pd.Series) -> Claim:
    """Return the claim that a statement holds, scored as the share of records for which it does."""
    method = _stated(rows, column, holds, ("fails", "holds"))
    return Claim(name, _RECORDS, method, _UNTRAINED, metric="share", measure=_share, chance=_CHANCE.get(name, np.nan))


def _stated(rows: pd.DataFrame, column: str, is_second: pd.Series, words: Sequence[str]) -> Method:
    """Return the method that answers with one of two words, and has the measurement in `column` as its score."""

    def answer(table: pd.DataFrame) -> Answers:
        return {"predicted": np.take(words, table["is_second"].astype(int)), "score": table[column].to_numpy()}

    columns = [column, "is_second"]
    return Method("paper", rows.assign(is_second=is_second), columns, Rule(answer, columns))


def _share(predictions: pd.DataFrame) -> Estimate:
    return proportion(predictions["predicted"] == "holds", predictions["subject"])


def _in_order(
    claim: str, name: str, rows: pd.DataFrame, column: str, grade: Callable[[pd.Series], pd.Series]
) -> Iterator[Claim]:
    """Yield the claim that a measurement rises with the grade of the label, if the rows have two grades."""

    def measure(predictions: pd.DataFrame) -> Estimate:
        return concordance(predictions["score"], grade(predictions["label"]), predictions["subject"])

    if grade(rows["label"]).nunique() > 1:
        method = Method(name, rows, [column], Rule(lambda table: {"score": table[column].to_numpy()}, [column]))
        yield Claim(claim, _RECORDS, method, _UNTRAINED, metric="concordance", measure=measure, chance=0.5)
