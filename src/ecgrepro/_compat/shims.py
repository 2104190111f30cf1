"""Released functions that the workflow no longer calls."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from ecgrepro.evaluation._evaluator import Examples, Fit, learner
from ecgrepro.evaluation._splitters import EachLeftOut, Folds
from ecgrepro.evaluation.checks import CONTROL_SHUFFLES, control_table
from ecgrepro.evaluation.learners import _designed, _scaled, _voting
from ecgrepro.evaluation.predictions import Learner
from ecgrepro.evaluation.splitters import shuffle_between_groups
from ecgrepro.io.cohort import Entry
from ecgrepro.models.folds import Split
from ecgrepro.models.stored import Stored
from ecgrepro.models.tuning import columns_of
from ecgrepro.pipeline import assess
from ecgrepro.pipeline.shards import gather_rows
from ecgrepro.pipeline.tables import _model
from ecgrepro.studies import view
from ecgrepro.studies.af_termination.methods.rule import Threshold
from ecgrepro.studies.products import Product
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.rows import EXCLUDED, load_entries, load_features, load_record
from ecgrepro.studies.study import Study

__all__ = ["EXCLUDED", "load_entries", "load_features"]


def _learner(fit: Fit, x: np.ndarray, y: np.ndarray) -> Learner:
    return learner(fit, Examples(x, y, np.arange(len(y)), np.arange(len(y)), ()))


def scaled_learner(estimator: Any, x: np.ndarray, y: np.ndarray, scaler: str) -> Learner:
    return _learner(_scaled(estimator, scaler), x, y)


def vote_learner(members: dict[str, Any], x: np.ndarray, y: np.ndarray, scaler: str) -> Learner:
    return _learner(_voting(members, scaler), x, y)


def threshold_learner(x: np.ndarray, ends: np.ndarray) -> Learner:
    return _learner(lambda t: Threshold().fit(t.x, t.y).decision_function, x[:, None], ends)


def design_learner(
    rows: pd.DataFrame, y: np.ndarray, candidates: Sequence[tuple[str, ...]], seed: int, *, paired: bool = False
) -> Learner:
    columns, subjects = columns_of(candidates), rows["subject"].to_numpy()
    examples = Examples(rows[columns].to_numpy(), y, subjects, subjects, columns)
    return learner(_designed(candidates, seed, paired=paired), examples)


def given_split_or_folds(rows: pd.DataFrame, protocol: str, folds: int, repeats: int, seed: int) -> list[Split]:
    return Folds(folds, protocol=protocol, repeats=repeats, seed=seed)(rows)


def _train(study: str, rows: pd.DataFrame, method: str, settings: Any) -> Stored | None:
    return STUDIES[study].scoring().train(rows, [method], STUDIES[study].settings("evaluation").of(settings))[method]


train_af_termination, train_paf_prediction = partial(_train, "af_termination"), partial(_train, "paf_prediction")
train_wpw_side, train_fat_focus = partial(_train, "wpw_side"), partial(_train, "fat_focus")


def trained_model(method: str, rows: pd.DataFrame, settings: dict[str, Any]) -> Stored:
    identity, features = settings["identity"], settings["features"]
    is_on = method in features.get("methods", [method])
    classifier = _train(identity["study"], rows, method, settings["evaluation"]) if is_on else None
    return _model(method, rows, identity, features, classifier)


def published_label(cohort: str, header: Path, data: Path) -> str:
    study = next(study for study in STUDIES.values() if cohort in study.cohorts)
    read = study.function("cohorts", "published_label")
    return read(header, data) if read else ""


def extract_shard(study: str, entries: Sequence[Entry], settings: Mapping[str, Any]) -> pd.DataFrame:
    return gather_rows(lambda entry: STUDIES[study].extract(load_record(entry), entry, settings), entries)


class View(view.View):
    """A View that is given no step's files, and repeats the steps for the records that it is asked about."""

    def product(self, kind: type[Product], entry: Entry) -> Product:
        steps = STUDIES[self.study].steps()
        made = steps.filter(load_record(entry), entry, settings := steps.settings.of(self.settings))
        return made if isinstance(made, kind) else steps.segment(made, entry, settings)


def steps_of(study: Study) -> Any:
    return lambda: SimpleNamespace(
        stretch_needed=study.module("filter").stretch_needed,
        filter=study.module("filter").filter_record,
        segment=study.module("segment").segment_record,
        measure=study.module("features").measure_record,
        settings=study.settings("features"),
        extract=study.extract,
    )


