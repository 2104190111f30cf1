"""The paper's table 3, and the two questions that it meant to ask."""

from itertools import product

import numpy as np
import pandas as pd

from ecgrepro.evaluation.learners import given_split_or_folds, learning_rows, scaled_learner, train_stored
from ecgrepro.evaluation.predictions import Findings, Learner, cross_predict
from ecgrepro.evaluation.splits import GROUPING, HELD_OUT, grouped_folds
from ecgrepro.features.settings import HRV_NAMES
from ecgrepro.models.scaling import fit_scaling
from ecgrepro.models.stored import Stored
from ecgrepro.settings import takes_mappings
from ecgrepro.studies.catalog import Published
from ecgrepro.studies.paf_prediction import best, describe
from ecgrepro.studies.paf_prediction.settings import EvaluationSettings
from ecgrepro.studies.paf_prediction.spread import spread_table
from ecgrepro.studies.paf_prediction.svm import build_svm, degeneracy, kernel_table
from ecgrepro.studies.rows import by_record

METRICS = ("sensitivity", "specificity", "positive_predictivity")
# Each question's negative label, its positive labels, and the name of that class.
QUESTIONS = {
    "paf_vs_normal": ("normal", ("pre-onset", "distant", "paf"), "paf"),
    "onset_vs_normal": ("normal", ("pre-onset",), "pre-onset"),
    "onset_vs_distant": ("distant", ("pre-onset",), "pre-onset"),
}
_TUNING_GRID = list(product((1.0, 4.0, 16.0), (0.9, 2.0, 4.5)))


@takes_mappings
def evaluate(rows: pd.DataFrame, settings: EvaluationSettings, published: Published) -> Findings:
    findings, parts = Findings(), dict(list(rows.groupby("part")))
    windows = sorted((part for part in parts if part.endswith("min")), key=lambda part: int(part[:-3]))
    for window, question, protocol in product(windows, settings.questions, GROUPING):
        is_papers = question == "paf_vs_normal"
        if (is_papers or protocol == HELD_OUT) and len(table := _question_rows(parts[window], question, protocol)):
            _answer(findings, table, question, window, protocol, settings)
    if best.can_learn(own := best.own_rows(rows)):
        best.evaluate(findings, own, settings.seed)
    claims = findings.claims_table().query("method == 'paper'")
    is_table3 = claims["claim"].str.startswith((*METRICS, "accuracy"))
    findings.tables |= {
        "table3": claims[is_table3].drop(columns="method"),
        "questions": claims[~is_table3].drop(columns="method"),
        **describe.tables(parts, published),
    }
    if "5min" in parts:
        last = parts["5min"].drop_duplicates("recording")
        findings.tables["kernel"] = kernel_table(last[list(HRV_NAMES)].to_numpy(), settings)
        findings.degenerate = degeneracy(last[list(HRV_NAMES)].to_numpy(), settings)
        table = _question_rows(last, "paf_vs_normal", HELD_OUT)
        if settings.spread_draws and len(table) and table["label"].value_counts().min() >= settings.folds:
            findings.tables["spread"] = spread_table(table, published, settings)
    return findings


@takes_mappings
def train(rows: pd.DataFrame, method: str, settings: EvaluationSettings) -> Stored | None:
    if method == "best":
        own, times = best.own_rows(rows), rows[rows["part"] == "times"]
        if not best.can_learn(own):
            return None
        return best.train(own, settings.seed) | {"from_times": best.train(times, settings.seed) if len(times) else None}
    for question, (negative, _, positive) in QUESTIONS.items():
        if len(table := _question_rows(learning_rows(rows[rows["part"] == "5min"]), question, HELD_OUT)):
            y = (table["label"] == positive).to_numpy()
            classifier = train_stored(build_svm(settings), table, HRV_NAMES, y, settings.scaler)
            return {"part": "5min", "classes": [negative, positive], **classifier}
    return None


def feature_table(rows: pd.DataFrame) -> pd.DataFrame:
    """The last five minutes' features bear the paper's names; earlier windows' have a prefix."""
    parts = [part for part in rows["part"].unique() if part.endswith("min") or part in ("best", "times")]
    return by_record(rows, {part: "" if part == "5min" else f"{part}." for part in parts})


def _question_rows(rows: pd.DataFrame, question: str, protocol: str) -> pd.DataFrame:
    """Empty if the cohort lacks either class."""
    negative, positives, name = QUESTIONS[question]
    table = rows[rows["label"].isin([negative, *positives])]
    table = table.assign(label=table["label"].where(table["label"] == negative, name))
    if table["label"].nunique() < 2:
        return table[:0]
    return table.drop_duplicates("recording") if protocol == HELD_OUT else table


def _answer(
    findings: Findings, rows: pd.DataFrame, question: str, window: str, protocol: str, settings: EvaluationSettings
) -> None:
    negative, _, positive = QUESTIONS[question]
    x, y = rows[list(HRV_NAMES)].to_numpy(), (rows["label"] == positive).to_numpy()
    splits = given_split_or_folds(rows, protocol, settings.folds, settings.repeats, settings.seed)
    learn = scaled_learner(build_svm(settings), x, y, settings.scaler)
    table = cross_predict(rows, splits, learn, (negative, positive))["model"]
    if question != "paf_vs_normal":
        findings.add(f"{question}_{window}", "paper", protocol, table)
        if window == "5min":
            findings.add_measure(f"{question}_auc", "paper", protocol, table, "auc", positive)
            if question == "onset_vs_distant":
                findings.add_measure(f"{question}_paired", "paper", protocol, table, "paired_accuracy", positive)
        return
    findings.add(f"accuracy_{window}", "paper", protocol, table)
    for metric in METRICS:
        findings.add_measure(f"{metric}_{window}", "paper", protocol, table, metric, positive)
    if settings.tuned_variant and window == "5min":
        learn = _tuned_learner(x, y, rows[GROUPING[protocol]].to_numpy(), settings)
        findings.add(
            "accuracy_5min", "tuned", protocol, cross_predict(rows, splits, learn, (negative, positive))["model"]
        )


def _tuned_learner(x: np.ndarray, y: np.ndarray, groups: np.ndarray, settings: EvaluationSettings) -> Learner:
    """C and sigma by three-fold validation inside the training fold."""

    def learn(train: np.ndarray, test: np.ndarray) -> dict[str, np.ndarray]:
        right = np.zeros(len(_TUNING_GRID))
        for split in grouped_folds(y[train], groups[train], min(3, len(set(groups[train]))), 1, settings.seed):
            fit, held = train[split.train], train[split.test]
            z = fit_scaling(x[fit], settings.scaler).apply(x)
            if len(set(y[fit])) == 2:
                right += [
                    (build_svm(settings, *pair).fit(z[fit], y[fit]).predict(z[held]) == y[held]).sum()
                    for pair in _TUNING_GRID
                ]
        return scaled_learner(build_svm(settings, *_TUNING_GRID[right.argmax()]), x, y, settings.scaler)(train, test)

    return learn
