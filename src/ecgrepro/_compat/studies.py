"""Released functions with which each study scored itself. All of them now go through the runner."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from ecgrepro._compat.learners import vote_scores
from ecgrepro.evaluation import run
from ecgrepro.evaluation.declare import (
    AS_PUBLISHED,
    GROUPING,
    HELD_OUT,
    Claim,
    Protocol,
    Task,
    is_first_copy,
    is_learning,
)
from ecgrepro.evaluation.metrics import point_score
from ecgrepro.evaluation.predictions import Findings, tested_rows
from ecgrepro.evaluation.run import Runner
from ecgrepro.evaluation.splitters import deal, shuffle_between_groups
from ecgrepro.models.classifiers import Scaled
from ecgrepro.models.folds import Folds
from ecgrepro.models.stored import Stored, score
from ecgrepro.pipeline import assess
from ecgrepro.studies.af_termination import claims as af
from ecgrepro.studies.af_termination.methods import best as af_best
from ecgrepro.studies.af_termination.methods import paper as af_paper
from ecgrepro.studies.af_termination.methods import rule as af_rule
from ecgrepro.studies.af_termination.tables import other_groups
from ecgrepro.studies.catalog import Published
from ecgrepro.studies.fat_focus import claims as focus
from ecgrepro.studies.fat_focus.labels import SIDES, SITES, sides_of
from ecgrepro.studies.fat_focus.methods import paper as focus_paper
from ecgrepro.studies.fat_focus.tables import by_noise
from ecgrepro.studies.paf_prediction import carry_over
from ecgrepro.studies.paf_prediction import claims as paf
from ecgrepro.studies.paf_prediction.methods import best as paf_best
from ecgrepro.studies.paf_prediction.methods import paper as paf_paper
from ecgrepro.studies.paf_prediction.tables import mean_accuracies
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.wpw_side import leave_one_out
from ecgrepro.studies.wpw_side.claims import PROTOCOLS, SELECTIONS
from ecgrepro.studies.wpw_side.methods.paper import FEATURES_KEPT, SelectedNeighbours, neighbour_counts
from ecgrepro.studies.wpw_side.settings import COLUMNS
from ecgrepro.studies.wpw_side.tables import KEPT_IN_TABLE3, WHOLE_SEARCH

SEGMENT_CLASSES = af.PIECES.classes
QUESTIONS = {
    "paf_vs_normal": ("normal", ("pre-onset", "distant", "paf"), "paf"),
    "onset_vs_normal": ("normal", ("pre-onset",), "pre-onset"),
    "onset_vs_distant": ("distant", ("pre-onset",), "pre-onset"),
}


def __getattr__(name: str) -> Any:
    """Serve what each study had its own copy of, under a name such as "wpw_side__evaluate"."""
    study, _, function = name.partition("__")
    if study not in STUDIES:
        raise AttributeError(name)
    if function in STUDIES[study].every_method:
        return released_method(study, function)
    shared: dict[str, Callable[..., Any]] = {
        "evaluate": evaluate,
        "train": train,
        "held_out_accuracy": _held_out_accuracy,
    }
    return partial(shared[function], study)


def _typed(study: str, settings: Any, **changes: Any) -> Any:
    group = STUDIES[study].settings("evaluation")
    return group.of(settings).changed(**{key: value for key, value in changes.items() if key in group.model_fields})


def evaluate(study: str, rows: pd.DataFrame, settings: Any, published: Published) -> Findings:
    # The repeats, and the shuffle tests of AF and PAF, were no part of it.
    unshuffled = {"permutations": 0} if study in ("af_termination", "paf_prediction") else {}
    typed = _typed(study, settings, spread_repeats=0, **unshuffled)
    findings = assess.assess(STUDIES[study], rows, typed, published=published)
    hidden = {key for key, claim in findings.declared.items() if not claim.in_predictions}
    tables = {
        name: table
        for name, table in findings.tables.items()
        if len(table) or name not in ("repeats", "permutation_test", "rates")
    }
    shown = {
        key: table.drop(columns=["given", "features", "selected"], errors="ignore")
        for key, table in findings.predictions.items()
        if key not in hidden
    }
    return replace(findings, predictions=shown, tables=tables)


def train(study: str, rows: pd.DataFrame, method: str, settings: Any) -> Stored | None:
    return assess.stored_model(STUDIES[study], method, rows, _typed(study, settings))


def _held_out_accuracy(study: str, rows: pd.DataFrame, settings: Any) -> float:
    typed = _typed(study, settings, **({"folds": 5} if study == "af_termination" else {}))
    return Runner(typed.seed).score(assess.control_claim(STUDIES[study], "paper", rows, typed))


def _as_fit(classifier: Any) -> Any:
    """Return the function that takes training rows, and returns the function that scores other rows."""
    return lambda train: (
        run.fit_copy(classifier, train.x, train.y.astype(int), train.subjects, train.groups).decision_function
    )


def released_method(study: str, name: str) -> Any:
    """Return a method in its released form, a bundle of functions."""

    def declared(rows: pd.DataFrame, settings: Any, classes: Sequence[str] = ()) -> Any:
        tasks = assess.tasks_of(STUDIES[study], typed := _typed(study, settings))
        task = next((task for task in tasks if task.classes == tuple(classes)), tasks[0])
        return assess.method_of(STUDIES[study], name, task, rows, typed)

    def fit(settings: Any, classes: Sequence[str]) -> Any:
        def fitted(train: Any) -> Any:
            part = "times" if "reset_15s" in train.columns else ""
            rows = pd.DataFrame(train.x, columns=train.columns).assign(part=part, label="", split="", beat=0)
            method = declared(rows.assign(record="", subject="", recording=""), settings, classes)
            at = [list(train.columns).index(column) for column in method.columns]
            model = run.fit_copy(method.classifier, train.x[:, at], train.y.astype(int), train.subjects, train.groups)
            return lambda x: model.decision_function(x[:, at])

        return fitted

    return SimpleNamespace(
        name=name,
        summary=str(STUDIES[study].module(f"methods.{name}").__doc__).splitlines()[0],
        features=lambda rows: ((method := declared(rows, {})).rows, method.columns),
        fit=fit,
        train=(lambda rows, settings: train(study, rows, name, settings)) if name in STUDIES[study].methods else None,
    )


def _add(findings: Findings, claims: Iterable[Claim], seed: int) -> None:
    found = Runner(seed).run(claims)
    findings.claims += found.claims
    findings.predictions |= found.predictions
    findings.declared |= found.declared


def _af_task(negative: str, settings: Any) -> Task:
    return next(task for task in af.tasks(settings) if task.classes[0] == negative)


def af_task_rows(rows: pd.DataFrame, negative: str, test_set: str) -> pd.DataFrame:
    is_used = is_learning(rows) | rows["split"].isin(["test", test_set])
    return rows[(rows["label"].isin([negative, "T"]) & is_used) | (is_learning(rows) & (rows["label"] == "S"))]


def af_evaluate_task(findings: Findings, rows: pd.DataFrame, claim: str, negative: str, folds: int, seed: int) -> None:
    settings = _typed("af_termination", {"folds": folds, "seed": seed})
    task = replace(_af_task(negative, settings), name=claim, test_set=claim[-1])
    _add(findings, af.our_claims(task, rows.assign(part="best"), settings), seed)


def af_train_best(rows: pd.DataFrame, negative: str, seed: int) -> Stored:
    task = _af_task(negative, settings := _typed("af_termination", {"seed": seed}))
    model = run.train(task, af_best.method(task, rows.assign(part="best"), settings))
    return {name: value for name, value in model.items() if name not in ("part", "classes")}


def af_evaluate_rule(findings: Findings, rows: pd.DataFrame, claim: str, settings: Any) -> None:
    task = next(task for task in af.tasks(settings) if task.name == claim)
    method = af_rule.method(task, rows.assign(part="rule"), settings)
    _add(findings, (Claim(claim, task, method, protocol) for protocol in af.protocols(settings)), settings.seed)


def af_evaluate_others(findings: Findings, rows: pd.DataFrame, settings: Any) -> None:
    task, methods = af.tasks(settings)[0], af_rule.of_other_groups(rows.assign(part="outside"))
    _add(
        findings,
        (Claim("set_a", task, m, protocol) for m in methods for protocol in af.protocols(settings)),
        settings.seed,
    )
    findings.tables |= other_groups(findings, task.examples(rows))


def fit_vote(settings: Any) -> Any:
    vote = Scaled(af_paper.build_vote(settings), settings.scaler)
    return lambda train: partial(vote_scores, deepcopy(vote).fit(train.x, train.y))


def fit_threshold(train: Any) -> Any:
    return _as_fit(af_rule.Threshold())(train)


def fit_svm(settings: Any, cost: float | None = None, sigma: float | None = None) -> Any:
    return _as_fit(paf_paper.scaled_svm(settings, cost, sigma))


def fit_tuned(settings: Any) -> Any:
    return _as_fit(paf_paper.tuned_svm(settings))


def question_rows(rows: pd.DataFrame, question: str, protocol: str) -> pd.DataFrame:
    negative, positives, name = QUESTIONS[question]
    table = rows[rows["label"].isin([negative, *positives])]
    table = table.assign(label=table["label"].where(table["label"] == negative, name))
    if table["label"].nunique() < 2:
        return table[:0]
    return table.drop_duplicates("recording") if protocol == HELD_OUT else table


def paf_evaluate_best(findings: Findings, rows: pd.DataFrame, seed: int) -> None:
    settings = _typed("paf_prediction", {"seed": seed})
    _add(findings, paf.claims(rows, settings), seed)


def paf_train_best(rows: pd.DataFrame, seed: int) -> Stored:
    settings = _typed("paf_prediction", {"seed": seed})
    when = assess.tasks_of(STUDIES["paf_prediction"], settings)[1]
    return run.train(when, paf_best.method(when, rows, settings))


def spread_table(rows: pd.DataFrame, published: Published, settings: Any) -> pd.DataFrame:
    return mean_accuracies(Runner(settings.seed).run(paf.trials(rows.assign(part="5min"), settings)))


def scores_of(classifier: Stored, rows: pd.DataFrame) -> np.ndarray:
    return score(classifier, rows[classifier["inputs"]].to_numpy())


def on_challenge(rows: pd.DataFrame, classifiers: dict[str, Stored]) -> Findings:
    rows = rows.assign(recording=rows.get("recording", rows["record"]))
    findings = Runner(0).run(carry_over.challenge_claims(rows, classifiers))
    return replace(findings, tables={"events": carry_over.events_table(findings)})


def on_holters(
    rows: pd.DataFrame, afpdb: pd.DataFrame, frozen: dict[str, Stored], settings: Any
) -> tuple[Findings, pd.DataFrame]:
    findings = Runner(settings.seed).run(carry_over.holter_claims(rows, afpdb, frozen, settings))
    findings.tables, slides = carry_over.holter_tables(findings, rows, settings)
    return findings, slides


def one_of_each_recording(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[is_first_copy(rows)]


def noise_table(rows: pd.DataFrame, settings: Any) -> pd.DataFrame:
    return by_noise(Runner(settings.seed).run(focus.trials(rows, settings)), settings)


class Experiment:
    """One cohort's beats, with the splits of every protocol of the tachycardia study."""

    def __init__(self, rows: pd.DataFrame, settings: Any) -> None:
        self.rows, self.settings = rows, (typed := _typed("fat_focus", settings))
        self.labels, self.subjects = rows["label"].to_numpy(), rows["subject"].to_numpy()
        beat_split = Protocol(AS_PUBLISHED, "beats_of_each_patient", typed.test_share, leak="classifier")
        held_out = Protocol(HELD_OUT, "folds", typed.folds)
        protocols = {
            ("stage_1", AS_PUBLISHED): Protocol(AS_PUBLISHED, "random_patients", typed.test_patients, deals=typed.runs),
            ("stage_1", HELD_OUT): held_out,
            (focus.BEAT_SPLIT, AS_PUBLISHED): beat_split,
        }
        if set(self.labels) <= set(SITES):
            protocols |= {("stage_2", AS_PUBLISHED): beat_split, ("stage_2", HELD_OUT): held_out}
        self.splits = {key: deal(protocol, rows, typed.seed) for key, protocol in protocols.items()}
        self._x = rows.filter(like=f"{rows['part'].iloc[0]}@").to_numpy()
        self.coder = focus_paper.Coder(self._x, typed)

    def run(self, claim: str, protocol: str, labels: np.ndarray, rule: str) -> tuple[np.ndarray, ...]:
        classes = sorted(SITES) if claim == "stage_2" else SIDES
        truth, splits = labels if claim == "stage_2" else sides_of(labels, self.settings), self.splits[claim, protocol]
        folds = Folds(self._x, self.subjects, splits, protocol == AS_PUBLISHED, {focus_paper.Coder: self.coder})
        classifier, y = focus_paper.TwoStages(self.settings, classes, rule, {}), pd.Index(classes).get_indexer(truth)
        answers = [classifier.answer_fold(folds, y, split) for split in splits]
        predicted, scores = (np.concatenate([fold[name] for fold in answers]) for name in ("predicted", "score"))
        tested = np.concatenate([split.test for split in splits])
        return truth[tested], predicted if claim == "stage_2" else focus_paper.routes_of(scores), scores

    def predictions(self, claim: str, protocol: str, rule: str) -> pd.DataFrame:
        return self._table(claim, protocol, self.labels, rule)

    def score(self, claim: str, protocol: str, labels: np.ndarray) -> float:
        return point_score(self._table(claim, protocol, labels, self.settings.rule), focus.METRICS[claim])

    def shuffled_accuracies(self, claim: str, protocol: str) -> np.ndarray:
        count = self.settings.site_shuffles if claim == "stage_2" else self.settings.shuffles
        drawn = _shuffles(self.labels, self.subjects, self.settings.seed, count)
        return np.array([self.score(claim, protocol, labels) for labels in drawn])

    def _table(self, claim: str, protocol: str, labels: np.ndarray, rule: str) -> pd.DataFrame:
        answers = dict(zip(("label", "predicted", "score"), self.run(claim, protocol, labels, rule), strict=True))
        return tested_rows(self.rows, self.splits[claim, protocol]).assign(**answers)


