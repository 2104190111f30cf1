"""What is scored: the paper's table 3, the two questions that it meant to ask, and what would give its figures."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from ecgrepro.evaluation.declare import (
    AS_PUBLISHED,
    HELD_OUT,
    Claim,
    Departure,
    Method,
    Protocol,
    Shuffles,
    Task,
    own_classes,
    part_named,
)
from ecgrepro.features.settings import HRV_NAMES
from ecgrepro.models.classifiers import Answers, Classifier
from ecgrepro.models.folds import Folds, Split
from ecgrepro.studies.catalog import published_values
from ecgrepro.studies.paf_prediction import spread
from ecgrepro.studies.paf_prediction.methods import best, paper
from ecgrepro.studies.paf_prediction.settings import EvaluationSettings
from ecgrepro.studies.paf_prediction.study import WHEN, WHO, WITHIN_PATIENT

METRICS = ("sensitivity", "specificity", "positive_predictivity")
_MEANT = {"onset_vs_normal": own_classes(["normal", "pre-onset"]), "onset_vs_distant": WITHIN_PATIENT}
_GRID = list(product((1.0, 4.0, 16.0, 64.0), (0.3, 0.5, 0.9, 2.0)))
_HALF_HOURS = "Each record is half an hour in two leads, without AF."
_WHO_MEANS = f"{_HALF_HOURS} Paf means that the person has paroxysmal AF, whether or not an episode is near."
_WHEN_MEANS = f"{_HALF_HOURS} A pre-onset record ends where an episode starts; the others are 45 minutes from any."


def tasks(settings: EvaluationSettings) -> list[Task]:
    papers_folds = Protocol(HELD_OUT, "folds", settings.folds, deals=settings.repeats)
    ten_folds = Protocol(HELD_OUT, "folds", best.OUTER_FOLDS, allows_fewer_folds=True)
    on_afpdb = partial(Task, cohort="afpdb", distinct=True, protocol=papers_folds)
    return [
        on_afpdb(
            "afpdb",
            WHO,
            question="Does this person have paroxysmal AF?",
            meaning=_WHO_MEANS,
            limits="The two groups may differ in age, health and recorder, so a score need not be about AF.",
            patients=47,
            claim="accuracy_5min",
        ),
        on_afpdb(
            "afpdb_onset",
            WHEN,
            metric="auc",
            protocol=ten_folds,
            question="Is an episode of AF about to start?",
            meaning=_WHEN_MEANS,
            limits="Half of the records come from people without AF, so a score partly tells who has it, not when.",
            patients=47,
            claim="onset_auc",
        ),
        on_afpdb(
            "event_1",
            WHO,
            unit="patient",
            test_cohort="afpdb_test",
            question="Does this person have paroxysmal AF? (the 2001 challenge)",
            meaning=f"{_WHO_MEANS} A person's answer is the mean score of their two records.",
            limits="The test set has been public since 2001, and has been scored many times.",
            patients=50,
        ),
        on_afpdb(
            "event_2",
            WHEN,
            metric="paired_accuracy",
            test_cohort="afpdb_test",
            question="Which of a patient's two records comes just before AF? (the 2001 challenge)",
            meaning=_WHEN_MEANS,
            limits="One of the two is known to precede AF, which no monitor knows. "
            "The test set has been public since 2001.",
            patients=28,
        ),
        Task(
            "ltafdb",
            WITHIN_PATIENT,
            metric="auc",
            protocol=ten_folds,
            cohort="ltafdb_onsets",
            question="In a patient with AF, is an episode about to start?",
            meaning="Each record is half an hour of beat times. "
            "It ends at an onset, or is 45 minutes from any AF in the same patient.",
            limits="There is no signal. The last minute may hold the first beats of AF, and the AUC says nothing of "
            "false alarms a day.",
            patients=30,
        ),
    ]


def claims(rows: pd.DataFrame, settings: EvaluationSettings) -> Iterator[Claim]:
    who, when, *_ = tasks(settings)
    for window, question in product(_windows(rows), settings.questions):
        svm = Method("paper", part_named(rows, window), HRV_NAMES, paper.scaled_svm(settings))
        if question in _MEANT:
            yield from _meant(Task(question, _MEANT[question], distinct=True), svm, window, who.protocol)
        elif who.fits(svm.rows):
            yield from _table3(who, svm, window, settings)
    if best.can_learn((ours := best.method(when, rows, settings)).rows):
        yield from _our_claims(when, ours)


def _table3(who: Task, svm: Method, window: str, settings: EvaluationSettings) -> Iterator[Claim]:
    """Yield the paper's question for one window. As published, a duplicated recording is learned from twice."""
    for task, protocol in (_as_published(who), (who, who.protocol)):
        claim = Claim(f"accuracy_{window}", task, svm, protocol, repeated=True)
        is_headline = task is who and window == "5min"
        yield replace(claim, shuffles=Shuffles(settings.permutations), ranked=True) if is_headline else claim
        for metric in METRICS:
            yield replace(claim, name=f"{metric}_{window}", metric=metric, in_predictions=False)
        if settings.tuned_variant and window == "5min":
            yield Claim(claim.name, task, replace(svm, name="tuned", classifier=paper.tuned_svm(settings)), protocol)


