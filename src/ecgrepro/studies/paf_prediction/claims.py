"""What is scored: the paper's table 3, the two questions that it meant to ask, and what would give its figures."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from sklearn.linear_model import LogisticRegression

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
)
from ecgrepro.features.settings import HRV_NAMES
from ecgrepro.models.classifiers import Answers, Classifier, Rule, Scaled, by_sign, unfitted_copy
from ecgrepro.models.folds import Folds, Split
from ecgrepro.studies.catalog import published_values
from ecgrepro.studies.paf_prediction.methods import best, paper
from ecgrepro.studies.paf_prediction.settings import EvaluationSettings
from ecgrepro.studies.paf_prediction.study import WHEN, WHO, WITHIN_PATIENT
from ecgrepro.studies.rows import part_named

METRICS = ("sensitivity", "specificity", "positive_predictivity")
GROUPS = tuple(WHO)
DRAWN = Task("spread", own_classes(GROUPS), unit="row")
NORMAL_RATIO = 0.5
_AS_STATED = Protocol(AS_PUBLISHED, "none")
_MEANT = {"onset_vs_normal": own_classes(["normal", "pre-onset"]), "onset_vs_distant": WITHIN_PATIENT}
_GRID = list(product((1.0, 4.0, 16.0, 64.0), (0.3, 0.5, 0.9, 2.0)))


def tasks(settings: EvaluationSettings) -> list[Task]:
    papers_folds = Protocol(HELD_OUT, "folds", settings.folds, deals=settings.repeats)
    ten_folds = Protocol(HELD_OUT, "folds", best.OUTER_FOLDS, allows_fewer_folds=True)
    on_afpdb = partial(Task, cohort="afpdb", distinct=True, protocol=papers_folds)
    return [
        on_afpdb("afpdb", WHO, claim="accuracy_5min"),
        on_afpdb("afpdb_onset", WHEN, metric="auc", protocol=ten_folds, claim="onset_auc"),
        on_afpdb("event_1", WHO, unit="patient", test_cohort="afpdb_test"),
        on_afpdb("event_2", WHEN, metric="paired_accuracy", test_cohort="afpdb_test"),
        Task("ltafdb", WITHIN_PATIENT, metric="auc", protocol=ten_folds, cohort="ltafdb_onsets"),
    ]


def claims(rows: pd.DataFrame, settings: EvaluationSettings) -> Iterator[Claim]:
    who, when, *_ = tasks(settings)
    for window, question in product(_windows(rows), settings.questions):
        svm = Method("paper", part_named(rows, window), HRV_NAMES, paper.scaled_svm(settings))
        if question in _MEANT:
            # Without the paper's own question, these are the cohort's headline.
            shuffles = None if who.fits(svm.rows) else Shuffles(settings.permutations)
            yield from _meant(Task(question, _MEANT[question], distinct=True), svm, window, who.protocol, shuffles)
        elif who.fits(svm.rows):
            yield from _table3(who, svm, window, settings)
    if best.can_learn((ours := best.method(when, rows, settings)).rows):
        yield from _our_claims(when, ours)
    if "paf_vs_normal" in settings.questions and who.fits(last := part_named(rows, "5min")):
        yield from _ratio_rule(who, last)
        if best.can_learn((ours := best.method(who, rows, settings)).rows):
            yield Claim(who.claim_name, who, ours, who.protocol, ranked=True)
    if who.fits((shortcut := last_sample(rows)).rows):
        yield Claim(who.claim_name, who, shortcut, who.protocol, ranked=True)


def last_sample(rows: pd.DataFrame) -> Method:
    """Return the shortcut that tells who has PAF from the size of the jump to a record's last sample."""
    classifier = Scaled(LogisticRegression())
    return Method("last_sample", part_named(rows, "ending"), ["log_last_step"], classifier, kind="shortcut")


def _ratio_rule(who: Task, last: pd.DataFrame) -> Iterator[Claim]:
    """Yield the paper's conclusion that SD1/SD2 is under 0.5 in people without AF, and over it in patients."""
    rule = Rule(lambda table: by_sign(table["SD1/SD2"].fillna(0) - NORMAL_RATIO), ["SD1/SD2"])
    claim = partial(Claim, task=who, method=Method("paper", last, rule.columns, rule), protocol=_AS_STATED)
    yield claim("normal_ratio", metric="specificity", in_predictions=False)
    yield claim("ratio_tells")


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


def _meant(task: Task, svm: Method, window: str, protocol: Protocol, shuffles: Shuffles | None) -> Iterator[Claim]:
    """Yield one of the questions that the paper meant to ask, with the SVM trained for that question."""
    if not task.fits(svm.rows):
        return
    claim = Claim(f"{task.name}_{window}", task, svm, protocol)
    yield replace(claim, repeated=True, shuffles=shuffles) if shuffles and window == "5min" else claim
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
    """Yield where the gap lies: the same SVM on cohorts drawn with the paper's means and spreads, or with ours.

    The drawn features are independent and normal. They are those for which table 1 gives a standard deviation.
    """
    rows = Task("", WHO, distinct=True).examples(part_named(rows, "5min"))
    published = published_values("paf_prediction")
    if not settings.spread_draws or min((rows["label"] == group).sum() for group in GROUPS) < settings.folds:
        return
    names = [name for name in HRV_NAMES if (name, "normal_sd") in published]
    ours, codes = rows.groupby("label")[names], (rows["label"] == "paf").to_numpy(int)
    means = {"table 1": [[published[name, group] for name in names] for group in GROUPS], "ours": ours.mean()}
    spreads = {"table 1": [[published[name, f"{group}_sd"] for name in names] for group in GROUPS], "ours": ours.std()}

    def claim(description: str, x: np.ndarray) -> Claim:
        drawn = pd.DataFrame(x, columns=names).assign(subject=range(len(x)), label=rows["label"].to_numpy(), split="")
        method = Method(description, drawn, names, paper.scaled_svm(settings))
        return Claim(DRAWN.name, DRAWN, method, Protocol(HELD_OUT, "folds", settings.folds))

    for mean, spread in product(means, spreads):
        rng = np.random.default_rng(settings.seed)
        centre, scale = np.asarray(means[mean])[codes], np.asarray(spreads[spread])[codes]
        for draw in range(settings.spread_draws):
            yield claim(f"simulated/{mean}/{spread}/{draw}", rng.normal(centre, scale))
    yield claim("measured/ours/ours/0", rows[names].to_numpy())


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


@dataclass(eq=False, repr=False)
class _CleanedByLabel(Classifier):
    """Takes the second half of the columns for a normal record, and the first for any other, tested ones included.

    The cleaning follows the labels, shuffled or not, since that is what makes it a departure.
    """

    estimator: Classifier

    def shares_work(self, folds: Folds) -> bool:
        return folds.leaks_labels

    def answer_fold(self, folds: Folds, y: np.ndarray, split: Split) -> Answers:
        x = np.where(y[:, None] > 0, *np.hsplit(folds.x, 2))
        return unfitted_copy(self.estimator).fit(x[split.train], y[split.train]).answers(x[split.test])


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
