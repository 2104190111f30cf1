"""A result in words: its printout, a LaTeX table, and a paragraph for a paper."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ecgrepro.evaluation.metrics import METRIC_NAMES
from ecgrepro.evaluation.printing import SCORE, score_text
from ecgrepro.io.credits import data_credits

if TYPE_CHECKING:
    from ecgrepro.benchmark.result import Result

PUBLISHED = "published"
FURTHER_METRICS = {"sensitivity": "Sensitivity", "specificity": "Specificity", "auc": "AUC"}
_PUBLISHED_APART = "The published figure comes from the paper's own patients and splits."
_LATEX = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after the end of a row, it would start an option
    "*": "{*}",
    "–": "--",
    "×": r"$\times$",
}


@dataclass(frozen=True)
class About:
    """What a result keeps of its task. `cohorts` names those that are public."""

    question: str
    classes: list[str]
    protocol: str
    notice: str
    limits: str
    cohorts: list[str]


def printout(result: "Result") -> tuple[list[str], pd.DataFrame, list[str]]:
    """Return the lines above a result's table, the table, and the lines below it."""
    about, rows = result.about, result.comparison
    before = [
        f"{result.task}, version {result.task_version}: {about.question}",
        about.notice and f"{about.notice}.",
        about.protocol,
        f"{_metric_name(result.metric)} on {result.subjects} held-out patients. Guessing gets {result.chance:.0%}.",
    ]
    table = pd.DataFrame({"method": rows["method"], "score (95% interval)": _scores(rows)})
    if rows["difference"].notna().any():
        ends = rows[["difference", "difference_low", "difference_high"]].to_numpy()
        table[f"{result.name} less this, in points"] = [_points(*row) for row in ends]
    after = [_further_scores(result), _shuffle_test(result), _verdict(result), *_further_training(rows), *result.notes]
    after += [_PUBLISHED_APART * bool((rows["kind"] == PUBLISHED).any()), about.limits]
    return list(filter(None, before)), table, list(filter(None, after))


def methods_text(result: "Result") -> str:
    about, credits = result.about, data_credits(result.about.cohorts)
    versions = ", ".join(f"{name} {version}" for name, version in result.versions.items())
    score = score_text(result.score, result.score_low, result.score_high)
    sentences = [
        f"We scored the method '{result.name}' on ecgrepro's task {result.task}, version {result.task_version}, which "
        f"asks: {about.question}",
        about.notice and f"{about.notice}.",
        result.description,
        about.protocol,
        f"The metric is {_in_a_sentence(result.metric)}, and the score on {result.subjects} held-out patients was "
        f"{score}, where guessing gets {result.chance:.0%}.",
        _further_scores(result),
        "Brackets hold 95% intervals over patients, widened for any overlap of the training sets (Nadeau and Bengio, "
        "2003) and for any repeats.",
        _shuffle_test(result),
        _verdict(result),
        *_further_training(result.comparison),
        *result.notes,
        about.limits,
        f"The seed was {result.seed}, and the software was {versions}.",
        *credits.notices(),
    ]
    cited = ["Please cite:\n" + "\n".join(credits.citations()), credits.bibtex()] if credits.datasets else []
    return "\n\n".join([" ".join(filter(None, sentences)), *cited]) + "\n"


def latex_table(results: Mapping[str, "Result"]) -> str:
    """Return a table with a block for each task: its results, and then the methods that they were compared with."""
    lines, remarks = [], ["Scores in percent, with 95% intervals. Guessing is what a method that knows nothing gets."]
    for version in dict.fromkeys(result.task_version for result in results.values()):
        own = {name: result for name, result in results.items() if result.task_version == version}
        first = next(iter(own.values()))
        ours = pd.concat(result.comparison[1:] for result in own.values()).drop_duplicates("method")
        heading = _latex(f"{first.task}, version {version}: {first.subjects} patients")
        lines += [rf"\multicolumn{{5}}{{l}}{{\textit{{{heading}}}}} \\"]
        lines += [_row("Method", _metric_name(first.metric), *FURTHER_METRICS.values()), r"\hline"]
        for name, result in own.items():
            metrics = result.metrics.set_index("metric").loc[[result.metric, *FURTHER_METRICS]]
            lines.append(_row(name, *(text.replace("%", "") for text in _scores(metrics))))
        others = zip([*ours["method"], "guessing"], [*_scores(ours), f"{first.chance:.0%}"], strict=True)
        lines += [*(_row(name, text.replace("%", ""), "", "", "") for name, text in others), r"\hline"]
        remarks += [f"{first.task}: {first.about.notice}."] * bool(first.about.notice)
        remarks += [*_further_training(ours), *[_PUBLISHED_APART] * bool((ours["kind"] == PUBLISHED).any())]
    caption = _latex(" ".join(dict.fromkeys(remarks)))
    opening = [r"\begin{table}", r"\centering", rf"\caption{{{caption}}}", r"\begin{tabular}{lllll}", r"\hline"]
    return "\n".join([*opening, *lines, r"\end{tabular}", r"\end{table}", ""])


def _row(*cells: str) -> str:
    return " & ".join(map(_latex, cells)) + r" \\"


def _latex(text: str) -> str:
    opened = re.sub(r"(?<!\S)'", "`", " ".join(text.split()))
    return opened.translate(str.maketrans(_LATEX))


def _scores(rows: pd.DataFrame) -> list[str]:
    return [score_text(*row) for row in rows[SCORE].to_numpy(float)]


def _points(value: float, low: float, high: float) -> str:
    return "" if np.isnan(value) else f"{round(100 * value):+d} ({round(100 * low):+d} to {round(100 * high):+d})"


def _metric_name(metric: str) -> str:
    return METRIC_NAMES.get(metric, metric.replace("_", " ").capitalize())


def _in_a_sentence(metric: str) -> str:
    return name if (name := _metric_name(metric)).isupper() else name.lower()


def _further_scores(result: "Result") -> str:
    rows = result.metrics[result.metrics["metric"] != result.metric]
    scores = ", ".join(f"{_in_a_sentence(x)} {text}" for x, text in zip(rows["metric"], _scores(rows), strict=True))
    why = " An AUC needs folds that hold both classes." * bool(np.isnan(result.auc))
    return f"With {result.about.classes[1]} as the positive class, '{result.name}' has {scores}.{why}"


def _shuffle_test(result: "Result") -> str:
    if not (count := len(result.shuffled)):
        return ""
    return (
        f"With {count} shuffles of the labels, it averages {np.mean(result.shuffled):.0%} (p = {result.p_value:.2g})."
    )


def _verdict(result: "Result") -> str:
    rows = result.comparison[result.comparison["difference"].notna()]
    if not len(rows):
        return ""
    found = [
        f"'{result.name}' is {word} than {', '.join(rows['method'][is_so])}"
        for word, is_so in (("better", rows["better"] == result.name), ("worse", rows["better"] == rows["method"]))
        if is_so.any()
    ]
    made = f"{len(rows)} comparisons were made. Allowing for that number" if len(rows) > 1 else "In 1 comparison"
    return f"{made}, {' and '.join(found) or 'no method is shown to be better or worse than this one'}."


def _further_training(rows: pd.DataFrame) -> Iterator[str]:
    return (f"Our method '{row.method}' {row.training}." for row in rows.itertuples() if row.training)