def _shuffles(labels: np.ndarray, subjects: Any, seed: int, count: int) -> list[np.ndarray]:
    rng = np.random.default_rng(seed)
    return [shuffle_between_groups(labels, subjects, rng) for _ in range(count)]


def wpw_held_out(rows: pd.DataFrame, settings: Any) -> pd.DataFrame:
    claim = assess.control_claim(STUDIES["wpw_side"], "best", rows, settings)
    return Runner(settings.seed).predictions(claim).drop(columns="given")


class LeaveOneOut(leave_one_out.LeaveOneOut):
    """WPW's fast way, made from a table of features and a protocol's name."""

    def __init__(self, rows: pd.DataFrame, protocol: str, settings: Any) -> None:
        splits, groups = deal(PROTOCOLS[protocol], rows, 0), rows[GROUPING[protocol]].to_numpy()
        self.folds = Folds(rows[COLUMNS].to_numpy(), groups, splits, protocol == AS_PUBLISHED)
        self.folds.memory[leave_one_out.LeaveOneOut] = self
        super().__init__(self.folds, _typed("wpw_side", settings))

    def accuracy(self, codes: np.ndarray, k: int) -> float:
        """Return the accuracy of the whole procedure, selection included."""
        return float(
            np.mean((self.scores(codes, self.by_selection(codes, k, "euclidean"), k) > 0) == codes[self.tested])
        )

    def accuracies(self, labellings: np.ndarray, k: int) -> np.ndarray:
        if self.sees_all:
            return self.accuracies_with(labellings, k, self.frequency_ranks(labellings, k) < self.settings.frequent)
        if not leave_one_out.leaves_each_out(self.folds):
            return np.array([self.accuracy(codes, k) for codes in labellings])
        return super().accuracies(labellings, k)


