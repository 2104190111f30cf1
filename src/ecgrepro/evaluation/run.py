"""The runner. Every score in the project is made here, by the only loops over folds, shuffles and repeats.

A classifier is given the features and labels of the training rows, and then the features alone of the tested rows. The
exceptions are the leaks that a `Protocol` names.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from inspect import signature

import numpy as np
import pandas as pd
from sklearn import config_context
from sklearn.base import BaseEstimator

from ecgrepro._runtime.parallel import process_map
from ecgrepro._runtime.progress import progress
from ecgrepro.errors import InputError
from ecgrepro.evaluation.declare import Claim, Method, Protocol, Task, is_learning, learning_rows
from ecgrepro.evaluation.metrics import chance_of, measure, point_score
from ecgrepro.evaluation.predictions import CLAIM_COLUMNS, Findings, pooled, score_of, tested_rows
from ecgrepro.evaluation.splitters import deal, overlap, shuffle_between_groups, shuffled_labels
from ecgrepro.models.classifiers import Answers, Rule, answers_of, unfitted_copy
from ecgrepro.models.folds import Folds, Split
from ecgrepro.models.stored import Stored, store

# Returns a study's claims for one draw of the features and one seed.
Declare = Callable[[pd.DataFrame, int], Iterable[Claim]]

_WHO = ["record", "subject", "recording", "segment", "beat", "label", "split"]
_MOST_SELECTED = 5


@dataclass
class _Layout:
    """A method's rows for one task, dealt into splits. `y` numbers their classes, and `tested` says who is tested."""

    rows: pd.DataFrame
    subjects: np.ndarray
    y: np.ndarray
    folds: Folds
    tested: pd.DataFrame