def _meant(task: Task, svm: Method, window: str, protocol: Protocol) -> Iterator[Claim]:
    """Yield one of the questions that the paper meant to ask, with the SVM trained for that question."""
    if not task.fits(svm.rows):
        return
    yield (claim := Claim(f"{task.name}_{window}", task, svm, protocol))
    if window == "5min":
        yield replace(claim, name=f"{task.name}_auc", metric="auc", in_predictions=False)
        if task.name == "onset_vs_distant":
            yield replace(claim, name=f"{task.name}_paired", metric="paired_accuracy", in_predictions=False)


def _our_claims(when: Task, ours: Method) -> Iterator[Claim]:
    """Yield our method's answers for all records, and the same answers against each kind of negative record."""
    yield Claim("onset_auc", when, ours, when.protocol, ranked=True)
    for name, other, metric in (
        ("onset_vs_normal_auc", "normal", "auc"),
        ("onset_vs_distant_auc", "distant", "auc"),
        ("onset_vs_distant_paired", "distant", "paired_accuracy"),
    ):
        if (ours.rows["label"] == other).any():
            yield Claim(name, when, ours, when.protocol, metric=metric, reading=partial(_onsets_and, other))


def trials(rows: pd.DataFrame, settings: EvaluationSettings) -> Iterator[Claim]:
    return spread.trials(part_named(rows, "5min"), published_values("paf_prediction"), settings)


def degeneracy(rows: pd.DataFrame, settings: EvaluationSettings) -> str:
    last = part_named(rows, "5min").drop_duplicates("recording")
    return paper.degeneracy(last[list(HRV_NAMES)].to_numpy(), settings) if len(last) else ""


def departures(
    rows: pd.DataFrame, variants: Mapping[str, pd.DataFrame], settings: EvaluationSettings
) -> Iterator[Departure]:
    """Yield ways to reach the published accuracies. `variants` has the features without ectopic beats."""
    task, sound = _as_published(tasks(settings)[0])
    windows = [name for name in ("5min", "10min", "15min") if name in _windows(rows)]
    every_window = Method("paper", rows[rows["part"].str.endswith("min")], HRV_NAMES, paper.scaled_svm(settings))
    by_window = replace(task, unit="row", details=("part",))
    for window in windows if "5min" in windows else ():
        svm = replace(every_window, rows=part_named(rows, window))
        cleaned = replace(svm, rows=part_named(variants["cleaned"], window))
        tunings = [replace(svm, classifier=paper.scaled_svm(settings, *pair)) for pair in _GRID]
        claim = partial(Claim, f"accuracy_{window}")
        yield Departure("none", "None: the protocol as the paper describes it", claim(task, svm, sound))
        yield Departure(
            "normals_cleaned",
            "Premature beats removed in the normal group alone",
            claim(task, _with_normals_cleaned(svm, cleaned.rows), replace(sound, leak="classifier")),
        )
        yield Departure("both_cleaned", "Premature beats removed in both groups", claim(task, cleaned, sound))
        mixed, own = replace(sound, split="folds_of_rows"), partial(part_named, part=window)
        yield Departure(
            "windows", "One record's three windows on both sides", claim(by_window, every_window, mixed, reading=own)
        )
        yield Departure(
            "tuned",
            "Kernel width and penalty chosen by the test score",
            claim(task, replace(svm, alternatives=tunings), replace(sound, deals=1, leak="alternatives")),
        )
        yield Departure(
            "trained", "The training records scored", claim(task, svm, replace(sound, split="training_rows"))
        )


class _CleanedByLabel(Classifier):
    """Takes the second half of the columns for a normal record, and the first for any other, tested ones included.

    The cleaning follows the labels, shuffled or not, since that is what makes it a departure.
    """

    def __init__(self, estimator: Classifier) -> None:
        self.estimator = estimator

    def shares_work(self, folds: Folds) -> bool:
        return folds.leaks_labels

    def answer_fold(self, folds: Folds, y: np.ndarray, split: Split) -> Answers:
        x = np.where(y[:, None] > 0, *np.hsplit(folds.x, 2))
        return deepcopy(self.estimator).fit(x[split.train], y[split.train]).answers(x[split.test])


def _with_normals_cleaned(svm: Method, cleaned: pd.DataFrame) -> Method:
    others = cleaned.set_index("record")[list(HRV_NAMES)].add_prefix("cleaned ")
    rows = svm.rows.join(others, on="record", how="inner")
    return Method(svm.name, rows, [*HRV_NAMES, *others], _CleanedByLabel(svm.classifier))


def _as_published(who: Task) -> tuple[Task, Protocol]:
    return replace(who, distinct=False), replace(who.protocol, name=AS_PUBLISHED)


def _windows(rows: pd.DataFrame) -> list[str]:
    return sorted((part for part in rows["part"].unique() if part.endswith("min")), key=lambda part: int(part[:-3]))


def _onsets_and(other: str, predictions: pd.DataFrame) -> pd.DataFrame:
    return predictions[predictions["given"].isin([other, "pre-onset"])]
