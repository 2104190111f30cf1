"""The paper's tables 2 to 6."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ecgrepro.evaluation._evaluator import predict
from ecgrepro.evaluation._splitters import Folds
from ecgrepro.evaluation._spread import draw_of
from ecgrepro.evaluation.declare import AS_PUBLISHED, GROUPING, learning_rows
from ecgrepro.evaluation.learners import _scaled
from ecgrepro.evaluation.metrics import measure
from ecgrepro.evaluation.predictions import Findings
from ecgrepro.settings import takes_mappings
from ecgrepro.studies.af_termination._questions import TASKS, question_rows, questions_of
from ecgrepro.studies.af_termination.methods import _outside as outside
from ecgrepro.studies.af_termination.methods import best, rule
from ecgrepro.studies.af_termination.methods.paper import build_svm, fit_vote, papers_part
from ecgrepro.studies.af_termination.settings import COLUMNS, EvaluationSettings
from ecgrepro.studies.catalog import Published
from ecgrepro.studies.rows import by_record

METRICS = ("sensitivity", "specificity", "f1", "accuracy")
SEGMENT_CLASSES = ("N", "S or T")


@takes_mappings
def evaluate(rows: pd.DataFrame, settings: EvaluationSettings, published: Published) -> Findings:
    rows = draw_of(rows)
    findings, parts = Findings(), dict(list(rows.groupby("part")))
    for claim, negative in questions_of(rows).items():
        if main := papers_part(rows):
            _whole_records(findings, parts, main, claim, settings)
            if settings.variants:
                _variants(findings, parts[main], claim, settings)
        if "outside" in parts and claim == "set_a":
            outside.evaluate(findings, parts["outside"], settings)
        if "rule" in parts:
            rule.evaluate(findings, parts["rule"], claim, settings)
        if "best" in parts:
            best.evaluate_task(findings, parts["best"], claim, negative, settings.folds, settings.seed)
    if len(pieces := _learning_segments(rows)):
        _segments(findings, pieces, settings)
    members = [f"set_a_{name}" for name in ("svm", "mlp", "adaboost")]
    findings.tables |= {
        "table2": findings.metrics_table(["set_a_svm", "set_a_svm_beat_subtraction"], ["f1", "accuracy"], "T"),
        "table3": findings.metrics_table([*members, "set_a"], METRICS, "T"),
        "table4": findings.metrics_table(TASKS, ["accuracy"], "T"),
        "peak_frequencies": _peak_frequencies(rows, published),
    }
    if "set_a" in questions_of(rows) and main:
        findings.tables["separation"] = _separation(learning_rows(question_rows(parts[main], "set_a")))
    return findings


def _repeat(rows: pd.DataFrame, settings: EvaluationSettings) -> Findings:
    """Score both test sets. The 4 s segments cost far more, and are repeated under the paper's protocol alone."""
    findings, pieces = Findings(), _learning_segments(rows)
    if main := papers_part(rows):
        for claim in questions_of(rows):
            _whole_records(findings, {main: rows[rows["part"] == main]}, main, claim, settings)
    if len(pieces):
        findings.add("segments", "paper", AS_PUBLISHED, _segment_answers(pieces, AS_PUBLISHED, settings)["model"])
    return findings


def feature_table(rows: pd.DataFrame) -> pd.DataFrame:
    return by_record(
        rows, {papers_part(rows): ""} | {part: f"{part}." for part in ("beat_subtraction", "best", "outside", "rule")}
    )


def _whole_records(
    findings: Findings, parts: dict[str, pd.DataFrame], main: str, claim: str, settings: EvaluationSettings
) -> None:
    runs = {claim: (main, fit_vote(settings))}
    if claim == "set_a" and "beat_subtraction" in parts:
        svm = _scaled(build_svm(settings, settings.svm.kernel), settings.scaler)
        runs["set_a_svm_beat_subtraction"] = "beat_subtraction", svm
    for name, (part, fit) in runs.items():
        for protocol in GROUPING:
            folds = Folds(settings.folds, protocol=protocol, seed=settings.seed)
            tables = _rounded(predict(fit, question_rows(parts[part], claim), COLUMNS, (TASKS[claim], "T"), folds), 3)
            findings.add(name, "paper", protocol, tables.pop("model"))
            for member, table in tables.items() if claim == "set_a" else ():
                findings.add(f"set_a_{member}", "paper", protocol, table)