class Runner:
    """Scores claims under one seed. Claims that rest on the same fits share them.

    `records` lists the whole cohort. A task's own protocol deals those, so that all methods get the same folds even
    where one lacks a record's features. `labels` replaces each record's class, as a shuffle does.
    """

    def __init__(self, seed: int, records: pd.DataFrame | None = None, labels: pd.Series | None = None) -> None:
        self.seed, self.records, self.labels = seed, records, labels
        self._layouts: dict[object, tuple[Method, _Layout]] = {}
        self._answers: dict[tuple[Task, Method, Protocol], pd.DataFrame] = {}

    def run(self, claims: Iterable[Claim], findings: Findings | None = None) -> Findings:
        """Return the predictions of each claim, with its score and those of any shuffles, added to any `findings`."""
        findings = findings or Findings()
        for claim in claims:
            if not len(table := self.predictions(claim)):
                continue
            findings.declared[claim.key], findings.predictions[claim.key] = claim, table
            findings.runs[claim.key] = self._as_runs(claim, table)
            if claim.shuffles:
                findings.shuffled[claim.key] = self.shuffled(claim)
            if claim.in_claims:
                metric, positive = claim.metric_name, claim.task.positive
                estimate = claim.measure(table) if claim.measure else measure(table, metric, positive)
                if claim.chance == "shuffled":
                    chance = pd.Series(findings.shuffled[claim.key]).mean()
                else:
                    chance = chance_of(table, metric, positive) if claim.chance == "guessing" else claim.chance
                findings.claims.append((*claim.key, metric, *estimate, chance))
        return findings

    def predictions(self, claim: Claim) -> pd.DataFrame:
        """Return a row for each answer that the claim is about. There is none if the method's features are off."""
        if not len(claim.method.rows):
            return pd.DataFrame()
        if (trial := (claim.task, claim.method, claim.protocol)) not in self._answers:
            self._answers[trial] = self._answer_rows(*trial)
        return _read(claim, self._answers[trial])

    def runs(self, claim: Claim) -> pd.DataFrame:
        """Return the claim's predictions with all that `scores.summarise` needs to know of its protocol."""
        return self._as_runs(claim, table) if len(table := self.predictions(claim)) else table

    def _as_runs(self, claim: Claim, table: pd.DataFrame) -> pd.DataFrame:
        if claim.protocol.split == "random_patients":  # its deals test different patients, and make one score together
            table = table.assign(fold=table["repeat"], repeat=0)
        if isinstance(claim.method.classifier, Rule):  # it learns nothing
            return table.assign(overlap=0.0)
        layout = self._layout(claim.task, claim.method, claim.protocol)
        return table.assign(overlap=overlap(layout.folds.splits, layout.rows.index.to_numpy(), layout.folds.groups))

    def score(self, claim: Claim) -> float:
        """Return the claim's score, without the cost of its interval."""
        return score_of(claim, self.predictions(claim))

    def shuffled(self, claim: Claim, *, in_processes: bool = False) -> np.ndarray:
        """Return the claim's score on each of its shuffles that can be fitted."""
        assert claim.shuffles
        count, rng = claim.shuffles.count, np.random.default_rng(self.seed)
        rows = self._layout(claim.task, claim.method, claim.protocol).rows
        if claim.shuffles.way == "same_folds":
            return self._on_same_folds(claim, count, rng)
        if self.records is not None and claim.protocol == claim.task.protocol:
            rows = claim.task.examples(self.records)
        records = rows.drop_duplicates("record").set_index("record")
        if claim.shuffles.way == "from_scratch":
            parts = [own for _, own in records.groupby("split")]
            drawn = (pd.concat(pd.Series(shuffled_labels(own, rng), own.index) for own in parts) for _ in range(count))
            return np.array([Runner(self.seed, self.records, labels).score(claim) for labels in drawn])
        fixed = None if is_learning(records).all() else self.predictions(claim)
        shuffle = partial(_test_shuffle, claim, self.records, records, fixed, self.seed)
        found = process_map(shuffle, range(count)) if in_processes else map(shuffle, range(count))
        scores = np.fromiter(progress(found, "shuffling", "shuffle", count), float)
        return scores[~np.isnan(scores)]

    def _on_same_folds(self, claim: Claim, count: int, rng: np.random.Generator) -> np.ndarray:
        layout, classifier = self._layout(claim.task, claim.method, claim.protocol), claim.method.classifier
        if (key := ("labellings", count)) not in layout.folds.memory:
            members = np.unique(layout.subjects, return_inverse=True)[1]
            layout.folds.memory[key] = np.array([shuffle_between_groups(layout.y, members, rng) for _ in range(count)])
        labellings = layout.folds.memory[key]
        if count and hasattr(classifier, "accuracies") and classifier.shares_work(layout.folds):
            return classifier.accuracies(layout.folds, labellings)
        tested, scores = np.concatenate([split.test for split in layout.folds.splits]), []
        for y in progress(labellings, "shuffling", "shuffle"):
            table = _predict(claim.task, claim.method, replace(layout, y=y))
            scores.append(score_of(claim, _read(claim, table.assign(label=np.take(claim.task.classes, y[tested])))))
        return np.array(scores)

    def _answer_rows(self, task: Task, method: Method, protocol: Protocol) -> pd.DataFrame:
        if protocol.leak == "alternatives":
            sound = replace(protocol, leak="")
            tried = (self._answer_rows(task, other, sound) for other in method.alternatives)
            return max(tried, key=partial(point_score, metric="accuracy"))
        layout = self._layout(task, method, protocol)
        return (_select_by_test_score if protocol.leak == "features" else _predict)(task, method, layout)

    def _layout(self, task: Task, method: Method, protocol: Protocol) -> _Layout:
        # The method is kept beside its layout, so that no other table can take the id of its rows.
        key = task, id(method.rows), tuple(method.columns), repr(method.learns_from), protocol
        if key not in self._layouts:
            self._layouts[key] = method, self._lay_out(task, method, protocol)
        return self._layouts[key][1]

    def _lay_out(self, task: Task, method: Method, protocol: Protocol) -> _Layout:
        who = method.rows.filter([*_WHO, *task.details]).reset_index(drop=True)
        rows = dealt = self._examples(task, who)
        if self.records is not None and protocol == task.protocol and protocol.split != "none":
            dealt = self._examples(task, self.records)
        splits = deal(protocol, dealt, self.seed)
        tested_groups = [dealt[protocol.grouping].iloc[split.test] for split in splits] if method.learns_from else []
        if dealt is not rows:
            place = pd.Index(dealt["record"]).get_indexer(rows["record"])
            splits = [
                Split(*split[:2], *(np.flatnonzero(np.isin(place, side)) for side in split[2:])) for split in splits
            ]
        y = _numbered(task, rows)
        # Under shuffled labels, the classes that it would learn from instead would still hold the truth.
        if method.learns_from and self.labels is None:
            learned = replace(task, labels=method.learns_from)
            lessons = learning_rows(learned.examples(who))
            trains = (len(rows) + np.flatnonzero(~lessons[protocol.grouping].isin(own)) for own in tested_groups)
            splits = [split._replace(train=train) for split, train in zip(splits, trains, strict=True)]
            rows, y = pd.concat([rows, lessons]), np.r_[y, _numbered(learned, lessons)]
        if not (splits := [split for split in splits if len(split.test)]):
            raise InputError(f"no record of the task {task.name} is left to test")
        x = method.rows[list(method.columns)].to_numpy(float)[rows.index]
        folds = Folds(x, rows[protocol.grouping].to_numpy(), splits, leaks_labels=protocol.leak == "classifier")
        tested = tested_rows(rows, splits, ("given", *task.details))
        return _Layout(
            rows,
            rows["subject"].to_numpy(),
            y,
            folds,
            tested.drop(columns=["repeat", "fold"] * (protocol.split == "none")),
        )

    def _examples(self, task: Task, who: pd.DataFrame) -> pd.DataFrame:
        rows = task.examples(who)
        if self.labels is None:
            return rows
        labels = rows["record"].map(self.labels)
        return rows.assign(label=labels, given=labels)[labels.notna()]


