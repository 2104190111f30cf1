"""The paper's tables 2 to 6."""

from functools import partial

import numpy as np
import pandas as pd
from sklearn.svm import SVC

from ecgrepro.errors import InputError
from ecgrepro.evaluation.learners import given_split_or_folds, learning_rows, scaled_learner, train_stored, vote_learner
from ecgrepro.evaluation.metrics import measure
from ecgrepro.evaluation.predictions import Findings, cross_predict
from ecgrepro.evaluation.splits import AS_PUBLISHED, GROUPING, grouped_folds
from ecgrepro.models._svm import converged_svm
from ecgrepro.models.boosting import BoostedTrees
from ecgrepro.models.perceptron import LMPerceptron
from ecgrepro.models.stored import Stored
from ecgrepro.models.vote import MajorityVote
from ecgrepro.settings import takes_mappings
from ecgrepro.studies.af_termination import best, outside
from ecgrepro.studies.af_termination.settings import COLUMNS, EvaluationSettings
from ecgrepro.studies.catalog import Published
from ecgrepro.studies.rows import by_record

# Each claim, and the class that it tells T from.
TASKS = {"set_a": "N", "set_b": "S"}
METRICS = ("sensitivity", "specificity", "f1", "accuracy")
_EXTRACTORS = ("pica_esn", "average_beat", "fitted_beat")
SEGMENT_CLASSES = ("N", "S or T")


def build_svm(settings: EvaluationSettings, kernel: str) -> SVC:
    """The polynomial kernel is MATLAB's, which the paper used: (1 + x'y)^3, here with x'y scaled by gamma."""
    name = kernel.replace("polynomial", "poly")
    return converged_svm(C=settings.svm.C, kernel=name, gamma=settings.svm.gamma, coef0=1)


def papers_part(rows: pd.DataFrame) -> str:
    """The paper's features are named after their extractor. Empty if its method is off."""
    return next((part for part in rows["part"].unique() if part in _EXTRACTORS), "")


@takes_mappings
def build_vote(settings: EvaluationSettings) -> MajorityVote:
    seed = settings.seed
    return MajorityVote(
        {
            "svm": build_svm(settings, settings.svm.kernel),
            "mlp": LMPerceptron(**dict(settings.mlp), random_state=seed),
            "adaboost": BoostedTrees(settings.adaboost.trees, settings.adaboost.depth, random_state=seed),
        }
    )


@takes_mappings
def evaluate(rows: pd.DataFrame, settings: EvaluationSettings, published: Published) -> Findings:
    findings, parts = Findings(), dict(list(rows.groupby("part")))
    for claim, negative in _tasks(rows).items():
        if main := papers_part(rows):
            _whole_records(findings, parts, main, claim, settings)
            if settings.variants:
                _variants(findings, parts[main], claim, settings)
        if "outside" in parts and claim == "set_a":
            outside.evaluate(findings, parts["outside"], settings)
        if "best" in parts:
            best.evaluate_task(findings, parts["best"], claim, negative, settings.folds, settings.seed)
    if "segment" in parts and "N" in set(parts["segment"]["label"]):
        _segments(findings, parts["segment"], settings)
    members = [f"set_a_{name}" for name in ("svm", "mlp", "adaboost")]
    findings.tables |= {
        "table2": findings.metrics_table(["set_a_svm", "set_a_svm_beat_subtraction"], ["f1", "accuracy"], "T"),
        "table3": findings.metrics_table([*members, "set_a"], METRICS, "T"),
        "table4": findings.metrics_table(TASKS, ["accuracy"], "T"),
        "peak_frequencies": _peak_frequencies(rows, published),
    }
    if "set_a" in _tasks(rows) and main:
        findings.tables["separation"] = _separation(learning_rows(_task_rows(parts[main], "set_a")))
    return findings


@takes_mappings
def train(rows: pd.DataFrame, method: str, settings: EvaluationSettings) -> Stored:
    """T against N; against S if the cohort has no N."""
    negative = next(iter(_tasks(rows).values()))
    part = "best" if method == "best" else papers_part(rows)
    rows = learning_rows(rows[rows["part"] == part])
    if method == "best":
        classifier = best.train(rows, negative, settings.seed)
    else:
        rows = rows[rows["label"].isin([negative, "T"])]
        classifier = train_stored(
            build_vote(settings), rows, COLUMNS, (rows["label"] == "T").to_numpy(), settings.scaler
        )
    return {"part": part, "classes": [negative, "T"], **classifier}


def feature_table(rows: pd.DataFrame) -> pd.DataFrame:
    return by_record(
        rows, {papers_part(rows): ""} | {part: f"{part}." for part in ("beat_subtraction", "best", "outside")}
    )


