"""The paper's tables 2 to 6, and ours on the features, from the finished predictions."""

import numpy as np
import pandas as pd

from ecgrepro.evaluation.declare import AS_PUBLISHED, GROUPING, Task, learning_rows
from ecgrepro.evaluation.metrics import point_score
from ecgrepro.evaluation.predictions import Findings, Key
from ecgrepro.studies.af_termination.claims import PIECES, TRIMMED_CLAIM, tasks
from ecgrepro.studies.af_termination.endings import partners
from ecgrepro.studies.af_termination.methods.paper import papers_part
from ecgrepro.studies.af_termination.methods.rule import OTHER_GROUPS
from ecgrepro.studies.af_termination.settings import COLUMNS, EvaluationSettings
from ecgrepro.studies.catalog import Published
from ecgrepro.studies.comparisons import comparators, side_by_side
from ecgrepro.studies.rows import by_record, part_named

METRICS = ("sensitivity", "specificity", "f1", "accuracy")
# 21 of 30 is the least that beats naming set A's larger class, at a one-sided 5%.
ABOVE_CHANCE = 0.7
_SVM = ("set_a_svm", "paper", AS_PUBLISHED)


def tables(
    findings: Findings, rows: pd.DataFrame, settings: EvaluationSettings, published: Published
) -> dict[str, pd.DataFrame]:
    set_a, set_b = tasks(settings)
    members = [f"set_a_{name}" for name in ("svm", "mlp", "adaboost")]
    found = {
        "table2": findings.metrics_table(["set_a_svm", "set_a_svm_beat_subtraction"], ["f1", "accuracy"], "T"),
        "table3": findings.metrics_table([*members, "set_a"], METRICS, "T"),
        "table4": findings.metrics_table(["set_a", "set_b"], ["accuracy"], "T"),
        "peak_frequencies": _peak_frequencies(rows, published),
        "comparators": comparators("af_termination"),
        "extractors": side_by_side(findings, [(_SVM, ("set_a_svm_beat_subtraction", *_SVM[1:]))]),
        "trimmed": side_by_side(findings, _whole_and_trimmed(findings)),
        "pairs": _pairs(set_b, rows),
    }
    if ("segments", "paper", AS_PUBLISHED) in findings.predictions:
        found |= {"table5": _table5(findings, learning_rows(part_named(rows, "segment"))), "table6": _table6(findings)}
    if set_a.fits(whole := part_named(rows, papers_part(rows))):
        found["separation"] = _separation(learning_rows(set_a.examples(whole)))
    if set_a.fits(outside := part_named(rows, "outside")):
        found |= other_groups(findings, set_a.examples(outside))
    return found


def feature_table(rows: pd.DataFrame) -> pd.DataFrame:
    others = ("beat_subtraction", "best", "outside", "rule", "ending")
    return by_record(rows, {papers_part(rows): ""} | {part: f"{part}." for part in others})


def _whole_and_trimmed(findings: Findings) -> list[tuple[Key, Key]]:
    trimmed = [key for key in findings.declared if key[0].endswith(TRIMMED_CLAIM)]
    return [((key[0].removesuffix(TRIMMED_CLAIM), *key[1:]), key) for key in trimmed]


def _pairs(task: Task, rows: pd.DataFrame) -> pd.DataFrame:
    """Return how many S and T records the median beats pair with another record of the same patient."""
    records = task.examples(part_named(rows, "median_beat"))
    subjects = records.set_index("record")["subject"]
    is_found = records["record"].map(partners(task, rows)).map(subjects) == records["subject"]
    sets = records["split"].eq("test").map({True: "test", False: "learning"}).rename("set")
    return is_found.groupby(sets).agg(records="size", paired_with_own_patient="sum").reset_index()


def _table5(findings: Findings, pieces: pd.DataFrame) -> pd.DataFrame:
    """Return the answer for each piece of the first N record and the first T record."""
    vote, perceptron = (findings.predictions[name, "paper", AS_PUBLISHED] for name in ("segments", "segments_mlp"))
    outputs = vote.assign(mlp_output=(perceptron["score"] + 0.5).round(2) + 0.0)
    shown = outputs[outputs["record"].isin(pieces.drop_duplicates("label").query("label != 'S'")["record"])]
    return shown.sort_values(["record", "segment"])[["record", "segment", "label", "predicted", "mlp_output"]]


def _table6(findings: Findings) -> pd.DataFrame:
    """Return each metric over all pieces, and its mean and standard deviation over the folds of a usual repeat."""
    spreads = []
    for protocol in GROUPING:
        folds = dict(list(findings.runs["segments", "paper", protocol].groupby(["repeat", "fold"])))
        for metric in METRICS:
            scores = pd.Series({at: point_score(fold, metric, PIECES.positive) for at, fold in folds.items()})
            spreads.append((scores.mean(), scores.groupby(level=0).std().mean()))
    table = findings.metrics_table(["segments"], METRICS, PIECES.positive)
    return table.join(pd.DataFrame(spreads, columns=["fold_mean", "fold_sd"]))


def other_groups(findings: Findings, rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return the other groups' methods as positive controls, and how alike their two features are."""
    scores = [findings.score(("set_a", method, AS_PUBLISHED)) for method in OTHER_GROUPS]
    controls = pd.DataFrame({"reading": list(OTHER_GROUPS), "value": scores, "threshold": ABOVE_CHANCE}).assign(
        study="af_termination",
        control="positive",
        planted="nothing: another group's method on the real set A",
        passed=np.array(scores) >= ABOVE_CHANCE,
        required=True,
    )
    alike = rows[list(OTHER_GROUPS.values())].corr("spearman").iloc[0, 1]
    return {"controls": controls, "outside": pd.DataFrame({"records": [len(rows)], "rank_correlation": alike})}


def _peak_frequencies(rows: pd.DataFrame, published: Published) -> pd.DataFrame:
    extracted = rows[rows["part"].isin([papers_part(rows), "beat_subtraction", "best", "outside"])]
    groups = learning_rows(extracted).groupby(["part", "label"])["peak_frequency"]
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
