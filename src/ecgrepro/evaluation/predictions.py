"""The table of predictions behind every score, and the findings that are read from it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from ecgrepro._compat import with_released_methods
from ecgrepro.evaluation.declare import Claim, Unit
from ecgrepro.evaluation.intervals import LEVEL, Estimate, permutation_p
from ecgrepro.evaluation.metrics import measure, point_score
from ecgrepro.evaluation.printing import SCORE
from ecgrepro.evaluation.scores import Difference, Score, difference, differences, summarise
from ecgrepro.io.output import to_digits
from ecgrepro.models.folds import Split

CLAIM_COLUMNS = ["claim", "method", "protocol", "metric", "value", "low", "high", "subjects", "chance"]
SHUFFLE_COLUMNS = ["p_value", "shuffled_mean", "shuffles"]
_IDENTITY = ["record", "subject", "segment", "beat", "label"]
# What the runner and the classifiers note beside an answer. A study's tables may read these; they are not written.
_UNWRITTEN = ["given", "features", "selected"]
Key = tuple[str, str, str]


def tested_rows(rows: pd.DataFrame, splits: list[Split], further: Sequence[str] = ()) -> pd.DataFrame:
    """Return who is tested in each fold of each deal, with any `further` columns of the rows."""
    sizes = [len(split.test) for split in splits]
    tested = (
        rows.filter([*_IDENTITY, *further])
        .iloc[np.concatenate([split.test for split in splits])]
        .reset_index(drop=True)
    )
    tested.insert(0, "fold", np.repeat([split.fold for split in splits], sizes))
    tested.insert(0, "repeat", np.repeat([split.repeat for split in splits], sizes))
    return tested


def with_scores(tested: pd.DataFrame, scores: np.ndarray, classes: Sequence[str]) -> pd.DataFrame:
    return tested.assign(predicted=np.where(scores > 0, classes[1], classes[0]), score=scores)


def pooled(answers: pd.DataFrame, unit: Unit, how: str, classes: Sequence[str]) -> pd.DataFrame:
    """Return one answer for each record or patient, from those for its rows. `how` is a method's `pool`."""
    if unit == "row":
        return answers
    keys = [key for key in ("repeat", "fold", *["record"] * (unit == "record"), "subject", "label") if key in answers]
    if unit == "record" and not answers.duplicated(keys).any():
        return answers
    groups = answers.groupby(keys, as_index=False)
    table = groups["score"].agg("max" if how == "max" else "mean")
    if how in ("mean", "max") and len(classes) == 2:
        return with_scores(table[keys], table["score"].to_numpy(), classes)
    evidence = (answers["score"].abs() if len(classes) == 2 else answers["score"]).to_numpy()
    predicted = answers["predicted"].to_numpy()
    votes = [vote(predicted[rows], evidence[rows], how) for _, rows in sorted(groups.indices.items())]
    return table[keys].assign(predicted=votes, score=table["score"])


def vote(predicted: np.ndarray, scores: np.ndarray, how: str) -> str:
    """Return the commonest answer, or under `evidence` the one with most weight. A tie goes by the alphabet."""
    names, members = np.unique(predicted, return_inverse=True)
    return str(names[np.bincount(members, np.exp(scores) if how == "evidence" else None).argmax()])


def score_of(claim: Claim, predictions: pd.DataFrame) -> float:
    """Return the claim's metric on these predictions, without the cost of its interval."""
    return point_score(predictions, claim.metric_name, claim.task.positive)


def _stable_scores(scores: pd.Series) -> np.ndarray:
    """Return scores to four significant digits, and at most six decimals. A solver's later digits can move."""
    return to_digits(scores.to_numpy(float).round(6), 4)


class Explanation(NamedTuple):
    """A row of explanations.tsv. `departure` is a short name, and `protocol` says in words what was done.

    `value` is from one run. If that is the run of a claim of the paper's method, `same_as` names the claim's protocol,
    and the row takes the claim's score.
    """

    claim: str
    departure: str
    protocol: str
    published: float
    value: float
    shuffled: float = np.nan
    share_reaching_published: float = np.nan
    metric: str = "accuracy"
    same_as: str = ""


def explanations_table(rows: Iterable[Explanation], claims: pd.DataFrame) -> pd.DataFrame:
    """Return the rows, each with the `score` that pages show. `claims` are those of the same cohort."""
    table = pd.DataFrame(rows, columns=Explanation._fields)
    scores = claims[claims["method"] == "paper"].set_index(["claim", "protocol"])["score"]
    return table.assign(score=[scores.get((row.claim, row.same_as), row.value) for row in table.itertuples()])