def _tasks(rows: pd.DataFrame) -> dict[str, str]:
    labels = set(learning_rows(rows)["label"])
    tasks = {claim: negative for claim, negative in TASKS.items() if {negative, "T"} <= labels}
    if not tasks:
        raise InputError(f"af_termination needs T records and N or S records to learn from; found {sorted(labels)}")
    return tasks


def _whole_records(
    findings: Findings, parts: dict[str, pd.DataFrame], main: str, claim: str, settings: EvaluationSettings
) -> None:
    classes, members = (TASKS[claim], "T"), build_vote(settings).members
    runs = {main: partial(vote_learner, members)}
    if claim == "set_a" and "beat_subtraction" in parts:
        runs["beat_subtraction"] = partial(scaled_learner, members["svm"])
    for part, learner in runs.items():
        rows = _task_rows(parts[part], claim)
        learn = learner(rows[COLUMNS].to_numpy(), (rows["label"] == "T").to_numpy(), settings.scaler)
        for protocol in GROUPING:
            splits = given_split_or_folds(rows, protocol, settings.folds, 1, settings.seed)
            tables = cross_predict(rows, splits, learn, classes)
            findings.add(
                claim if part == main else "set_a_svm_beat_subtraction", "paper", protocol, tables.pop("model")
            )
            for member, table in tables.items() if claim == "set_a" else ():
                findings.add(f"set_a_{member}", "paper", protocol, table)


def _variants(findings: Findings, rows: pd.DataFrame, claim: str, settings: EvaluationSettings) -> None:
    """What the paper mentions without a figure: its other kernels, and ten folds over whole records."""
    rows, classes = _task_rows(rows, claim), (TASKS[claim], "T")
    x, ends = rows[COLUMNS].to_numpy(), (rows["label"] == "T").to_numpy()
    for protocol, grouping in GROUPING.items():
        splits = given_split_or_folds(rows, protocol, settings.folds, 1, settings.seed)
        for kernel in sorted({"rbf", "linear", "polynomial"} - {settings.svm.kernel}) if claim == "set_a" else ():
            learn = scaled_learner(build_svm(settings, kernel), x, ends, settings.scaler)
            findings.add(
                "set_a_svm", f"{kernel}_kernel", protocol, cross_predict(rows, splits, learn, classes)["model"]
            )
        if len(learning_rows(rows)) < len(rows):
            pooled = grouped_folds(
                ends, rows[grouping], min(settings.folds, rows[grouping].nunique()), 1, settings.seed
            )
            learn = vote_learner(build_vote(settings).members, x, ends, settings.scaler)
            findings.add(claim, "pooled_folds", protocol, cross_predict(rows, pooled, learn, classes)["model"])


def _task_rows(rows: pd.DataFrame, claim: str) -> pd.DataFrame:
    return rows[rows["label"].isin([TASKS[claim], "T"]) & rows["split"].isin(["", "train", "test", claim[-1]])]


def _segments(findings: Findings, rows: pd.DataFrame, settings: EvaluationSettings) -> None:
    ends = (rows["label"] != "N").to_numpy()
    labelled = rows.assign(label=[SEGMENT_CLASSES[is_end] for is_end in ends.tolist()])
    learn = vote_learner(build_vote(settings).members, rows[COLUMNS].to_numpy(), ends, settings.scaler)
    examples = rows.drop_duplicates("label").query("label != 'S'")["record"]
    spreads = []
    for protocol, grouping in GROUPING.items():
        splits = grouped_folds(ends, rows[grouping], settings.folds, 1, settings.seed)
        tables = cross_predict(labelled, splits, learn, SEGMENT_CLASSES)
        findings.add("segments", "paper", protocol, tables["model"])
        for metric in METRICS:
            folds = pd.Series(
                [measure(fold, metric, SEGMENT_CLASSES[1]).value for _, fold in tables["model"].groupby("fold")]
            )
            spreads.append((folds.mean(), folds.std()))
        if protocol == AS_PUBLISHED:
            outputs = tables["model"].assign(mlp_output=(tables["mlp"]["score"] + 0.5).round(4) + 0.0)
            shown = outputs[outputs["record"].isin(examples)].sort_values(["record", "segment"])
            findings.tables["table5"] = shown[["record", "segment", "label", "predicted", "mlp_output"]]
    table = findings.metrics_table(["segments"], METRICS, SEGMENT_CLASSES[1])
    findings.tables["table6"] = table.join(pd.DataFrame(spreads, columns=["fold_mean", "fold_sd"]))


def _peak_frequencies(rows: pd.DataFrame, published: Published) -> pd.DataFrame:
    groups = learning_rows(rows).query("part != 'segment'").groupby(["part", "label"])["peak_frequency"]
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
