"""What a cohort was asked, how its records were judged, and whether they are enough to tell."""

import math
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from ecgrepro.evaluation.intervals import Z
from ecgrepro.io.output import Row

_Z_POWER = 0.8416  # 80%
_LEVEL = 0.05
_METRICS = {"class_mean_accuracy": "mean accuracy over classes", "auc": "AUC"}


@dataclass
class Question:
    """One claim with subjects held out. `row`, `rule` and `shuffled` are rows of the results, or None."""

    row: Row
    predictions: pd.DataFrame
    rule: Row | None = None
    shuffled: Row | None = None
    repeats: pd.DataFrame | None = None  # the claim's rows of repeats.tsv

    @cached_property
    def by_record(self) -> pd.DataFrame:
        """A record's answer is the commonest over its beats, segments or repeats, and its score their mean."""
        return (
            self.predictions.groupby("record", sort=False)
            .agg(
                subject=("subject", "first"),
                label=("label", "first"),
                predicted=("predicted", lambda answers: answers.mode().iloc[0]),
                score=("score", "mean"),
            )
            .reset_index()
        )

    @property
    def positive(self) -> str | None:
        """The class that a high score stands for; None unless there are two and the score decides."""
        classes = sorted(set(self.predictions["label"]))
        is_high, predicted = self.predictions["score"] > 0, self.predictions["predicted"]
        return next((name for name in classes if len(classes) == 2 and is_high.equals(predicted == name)), None)

    def confusion(self) -> pd.DataFrame:
        table = self.by_record
        classes = sorted({*table["label"], *table["predicted"]})
        counts = pd.crosstab(table["label"], table["predicted"]).reindex(index=classes, columns=classes, fill_value=0)
        corner, prefix = ("label", "called ") if len(classes) <= 4 else ("label ↓ called →", "")
        return counts.add_prefix(prefix).rename_axis(index=corner, columns=None).reset_index()

    def finding(self, rule_name: str) -> str:
        row = self.row
        metric = _METRICS.get(row.metric, row.metric.replace("_", " "))
        place = "above" if row.low > row.chance else "below" if row.high < row.chance else "not distinguishable from"
        place = "not firmly distinguishable from" if self._is_unsteady() else place
        score = f"{metric} on unseen patients is {estimate(row)}"
        sentences = [f"{row.description}: the method's {score}, {place} chance ({row.chance:.0%})."]
        if self.repeats is not None and len(values := self.repeats["value"]):
            span = f"{values.mean():.0%}, and run from {values.min():.0%} to {values.max():.0%}"
            sentences.append(f"{len(values)} repeats, with other draws of what is left to chance, average {span}.")
        if self.shuffled is not None:
            doubt = ", so that test does not confirm it" * self.is_unconfirmed()
            sentences.append(f"Shuffled labels score {shuffle_test(self.shuffled)}{doubt}.")
        if self.rule is not None:
            sentences.append(f"{rule_name} scores {estimate(self.rule)}.")
        if pd.notna(row.published):
            sentences.append(f"The paper reports {row.published:.0%}.")
        return " ".join(sentences)

    def is_unconfirmed(self) -> bool:
        """The interval clears chance, but it ignores the spread from retraining, which the shuffles have."""
        return self.row.low > self.row.chance and self.shuffled is not None and self.shuffled.p_value > _LEVEL

    def _is_unsteady(self) -> bool:
        """Return whether the interval clears chance in some repeats and not in others."""
        repeats = () if self.repeats is None else self.repeats.itertuples()
        return len({(each.low > each.chance, each.high < each.chance) for each in (self.row, *repeats)}) > 1

    def is_too_small(self) -> bool:
        """Return whether the interval rules out neither chance nor the published figure."""
        row = self.row
        return row.low <= row.chance <= row.high and not row.high < row.published

    def size_verdict(self) -> str:
        row = self.row
        span = f"with {row.subjects} patients, the interval runs from {row.low:.0%} to {row.high:.0%}"
        if self._is_unsteady() and not self.is_too_small():
            verdict = (
                f"not large enough for a firm answer; {span}, but whether it holds chance changes between repeats."
            )
        elif self.shuffled and self.is_unconfirmed():
            verdict = f"not shown to be large enough; {span}, but shuffled labels score {shuffle_test(self.shuffled)}."
        elif row.low > row.chance:
            verdict = f"large enough to tell the method from chance; {span}."
        elif self.is_too_small():
            verdict = f"too small to tell; {span}, which holds chance"
            verdict += f" and the published {row.published:.0%}." if row.low <= row.published else "."
        elif row.high < row.chance:
            verdict = f"large enough to tell that the method does not beat chance here; {span}."
        else:
            verdict = (
                f"large enough to tell that the method falls short of the published {row.published:.0%} here, "
                f"but not whether it beats chance; {span}."
            )
        needed = patients_needed(row.published, row.chance) if row.published > row.chance else 0
        if self.is_too_small() and needed > row.subjects:
            verdict += f" A true {row.published:.0%} would beat chance four times in five with about {needed} patients."
        if row.high < row.published and "falls short" not in verdict:
            verdict += f" It rules out the published {row.published:.0%}."
        return f"{row.description}: the cohort is {verdict}"


def estimate(row: Row) -> str:
    return "undefined" if pd.isna(row.value) else f"{row.value:.0%} (95% interval {100 * row.low:.0f}–{row.high:.0%})"


def shuffle_test(row: Row) -> str:
    return f"{row.shuffled_mean:.0%} on average (p = {row.p_value:.2g}, {row.shuffles:.0f} shuffles)"


def patients_needed(true: float, chance: float) -> int:
    """For a test of one proportion at the 5% level, two-sided, with 80% power, by the normal approximation."""
    spread = Z * math.sqrt(chance * (1 - chance)) + _Z_POWER * math.sqrt(true * (1 - true))
    return math.ceil((spread / (true - chance)) ** 2)