def train(task: Task, method: Method) -> Stored:
    """Return the method's classifier, fitted to all of the task's learning rows, in the form in which it is stored."""
    task = replace(task, labels=method.learns_from or task.labels)
    rows = learning_rows(task.examples(method.rows))
    columns, subjects = list(method.columns), rows["subject"].to_numpy()
    fitted = fit_copy(method.classifier, rows[columns].to_numpy(), _numbered(task, rows), subjects, subjects)
    numbers = fitted.stored(columns) if hasattr(fitted, "stored") else {"inputs": columns, **store(fitted)}
    return {"part": rows["part"].iloc[0], "classes": list(task.classes), **numbers}


def repeat(
    declare: Declare,
    rows: pd.DataFrame,
    seed: int,
    count: int,
    records: pd.DataFrame | None,
    findings: Findings | None = None,
) -> pd.DataFrame:
    """Return the score of each repeated claim in each repeat, and make their predictions the runs of `findings`.

    Repeats take the seeds after `seed`, and the draws of the features in turn. Each deals its folds once.
    """
    redraws = pd.Series(rows["part"].unique()).str.extract(r"#(\d+)$", expand=False).dropna().astype(int)
    draws, scores, runs = 1 + (redraws.max() if len(redraws) else 0), [], defaultdict(list)
    for number in progress(range(1, count + 1), "repeating", "repeat"):
        own_seed = (seed + number) % 2**32
        with suppress(InputError):  # in a small cohort, a deal can leave one class out of a training fold
            claims = (claim for claim in declare(draw_of(rows, number % draws), own_seed) if claim.repeated)
            found = Runner(own_seed, records).run(_dealt_once(claims))
            scores += [(*row, number) for row in found.claims]
            for key, table in found.runs.items():
                runs[key].append(table.assign(repeat=number, repeated=True))
    if findings:
        findings.runs |= {key: pd.concat(own, ignore_index=True) for key, own in runs.items() if key in findings.runs}
    return pd.DataFrame(scores, columns=[*CLAIM_COLUMNS, "repeat"])


def draw_of(rows: pd.DataFrame, number: int = 0) -> pd.DataFrame:
    """Return one draw of the features. A part such as "one_beat#3" is another draw of "one_beat", and replaces it."""
    parts = rows["part"].unique()
    names = {part: part for part in parts if "#" not in part}
    if len(names) == len(parts):
        return rows
    names |= {part.removesuffix(f"#{number}"): part for part in parts if part.endswith(f"#{number}")}
    drawn = rows["part"].map({part: name for name, part in names.items()})
    return rows.assign(part=drawn)[drawn.notna()]


def _predict(task: Task, method: Method, layout: _Layout) -> pd.DataFrame:
    return pd.concat([layout.tested, pd.DataFrame(_answers(task, method, layout))], axis=1)