def sources_of(study: Study) -> Any:
    return lambda: SimpleNamespace(
        **{name: study.function("cohorts", name) for name in ("published_label", "look_alikes")}
    )


def scoring_of(study: Study) -> Any:
    return lambda: _bridge(study) if study.function("claims", "tasks") else study.module("_scoring").SCORING


def _bridge(study: Study) -> Any:
    """Lets the leaderboard and `evaluate` read a ported study, until the last one is ported."""
    from ecgrepro.evaluation import _evaluator, _tasks, run
    from ecgrepro.models.classifiers import answers_of
    from ecgrepro.studies._declarations import Scoring

    usual = study.settings("evaluation")()
    tasks = assess.tasks_of(study, usual)

    def old_task(at: int, task: Any) -> Any:
        def splitter(s: Any) -> Any:
            protocol = assess.tasks_of(study, s)[at].protocol
            return (
                EachLeftOut()
                if protocol.split == "each_patient"
                else Folds(int(protocol.size), protocol.allows_fewer_folds, repeats=protocol.deals, seed=s.seed)
            )

        same = "name question cohort labels meaning limits patients metric test_set test_cohort distinct".split()
        return _tasks.TaskDefinition(
            **{n: getattr(task, n) for n in same},
            splitter=splitter,
            by_subject=task.unit == "patient",
            claim=task.claim or task.name,
        )

    def old_method(name: str) -> Any:
        seen = {}

        def built(settings: Any = usual, classes: Any = None) -> Any:
            task = next((task for task in tasks if task.classes == classes), tasks[0])
            return assess.method_of(study, name, task, seen["rows"], settings)

        def features(rows: pd.DataFrame) -> Any:
            seen.setdefault("rows", rows)
            return assess.method_of(study, name, tasks[0], rows, usual).rows, built().columns

        def fit(settings: Any, classes: Any) -> Any:
            method = built(settings, classes)

            def fitted(t: Any) -> Any:
                at = [list(t.columns).index(column) for column in method.columns]
                model = run._fit(method.classifier, t.x[:, at], t.y.astype(int), t.subjects, t.groups)
                return lambda x: answers_of(model, x[:, at])["score"]

            return fitted

        def learns_from(rows: pd.DataFrame, classes: Any) -> Any:
            labels = built(usual, classes).learns_from
            return _tasks.with_classes(rows, dict(zip(classes, labels.values(), strict=True))) if labels else None

        pool = {"paf_prediction best": "max", "fat_focus paper": "vote"}.get(f"{study.name} {name}", "mean")
        return _evaluator.Method(
            name, "", features, fit, lambda r, s: assess.stored_model(study, name, r, s), learns_from, pool
        )

    def evaluate(rows: pd.DataFrame, settings: Any, _published: Any) -> Any:
        return assess.assess(study, rows, study.settings("evaluation").of(dict(settings) | {"spread_repeats": 0}))

    return Scoring(
        evaluate, tuple(map(old_method, study.every_method)), tuple(old_task(*pair) for pair in enumerate(tasks))
    )


def premises_of(study: Study) -> Any:
    return lambda: study.doubts


def rule_of(study: Study) -> Any:
    return (lambda: study.module("methods.rule").apply_rule) if study.has_clinical_rule else None


def run_controls(
    rows: pd.DataFrame, accuracy: Callable[[pd.DataFrame], float], planted: str, seed: int
) -> pd.DataFrame:
    rng, labels, subjects = np.random.default_rng(seed), rows["label"].to_numpy(), rows["subject"].to_numpy()
    shuffled = (rows.assign(label=shuffle_between_groups(labels, subjects, rng)) for _ in range(CONTROL_SHUFFLES))
    return control_table(accuracy(rows), float(np.mean([accuracy(own) for own in shuffled])), planted)


def beside(predictions: pd.DataFrame, answers: pd.DataFrame, column: str = "predicted") -> pd.DataFrame:
    """The rule's predictions for just the records on which a trained method was tested."""
    tested = predictions.drop_duplicates("record")[["repeat", "fold", "record", "subject", "label"]]
    return tested.merge(answers[["record", column, "score"]].rename(columns={column: "predicted"}), on="record")