def _variants(findings: Findings, rows: pd.DataFrame, claim: str, settings: EvaluationSettings) -> None:
    """Add what the paper mentions without a figure: its other kernels, and ten folds over whole records."""
    rows, classes = question_rows(rows, claim), (TASKS[claim], "T")
    for protocol in GROUPING:
        folds = Folds(settings.folds, protocol=protocol, seed=settings.seed)
        for kernel in sorted({"rbf", "linear", "polynomial"} - {settings.svm.kernel}) if claim == "set_a" else ():
            table = predict(_scaled(build_svm(settings, kernel), settings.scaler), rows, COLUMNS, classes, folds)[
                "model"
            ]
            findings.add("set_a_svm", f"{kernel}_kernel", protocol, table)
        if len(learning_rows(rows)) < len(rows):
            tables = predict(fit_vote(settings), rows, COLUMNS, classes, replace(folds, at_most=True, pooled=True))
            findings.add(claim, "pooled_folds", protocol, _rounded(tables, 3)["model"])


def _learning_segments(rows: pd.DataFrame) -> pd.DataFrame:
    pieces = learning_rows(rows[rows["part"] == "segment"])
    return pieces if "N" in set(pieces["label"]) else pieces[:0]


def _segment_answers(rows: pd.DataFrame, protocol: str, settings: EvaluationSettings) -> dict[str, pd.DataFrame]:
    labelled = rows.assign(label=rows["label"].where(rows["label"] == "N", SEGMENT_CLASSES[1]))
    folds = Folds(settings.folds, protocol=protocol, seed=settings.seed)
    return _rounded(predict(fit_vote(settings), labelled, COLUMNS, SEGMENT_CLASSES, folds), 2)


def _rounded(tables: dict[str, pd.DataFrame], decimals: int) -> dict[str, pd.DataFrame]:
    """Cut the scores short. The perceptron's training magnifies a feature's last bit, the more so with more rows."""
    return {name: table.assign(score=table["score"].round(decimals) + 0.0) for name, table in tables.items()}


def _segments(findings: Findings, rows: pd.DataFrame, settings: EvaluationSettings) -> None:
    examples = rows.drop_duplicates("label").query("label != 'S'")["record"]
    spreads = []
    for protocol in GROUPING:
        tables = _segment_answers(rows, protocol, settings)
        findings.add("segments", "paper", protocol, tables["model"])
        for metric in METRICS:
            folds = pd.Series(
                [measure(fold, metric, SEGMENT_CLASSES[1]).value for _, fold in tables["model"].groupby("fold")]
            )
            spreads.append((folds.mean(), folds.std()))
        if protocol == AS_PUBLISHED:
            outputs = tables["model"].assign(mlp_output=(tables["mlp"]["score"] + 0.5).round(2) + 0.0)
            shown = outputs[outputs["record"].isin(examples)].sort_values(["record", "segment"])
            findings.tables["table5"] = shown[["record", "segment", "label", "predicted", "mlp_output"]]
    table = findings.metrics_table(["segments"], METRICS, SEGMENT_CLASSES[1])
    findings.tables["table6"] = table.join(pd.DataFrame(spreads, columns=["fold_mean", "fold_sd"]))


def _peak_frequencies(rows: pd.DataFrame, published: Published) -> pd.DataFrame:
    groups = learning_rows(rows).query("part not in ('segment', 'rule')").groupby(["part", "label"])["peak_frequency"]
    table = groups.agg(records="size", mean_hz="mean", sd_hz="std").reset_index().rename(columns={"part": "f_wave"})
    for name in ("mean", "sd"):
        table[f"petrutiu_{name}_hz"] = [published[f"peak_frequency_{label}", name] for label in table["label"]]
    return table


def _separation(rows: pd.DataFrame) -> pd.DataFrame:
    """How well each feature alone orders N and T, and how closely it follows the f-waves' frequency."""
    features, ends = rows[["peak_frequency", *COLUMNS]], rows["label"] == "T"
    ranks = features.rank()
    auc = (ranks[ends].mean() - (ends.sum() + 1) / 2) / (~ends).sum()
    with np.errstate(invalid="ignore", divide="ignore"):
        table = pd.DataFrame(
            {"auc": np.maximum(auc, 1 - auc), "follows_frequency": ranks.corr()["peak_frequency"].abs()}
        )
    table = table.sort_values("auc", ascending=False, kind="stable")
    table.loc["median of the paper's features"] = table.loc[COLUMNS].median()
    return table.iloc[[-1, *range(len(table) - 1)]].reset_index(names="feature")