@with_released_methods
@dataclass
class Findings:
    """What a study's evaluation yields: claims, the predictions behind them, and other tables.

    `predictions`, `runs`, `declared` and `shuffled` go by the names of a claim, its method and its protocol.
    `predictions` are those under the configured seed. `runs` are those behind the score: of every repeat, if there are
    any. `shuffled` holds the score of each shuffle. `degenerate` says why, if a measure that needs no labels shows that
    these settings cannot work as meant.
    """

    claims: list[tuple[object, ...]] = field(default_factory=list)
    predictions: dict[Key, pd.DataFrame] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    degenerate: str = ""
    declared: dict[Key, Claim] = field(default_factory=dict)
    shuffled: dict[Key, np.ndarray] = field(default_factory=dict)
    runs: dict[Key, pd.DataFrame] = field(default_factory=dict)

    def summary(self, key: Key, metric: str = "") -> Score:
        """Return a claim's one score with its interval, in its own metric or in another."""
        claim = self.declared[key]
        found = summarise(self.runs[key], metric or claim.metric_name, claim.task.positive, claim.measure)
        if metric or claim.chance == "guessing":
            return found
        return found._replace(
            chance=pd.Series(self.shuffled[key]).mean() if claim.chance == "shuffled" else claim.chance
        )

    def p_value(self, key: Key) -> float:
        """Return the share of shuffles that reach a claim's score. It is NaN if they are too few to show anything."""
        null = self.shuffled.get(key, np.empty(0))
        return permutation_p(self.summary(key).score, null) if (len(null) + 1) * LEVEL >= 1 else np.nan

    def difference(self, first: Key, second: Key) -> Difference:
        """Return one claim's score less another's, in the first one's metric."""
        claim = self.declared[first]
        return difference(self.runs[first], self.runs[second], claim.metric_name, claim.task.positive)

    def differences(self, first: Key) -> pd.DataFrame:
        """Return a method's score less each other method's on the same claim and protocol, by Holm's method."""
        runs = {key[1]: own for key, own in self.runs.items() if key[::2] == first[::2]}
        if not (claim := self.declared.get(first)):
            return differences({}, "")
        pairs = [(first[1], name) for name in runs if name != first[1]]
        return differences(runs, claim.metric_name, claim.task.positive, pairs)

    def claims_table(self) -> pd.DataFrame:
        """Return each claim's estimate under the configured seed, its score, and its shuffle test."""
        rows = []
        for cells in self.claims:
            row = dict(zip(CLAIM_COLUMNS, cells, strict=True))
            key = str(row["claim"]), str(row["method"]), str(row["protocol"])
            if key in self.runs:
                found = self.summary(key)
                row |= dict(zip([*SCORE, "chance"], found, strict=False))
            else:
                row |= dict(zip(SCORE, (row["value"], row["low"], row["high"]), strict=True))
            if len(null := self.shuffled.get(key, ())):
                row |= dict(zip(SHUFFLE_COLUMNS, (self.p_value(key), np.mean(null), len(null)), strict=True))
            rows.append(row)
        return pd.DataFrame(rows, columns=[*CLAIM_COLUMNS, *SCORE, *SHUFFLE_COLUMNS])

    def predictions_table(self) -> pd.DataFrame:
        """Return the rows of predictions.tsv."""
        hidden = {key for key, claim in self.declared.items() if not claim.in_predictions}
        if not (shown := {key: table for key, table in self.predictions.items() if key not in hidden}):
            return pd.DataFrame(columns=CLAIM_COLUMNS[:3])
        table = pd.concat(shown, names=CLAIM_COLUMNS[:3]).reset_index(level=[0, 1, 2])
        table = table.drop(columns=_UNWRITTEN, errors="ignore")
        return table.assign(score=_stable_scores(table["score"])) if "score" in table else table

    def ranked_table(self) -> pd.DataFrame:
        """Return the predictions behind the leaderboard, at full precision, by their task's claim and their method.

        Those of the configured seed come first, and then those of any repeats, which are marked as `repeated`.
        """
        tables = []
        for key, claim in self.declared.items():
            if claim.ranked:
                table = self.runs[key]
                if "repeated" in table:
                    first = self.predictions[key].assign(overlap=table["overlap"].iloc[0], repeated=False)
                    table = pd.concat([first, table])
                else:
                    table = table.assign(repeated=False)
                marks = {"claim": claim.task.claim_name, "method": claim.method.name, "kind": claim.method.kind}
                table = table.assign(**marks, p_value=self.p_value(key))
                tables.append(table.drop(columns=_UNWRITTEN, errors="ignore"))
        return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=["claim", "method"])

    def score(self, key: Key) -> float:
        """Return one claim's value under the configured seed, whether or not claims.tsv has it."""
        return score_of(self.declared[key], self.predictions[key])

    def metrics_table(
        self, claims: Iterable[str], metrics: Iterable[str], positive: str, method: str = "paper"
    ) -> pd.DataFrame:
        """Several metrics of the predictions behind these claims."""
        rows = [
            (claim, key[2], metric, *measure(table, metric, positive), *summarise(runs, metric, positive)[:3])
            for claim in claims
            for key, table in self.predictions.items()
            if key[:2] == (claim, method)
            for runs in [self.runs.get(key, table)]
            for metric in metrics
        ]
        return pd.DataFrame(rows, columns=["claim", "protocol", "metric", *Estimate._fields, *SCORE])
