"""The paper's table 3, and the two questions that it meant to ask."""

from itertools import product

import pandas as pd

from ecgrepro.evaluation._evaluator import predict
from ecgrepro.evaluation._splitters import Folds
from ecgrepro.evaluation.declare import GROUPING, HELD_OUT
from ecgrepro.evaluation.predictions import Findings
from ecgrepro.features.settings import HRV_NAMES
from ecgrepro.settings import takes_mappings
from ecgrepro.studies.catalog import Published
from ecgrepro.studies.paf_prediction import describe
from ecgrepro.studies.paf_prediction.methods import best
from ecgrepro.studies.paf_prediction.methods.paper import QUESTIONS, fit_svm, fit_tuned, question_rows
from ecgrepro.studies.paf_prediction.settings import EvaluationSettings
from ecgrepro.studies.paf_prediction.spread import spread_table
from ecgrepro.studies.paf_prediction.svm import degeneracy, kernel_table
from ecgrepro.studies.rows import by_record

METRICS = ("sensitivity", "specificity", "positive_predictivity")


@takes_mappings
def evaluate(rows: pd.DataFrame, settings: EvaluationSettings, published: Published) -> Findings:
    findings, parts = Findings(), dict(list(rows.groupby("part")))
    windows = sorted((part for part in parts if part.endswith("min")), key=lambda part: int(part[:-3]))
    for window, question, protocol in product(windows, settings.questions, GROUPING):
        is_papers = question == "paf_vs_normal"
        if (is_papers or protocol == HELD_OUT) and len(table := question_rows(parts[window], question, protocol)):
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
        table = question_rows(last, "paf_vs_normal", HELD_OUT)
        if settings.spread_draws and len(table) and table["label"].value_counts().min() >= settings.folds:
            findings.tables["spread"] = spread_table(table, published, settings)
    return findings


def _repeat(rows: pd.DataFrame, settings: EvaluationSettings) -> Findings:
    """Score the paper's question on one deal of the folds, as the paper did."""
    findings, once = Findings(), settings.changed(repeats=1, tuned_variant=False)
    windows = [part for part in rows["part"].unique() if part.endswith("min")]
    for window, protocol in product(windows, GROUPING) if "paf_vs_normal" in settings.questions else ():
        if len(table := question_rows(rows[rows["part"] == window], "paf_vs_normal", protocol)):
            _answer(findings, table, "paf_vs_normal", window, protocol, once)
    return findings


def feature_table(rows: pd.DataFrame) -> pd.DataFrame:
    """The last five minutes' features bear the paper's names; earlier windows' have a prefix."""
    parts = [part for part in rows["part"].unique() if part.endswith("min") or part in ("best", "times")]
    return by_record(rows, {part: "" if part == "5min" else f"{part}." for part in parts})


def _answer(
    findings: Findings, rows: pd.DataFrame, question: str, window: str, protocol: str, settings: EvaluationSettings
) -> None:
    negative, _, positive = QUESTIONS[question]
    folds = Folds(settings.folds, protocol=protocol, repeats=settings.repeats, seed=settings.seed)
    table = predict(fit_svm(settings), rows, HRV_NAMES, (negative, positive), folds)["model"]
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
        table = predict(fit_tuned(settings), rows, HRV_NAMES, (negative, positive), folds)["model"]
        findings.add("accuracy_5min", "tuned", protocol, table)
