"""Released functions that the workflow no longer calls."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from ecgrepro.evaluation._evaluator import Examples, Fit, learner
from ecgrepro.evaluation._splitters import Folds
from ecgrepro.evaluation.learners import _designed, _scaled, _voting
from ecgrepro.evaluation.predictions import Learner
from ecgrepro.io.cohort import Entry
from ecgrepro.models.folds import Split
from ecgrepro.models.stored import Stored
from ecgrepro.models.tuning import columns_of
from ecgrepro.pipeline.shards import gather_rows
from ecgrepro.pipeline.tables import _model
from ecgrepro.studies import view
from ecgrepro.studies.af_termination.methods._outside import fit_threshold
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
    return _learner(fit_threshold, x[:, None], ends)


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
    return lambda: study.module("_scoring").SCORING


def premises_of(study: Study) -> Any:
    return lambda: study.doubts


def rule_of(study: Study) -> Any:
    return (lambda: study.module("methods.rule").apply_rule) if study.has_clinical_rule else None
