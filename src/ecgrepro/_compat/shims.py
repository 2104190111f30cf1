"""Released functions that the workflow no longer calls."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pandas as pd

from ecgrepro._compat.studies import evaluate, released_method, train
from ecgrepro.evaluation.expected import feature_digest
from ecgrepro.evaluation.predictions import Findings
from ecgrepro.io.cohort import Entry
from ecgrepro.models.stored import Stored
from ecgrepro.pipeline import assess
from ecgrepro.pipeline.shards import gather_rows
from ecgrepro.pipeline.tables import marked_tables, model_file, naming_cohort, record_notes
from ecgrepro.studies import view
from ecgrepro.studies.products import Product
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.rows import EXCLUDED, load_entries, load_features, load_record
from ecgrepro.studies.study import Study

__all__ = ["EXCLUDED", "load_entries", "load_features"]


def trained_model(method: str, rows: pd.DataFrame, settings: dict[str, Any]) -> Stored:
    identity, features = settings["identity"], settings["features"]
    is_on = method in features.get("methods", [method])
    classifier = train(identity["study"], rows, method, settings["evaluation"]) if is_on else None
    return model_file(method, rows, identity, features, classifier)


def published_label(cohort: str, header: Path, data: Path) -> str:
    study = next(study for study in STUDIES.values() if cohort in study.cohorts)
    read = study.function("cohorts", "published_label")
    return read(header, data) if read else ""


def extract_shard(study: str, entries: Sequence[Entry], settings: Mapping[str, Any]) -> pd.DataFrame:
    return gather_rows(lambda entry: STUDIES[study].extract(load_record(entry), entry, settings), entries)


class View(view.View):
    """A View that is given no step's files, and repeats the steps for the records that it is asked about."""

    def product(self, kind: type[Product], entry: Entry) -> Product:
        steps = steps_of(STUDIES[self.study])()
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


def premises_of(study: Study) -> Any:
    return lambda: study.doubts


def rule_of(study: Study) -> Any:
    return (lambda: study.module("methods.rule").apply_rule) if study.has_clinical_rule else None


def find(
    identity: dict[str, str], rows: pd.DataFrame, reasons: dict[str, str], settings: Mapping[str, Any]
) -> Findings:
    study = STUDIES[identity["study"]]
    with naming_cohort(identity, reasons):
        typed = study.evaluation(settings)
        return evaluate(study.name, rows, typed, {})


def analysis_tables(
    identity: dict[str, str], entries: Sequence[Entry], reasons: dict[str, str], findings: Findings
) -> dict[str, pd.DataFrame]:
    """Return the study's tables, with one that lists the records."""
    return marked_tables(
        identity, replace(findings, tables=findings.tables | {"records": record_notes(entries, reasons)})
    )


def digest_of(identity: dict[str, str], rows: pd.DataFrame) -> pd.DataFrame:
    return feature_digest(rows).assign(study=identity["study"], cohort=identity["cohort"])


def scoring_of(study: Study) -> Any:
    def train_each(rows: pd.DataFrame, names: Sequence[str], settings: Any) -> dict[str, Stored | None]:
        return {name: train(study.name, rows, name, settings) for name in names if name in study.methods}

    methods = tuple(released_method(study.name, name) for name in study.every_method)
    tasks = assess.tasks_of(study, study.evaluation({}))
    return lambda: SimpleNamespace(
        evaluate=partial(evaluate, study.name), methods=methods, tasks=tasks, train=train_each
    )
