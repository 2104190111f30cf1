"""The paper's statements, each as a share of records, or of pairs of records, for which it holds.

Nothing is trained, so there is one protocol, and no task for the leaderboard. A duplicated recording counts once.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from ecgrepro.evaluation.declare import AS_PUBLISHED, Claim, Method, Protocol, Task
from ecgrepro.evaluation.intervals import Estimate, proportion
from ecgrepro.evaluation.metrics import concordance
from ecgrepro.models.classifiers import Answers, Rule
from ecgrepro.signal.heart_vector import NORMAL_QRS, NORMAL_T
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
_T_WAVES = ("usual T", "abnormal T")
_RECORDS, _UNTRAINED = Task("records", {}), Protocol(AS_PUBLISHED, "none")


def tasks(_settings: EvaluationSettings) -> list[Task]:
    return []


def claims(rows: pd.DataFrame, _settings: EvaluationSettings) -> Iterator[Claim]:
    rows = rows.drop_duplicates("recording")
    rated = rows[rhythm_of(rows["label"]).notna() & rows["loop_rate"].notna()]
    with_t, with_axis = rows[rows["t_axis"].notna()], rows[rows["qrs_axis"].notna()]
    t_waves, diagnosis = t_wave_of(with_t["label"]), axis_diagnosis_of(with_axis["label"])
    usual_t, usual_qrs = with_t[t_waves == _T_WAVES[0]], with_axis[diagnosis == "other"]
    shares = (
        ("pairs_agree", rows, "pair_difference_uv", rows["pair_difference_uv"] <= CURVE_STEPS * rows["step_uv"]),
        ("augmented_inside", rows, "augmented_ratio", (rows["augmented_ratio"] - _AUGMENTED).abs() < _RATIO_LIMIT),
        ("projections", rows, "projection_error_uv", rows["projection_error_uv"] <= LEAD_STEPS * rows["step_uv"]),
        (
            "rhythm_from_rate",
            rated,
            "loop_rate",
            np.digitize(rated["loop_rate"], RATE_LIMITS) == _grade(rated["label"]),
        ),
        ("t_axis", usual_t, "t_axis", _is_normal(usual_t, "t_axis", NORMAL_T)),
        ("qrs_axis_normal", usual_qrs, "qrs_axis", _is_normal(usual_qrs, "qrs_axis", NORMAL_QRS)),
    )
    for name, own, column, holds in shares:
        method = _stated(own, column, holds, ("fails", "holds"))
        yield Claim(
            name, _RECORDS, method, _UNTRAINED, metric="share", measure=_share, chance=_CHANCE.get(name, np.nan)
        )
    if t_waves.nunique() == 2:
        # An axis that the leads do not bear out counts as a wrong answer.
        is_outside = ~with_t["t_axis"].between(*NORMAL_T)
        flags = is_outside.where(with_t["t_axis_error"] <= _AXIS_LIMIT, t_waves == _T_WAVES[0])
        method = _stated(with_t.assign(label=t_waves), "t_axis", flags, _T_WAVES)
        yield Claim("t_axis_flags", _RECORDS, method, _UNTRAINED, metric="class_mean_accuracy")
    yield from _in_order("rhythms_differ", "paper", rated, "loop_rate", _grade)
    yield from _in_order("qrs_axis", "paper", with_axis, "qrs_axis", lambda own: axis_diagnosis_of(own) != LEFT_AXIS)
    # The block is defined by a left axis. It was counted only after the axes were seen, so it is a variant.
    if (diagnosis == BLOCK).any():
        name = "with_fascicular_block"
        yield from _in_order("qrs_axis", name, with_axis, "qrs_axis", lambda own: axis_diagnosis_of(own) == "other")


def rhythm_of(labels: pd.Series) -> pd.Series:
    return labels.str.casefold().str.extract(rf"\b({'|'.join(RHYTHMS)})\b", expand=False)


def axis_diagnosis_of(labels: pd.Series) -> pd.Series:
    text = labels.str.casefold()
    named = [text.str.contains(name) for name in (LEFT_AXIS, BLOCK)]
    return pd.Series(np.select(named, [LEFT_AXIS, BLOCK], "other"), labels.index)


def t_wave_of(labels: pd.Series) -> pd.Series:
    return labels.str.casefold().str.contains("abnormal t").map(dict(zip((False, True), _T_WAVES, strict=True)))


def _grade(labels: pd.Series) -> pd.Series:
    return rhythm_of(labels).map(RHYTHMS.index)


def _is_normal(rows: pd.DataFrame, axis: str, sector: tuple[float, float]) -> pd.Series:
    return rows[axis].between(*sector) & (rows[f"{axis}_error"] <= _AXIS_LIMIT)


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
