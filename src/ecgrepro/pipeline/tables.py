"""From features to the tables of one analysis."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ecgrepro.errors import InputError
from ecgrepro.evaluation.expected import feature_digest
from ecgrepro.evaluation.learners import learning_rows
from ecgrepro.evaluation.predictions import Findings
from ecgrepro.evaluation.verdicts import judge
from ecgrepro.io.cohort import Entry
from ecgrepro.models.stored import FORMAT_VERSION, Stored
from ecgrepro.pipeline.catalog import NOTICES, published_claims, published_values
from ecgrepro.studies import STUDIES, Settings


def find(identity: dict[str, str], rows: pd.DataFrame, reasons: dict[str, str], settings: Settings) -> Findings:
    try:
        return (
            STUDIES[identity["study"]].module("evaluate").evaluate(rows, settings, published_values(identity["study"]))
        )
    except InputError as error:
        excluded = "".join(f"\n  - {name} was excluded: {why}" for name, why in reasons.items())
        raise InputError(f"{identity['study']} on the cohort '{identity['cohort']}': {error}{excluded}") from None


def claims_of(identity: dict[str, str], findings: Findings) -> pd.DataFrame:
    return judge(findings.claims_table(), published_claims(), identity["study"], identity["cohort"], identity["kind"])


def analysis_tables(
    identity: dict[str, str], entries: Sequence[Entry], reasons: dict[str, str], findings: Findings
) -> dict[str, pd.DataFrame]:
    """The study's tables, each beside the paper's figures and marked with its cohort."""
    published = published_values(identity["study"])
    tables = findings.tables | {"predictions": findings.predictions_table(), "records": _records(entries, reasons)}
    marks = {"cohort": identity["cohort"], "cohort_kind": identity["kind"]}
    if identity["kind"] in NOTICES:
        marks["notice"] = NOTICES[identity["kind"]]
    for table in tables.values():
        if {"claim", "metric", "value"} <= set(table):
            stated = [published.get(key, float("nan")) for key in zip(table["claim"], table["metric"], strict=True)]
            table.insert(list(table).index("value"), "published", stated)
    return {name: table.assign(**marks) for name, table in tables.items()} | {"claims": claims_of(identity, findings)}


def trained_model(method: str, rows: pd.DataFrame, settings: dict[str, Any]) -> Stored:
    """`classifier` is None if the method is switched off, or the cohort lacks the labels that it needs."""
    identity, features = settings["identity"], settings["features"]
    is_on = method in features.get("methods", [method])
    train = STUDIES[identity["study"]].module("evaluate").train
    return {
        "format_version": FORMAT_VERSION,
        "study": identity["study"],
        "method": method,
        "cohort": identity["cohort"],
        "cohort_kind": identity["kind"],
        "subjects": learning_rows(rows)["subject"].nunique(),
        "settings": features,
        "classifier": train(rows, method, settings["evaluation"]) if is_on else None,
    }


def digest_of(identity: dict[str, str], rows: pd.DataFrame) -> pd.DataFrame:
    return feature_digest(rows).assign(study=identity["study"], cohort=identity["cohort"])


def _records(entries: Sequence[Entry], reasons: dict[str, str]) -> pd.DataFrame:
    rows = [(e.record, e.subject, e.label, e.split, reasons.get(e.record, ""), "; ".join(e.notes)) for e in entries]
    return pd.DataFrame(rows, columns=["record", "subject", "label", "split", "excluded", "notes"])
