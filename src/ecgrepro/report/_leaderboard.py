"""The leaderboard, as a section of a report."""

from pathlib import Path

import pandas as pd

from ecgrepro.io.output import read_table
from ecgrepro.report.content import Block, Section, table_block

_OPENING = (
    "Each task is one question about one set of patients. Every method gets the same splits, and is never trained on a "
    "patient that it is tested on. Two plain classifiers, a logistic model and a random forest, are given the paper's "
    "own features: where they do as well, the paper's classifier adds nothing."
)
_SCORES = (
    "Accuracy is the share of right answers. "
    "The AUC is how often a positive record outscores a negative one, so 50% is "
    "chance. A 95% interval is the range of true scores that these few patients cannot rule out. "
    "Where intervals overlap "
    "widely, the order of the methods may be luck."
)
_METRICS = {"accuracy": "Accuracy", "auc": "AUC", "paired_accuracy": "Pairs in the right order"}
_METHODS = {
    "paper": "the paper's method",
    "best": "our model",
    "rule": "a simple rule",
    "logistic": "plain logistic model",
    "forest": "plain random forest",
}


def plainly_named(rows: pd.DataFrame) -> pd.DataFrame:
    """Return rows of leaderboard.tsv with each task's question, and each of our methods' names, in words."""
    return rows.assign(task=rows["question"], method=rows["method"].replace(_METHODS))


def leaderboard_section(path: Path, figure: Path) -> Section:
    parts = {}
    for _, rows in read_table(path).groupby("task", sort=False):
        first = rows.iloc[0]
        caption = f"{_METRICS[first['metric']]}; guessing gets {first['chance']:.0%}."
        caption += f" The paper reports {first['published']:.0%}." if pd.notna(first["published"]) else ""
        scores = [f"{row.value:.0%} ({100 * row.low:.0f}–{100 * row.high:.0f})" for row in rows.itertuples()]
        methods = plainly_named(rows)["method"]
        table = pd.DataFrame({"method": methods, "score (95% interval)": scores, "patients": rows["subjects"]})
        parts[first["question"]] = table_block(table, caption, first["notice"] if pd.notna(first["notice"]) else "")
    parts["All tasks"] = [Block("Each method's score and its 95% interval, task by task.", image=figure, link=path)]
    return Section("leaderboard", "Leaderboard", [_OPENING, _SCORES], parts)