def shuffled_labels(codes: np.ndarray, subjects: pd.Series, settings: Any) -> list[np.ndarray]:
    return _shuffles(codes, subjects, settings.seed, settings.permutations)


def shuffled_accuracies(loop: LeaveOneOut, labellings: list[np.ndarray], k: int) -> np.ndarray:
    return loop.accuracies(np.array(labellings), k) if len(labellings) else np.array([])


def search_accuracies(loops: Mapping[str, LeaveOneOut], labellings: list[np.ndarray], settings: Any) -> pd.DataFrame:
    def scores(part: str, *how: Any) -> np.ndarray:
        return SelectedNeighbours(settings, *how).accuracies(loops[part].folds, np.array(labellings))

    found = {"t_test": scores("one_beat", settings.neighbours, "t_test")}
    tried = list(found.values())
    for claim, (part, metric) in ((claim, how) for claim, how in SELECTIONS.items() if how[0] in loops):
        for kept in sorted({*FEATURES_KEPT, settings.frequent}):
            tried += (by_k := [scores(part, k, "selection", metric, kept) for k in neighbour_counts(settings)])
            if kept == KEPT_IN_TABLE3[claim]:
                found[f"{claim} at its best k"] = np.max(by_k, axis=0)
        found[claim] = scores(part, settings.neighbours, "selection", metric)
    return pd.DataFrame(found | {WHOLE_SEARCH: np.max(tried, axis=0)})
