"""What a cohort was asked, how its records were judged, and whether they are enough to tell."""

import math
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import cast

import pandas as pd

from ecgrepro.evaluation.intervals import LEVEL, Z
from ecgrepro.evaluation.printing import SCORE, score_text
from ecgrepro.evaluation.scores import ABOVE, BELOW, against_chance
from ecgrepro.io.output import Row

_POWER, _Z_POWER = 0.8, 0.8416
_METRICS = {"class_mean_accuracy": "mean accuracy over classes", "auc": "AUC"}


@dataclass
class Question:
    """One claim with patients held out.

    `row` and `rule` are rows of claims.tsv, and so is `shuffled`, if the claim's labels were shuffled. `repeats` has
    the claim's rows of repeats.tsv.
    """

    row: Row
    predictions: pd.DataFrame
    rule: Row | None = None
    shuffled: Row | None = None
    repeats: pd.DataFrame | None = None

    def __post_init__(self) -> None:
        self.row = _with_score(self.row)

    @cached_property
    def by_record(self) -> pd.DataFrame:
        return one_answer_each(self.predictions, "record")

    @property
    def positive(self) -> str | None:
        """The class that a high score stands for; None unless there are two and the score decides."""
        classes = sorted(set(self.predictions["label"]))
        is_high, predicted = self.predictions["score"] > 0, self.predictions["predicted"]
        return next((name for name in classes if len(classes) == 2 and is_high.equals(predicted == name)), None)

    @property
    def place(self) -> str:
        """Where the score lies against chance, as claims.tsv says."""
        row, p_value = self.row, self.shuffled.p_value if self.shuffled else math.nan
        stated = getattr(row, "against_chance", None)
        return stated or against_chance(row.score, row.score_low, row.score_high, row.chance, p_value)

    def confusion(self) -> pd.DataFrame:
        table = self.by_record
        classes = sorted({*table["label"], *table["predicted"]})
        counts = pd.crosstab(table["label"], table["predicted"]).reindex(index=classes, columns=classes, fill_value=0)
        corner, prefix = ("label", "called ") if len(classes) <= 4 else ("label ↓ called →", "")
        return counts.add_prefix(prefix).rename_axis(index=corner, columns=None).reset_index()

    def finding(self, rule_name: str) -> str:
        row = self.row
        metric = _METRICS.get(row.metric, row.metric.replace("_", " "))
        place = self.place if self.place in (ABOVE, BELOW) else "not distinguishable from"
        sentences = [
            f"{row.description}: the method's {metric} on unseen patients is {estimate(row)}, "
            f"{place} chance ({row.chance:.0%}){' by the shuffle test' * self._rests_on_shuffles()}."
        ]
        if self.shuffled is not None:
            doubt = ", so that test does not confirm what the interval suggests" * self.is_unconfirmed()
            sentences.append(f"Shuffled labels score {shuffle_test(self.shuffled)}{doubt}.")
        else:
            sentences.append("No shuffle test was run for this question.")
        if self.rule is not None:
            answered = f" on the {self.rule.subjects} patients that it answers" * (self.rule.subjects < row.subjects)
            sentences.append(f"{rule_name} scores {estimate(self.rule)}{answered}.")
        if pd.notna(row.published):
            sentences.append(f"The paper reports {row.published:.0%}.")
        return " ".join(sentences)

    def is_unconfirmed(self) -> bool:
        """Return whether the interval clears chance, and the shuffle test, which decides, does not."""
        return self.row.score_low > self.row.chance and self.shuffled is not None and self.shuffled.p_value > LEVEL

    def _rests_on_shuffles(self) -> bool:
        return bool(self.place == ABOVE and self.row.score_low <= self.row.chance)

    def is_too_small(self) -> bool:
        """Return whether neither chance nor the published figure is ruled out."""
        return self.place not in (ABOVE, BELOW) and not self.row.score_high < self.row.published

    def size_verdict(self) -> str:
        row = self.row
        span = f"with {row.subjects} patients, the interval runs from {row.score_low:.0%} to {row.score_high:.0%}"
        if self.shuffled and self.is_unconfirmed():
            verdict = f"not shown to be large enough; {span}, but shuffled labels score {shuffle_test(self.shuffled)}."
        elif self.place == ABOVE:
            test = " by the shuffle test, though not by its interval" * self._rests_on_shuffles()
            verdict = f"large enough to tell the method from chance{test}; {span}."
        elif self.is_too_small():
            verdict = f"too small to tell; {span}, which holds chance"
            verdict += f" and the published {row.published:.0%}." if row.score_low <= row.published else "."
        elif self.place == BELOW:
            verdict = f"large enough to tell that the method does not beat chance here; {span}."
        else:
            verdict = (
                f"large enough to tell that the method falls short of the published {row.published:.0%} here, "
                f"but not whether it beats chance; {span}."
            )
        if row.score_high < row.published and "falls short" not in verdict:
            verdict += f" It rules out the published {row.published:.0%}."
        return f"{row.description}: the cohort is {verdict}"


def one_answer_each(predictions: pd.DataFrame, unit: str) -> pd.DataFrame:
    """Return a row for each record or subject, with its commonest answer and its mean score."""
    return predictions.groupby(unit, sort=False, as_index=False).agg(
        **{name: (name, "first") for name in ("subject", "label") if name != unit},
        predicted=("predicted", lambda answers: answers.mode().iloc[0]),
        score=("score", "mean"),
    )


def estimate(row: Row) -> str:
    return score_text(*(getattr(_with_score(row), name) for name in SCORE))


def shuffle_test(row: Row) -> str:
    if pd.isna(row.p_value):
        return f"{row.shuffled_mean:.0%} on average ({row.shuffles:.0f} shuffles, which are too few for a test)"
    return f"{row.shuffled_mean:.0%} on average (p = {row.p_value:.2g}, {row.shuffles:.0f} shuffles)"


def patients_needed(true: float, chance: float) -> int:
    """Return how many independent patients tell a `true` share from `chance`, or from any other fixed figure.

    That is a two-sided test at the 5% level with 80% power, by the normal approximation.
    """
    if chance == 1:  # one wrong answer refutes it, and the approximation fails
        return math.ceil(math.log(1 - _POWER) / math.log(true)) if true else 1
    spread = Z * math.sqrt(chance * (1 - chance)) + _Z_POWER * math.sqrt(true * (1 - true))
    return math.ceil((spread / (true - chance)) ** 2)


def design_effect(row: Row) -> float:
    """Return how many of a cohort's patients are worth one independent patient, by the width of its interval.

    It exceeds 1 because the folds share their training patients, and because the repeats differ.
    """
    end = max(row.score_low, row.score_high, key=lambda end: abs(end - row.score))
    if not 0 < end < 1 or end == row.score:
        return 1.0
    independent = Z**2 * end * (1 - end) / (row.score - end) ** 2  # Wilson's interval, solved for its size
    return max(1.0, row.subjects / independent)


def _with_score(row: Row) -> Row:
    """Return a row that has the score. In a row of an earlier release, its one run's estimate is the score."""
    if hasattr(row, "score"):
        return row
    cells = row._asdict() if isinstance(row, tuple) else vars(row)
    score = {"score": cells.get("value", row.high), "score_low": row.low, "score_high": row.high}
    return cast("Row", SimpleNamespace(**cells, **score))