def _answers(task: Task, method: Method, layout: _Layout) -> Answers:
    """Return the method's answer for each tested row, fold by fold."""
    classifier, folds, y, by_fold = method.classifier, layout.folds, layout.y, list[Answers]()
    shares_work = hasattr(classifier, "shares_work") and classifier.shares_work(folds)
    for split in progress(folds.splits, "fitting", "fold"):
        known = split.train
        if getattr(classifier, "needs_two_classes", True) and len(np.unique(y[known])) < 2:
            raise InputError(f"one class only in a training fold: too few subjects of {' or '.join(task.classes)}")
        if shares_work:
            by_fold.append(classifier.answer_fold(folds, y, split))
        else:
            fitted = fit_copy(classifier, folds.x[known], y[known], layout.subjects[known], folds.groups[known])
            by_fold.append(answers_of(fitted, folds.x[split.test]))
    answers = {name: np.concatenate([fold[name] for fold in by_fold]) for name in by_fold[0]}
    if "predicted" in answers and answers["predicted"].dtype.kind in "biu":
        answers["predicted"] = np.take(task.classes, answers["predicted"])
    if method.decimals is not None:
        answers["score"] = answers["score"].round(method.decimals) + 0.0  # adding 0.0 turns -0 into 0
    return answers


def fit_copy(
    classifier: BaseEstimator, x: np.ndarray, y: np.ndarray, subjects: np.ndarray, groups: np.ndarray
) -> BaseEstimator:
    """Return a fitted copy of the classifier. It is given the patients or the groups if its `fit` asks for them."""
    offered = {"subjects": subjects, "groups": groups}
    return unfitted_copy(classifier).fit(x, y, **{name: offered[name] for name in _asked_for(type(classifier).fit)})


@cache
def _asked_for(fit: Callable[..., BaseEstimator]) -> set[str]:
    return {"subjects", "groups"} & set(signature(fit).parameters)


def _select_by_test_score(task: Task, method: Method, layout: _Layout) -> pd.DataFrame:
    """Add the feature that raises the test score most, for as long as one does. Return the last predictions."""

    def using(columns: list[int]) -> _Layout:
        return replace(layout, folds=replace(layout.folds, x=layout.folds.x[:, columns]))

    labels, reached, chosen = layout.tested["label"].to_numpy(), -1, list[int]()
    while len(chosen) < min(_MOST_SELECTED, len(method.columns)):
        others = [column for column in range(len(method.columns)) if column not in chosen]
        right = [(_answers(task, method, using([*chosen, column]))["predicted"] == labels).sum() for column in others]
        if max(right) <= reached:
            break
        reached, chosen = max(right), [*chosen, others[right.index(max(right))]]
    return _predict(task, method, using(chosen))


def _test_shuffle(
    claim: Claim, cohort: pd.DataFrame | None, records: pd.DataFrame, fixed: pd.DataFrame | None, seed: int, number: int
) -> float:
    """Return the score of one shuffle of the shuffle test, or NaN if it leaves a training fold with one class.

    In cross-validation the method is trained again, on one new deal of the folds. One deal varies more than a mean of
    several, so the p-value errs high.
    """
    rng = np.random.default_rng([seed, number])
    if fixed is not None:
        return score_of(claim, fixed.assign(label=shuffled_labels(fixed, rng)))
    labels = pd.Series(shuffled_labels(records, rng), records.index)
    try:
        with config_context(skip_parameter_validation=True):  # the fits on the true labels have checked them
            return Runner(int(rng.integers(2**31)), cohort, labels).score(next(_dealt_once([claim])))
    except InputError:
        return np.nan


def _dealt_once(claims: Iterable[Claim]) -> Iterator[Claim]:
    """Yield the claims without their shuffles, and with a single deal of any folds."""

    def once(protocol: Protocol) -> Protocol:
        return replace(protocol, deals=1) if protocol.split == "folds" else protocol

    with_one_deal = cache(lambda task: replace(task, protocol=once(task.protocol)))
    for claim in claims:
        chance = "guessing" if claim.chance == "shuffled" else claim.chance
        yield replace(
            claim, task=with_one_deal(claim.task), protocol=once(claim.protocol), shuffles=None, chance=chance
        )


def _read(claim: Claim, answers: pd.DataFrame) -> pd.DataFrame:
    table = pooled(answers, claim.unit or claim.task.unit, claim.method.pool, claim.task.classes)
    return claim.reading(table) if claim.reading else table


def _numbered(task: Task, rows: pd.DataFrame) -> np.ndarray:
    return pd.Index(task.classes).get_indexer(rows["label"])
