"""The leaderboard, as a section of a report."""

from pathlib import Path

import pandas as pd

from ecgrepro.io.output import read_table
from ecgrepro.report.content import Block, Section, table_block

_OPENING = (
    "A task is one question about one set of patients. Every method gets the same splits, and is never trained on a "
    "patient that it is tested on. Paper is the paper's method, best is our own, and rule is a clinical rule. Logistic "
    "and forest are plain classifiers on the paper's features: where they do as well, the paper's classifier adds "
    "nothing."
)
_METRICS = {"accuracy": "Accuracy", "auc": "AUC", "paired_accuracy": "Pairs in the right order"}


def leaderboard_section(path: Path, figure: Path) -> Section:
    blocks = []
    for task, rows in read_table(path).groupby("task", sort=False):
        first = rows.iloc[0]
        caption = (
            f"{first['question']} {_METRICS[first['metric']]} on the task {task}; guessing gets {first['chance']:.0%}."
        )
        scores = [f"{row.value:.0%} ({100 * row.low:.0f}–{100 * row.high:.0f})" for row in rows.itertuples()]
        table = pd.DataFrame({"method": rows["method"], "score (95% interval)": scores, "patients": rows["subjects"]})
        blocks += table_block(table, caption, first["notice"] if pd.notna(first["notice"]) else "")
    picture = Block("Each method's score and its 95% interval, task by task.", image=figure)
    return Section("leaderboard", "Leaderboard", [_OPENING], {"": [*blocks, picture]})
