"""From features to the tables of one analysis."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import pandas as pd

from ecgrepro.errors import InputError
from ecgrepro.evaluation.declare import HELD_OUT, learning_rows
from ecgrepro.evaluation.expected import feature_digest, shuffle_digest
from ecgrepro.evaluation.predictions import Findings
from ecgrepro.evaluation.verdicts import judge
from ecgrepro.io.cohort import Entry
from ecgrepro.io.output import save_frame, write_json, write_table
from ecgrepro.models.stored import FORMAT_VERSION, Stored
from ecgrepro.pipeline.assess import assess, stored_model
from ecgrepro.pipeline.provenance import write_digest
from ecgrepro.settings import Values
from ecgrepro.studies.catalog import NOTICES, notice_of, published_claims, published_values
from ecgrepro.studies.rows import records_table
from ecgrepro.studies.study import INDEPENDENT, Study
from ecgrepro.studies.view import View


def write_analysis(study: Study, view: View, features: pd.DataFrame, paths: Mapping[str, str]) -> None:
    """Score a study on one cohort, and write its tables and the models that `predict` uses."""
    settings = study.evaluation(view.evaluation)
    with naming_cohort(view.identity, view.excluded):
        findings = assess(study, view.rows, settings, records_table(view.listed))
        models = {name: stored_model(study, name, view.rows, settings) for name in study.methods}
    write_results(view, findings, features, models, paths)


def write_results(
    view: View,
    findings: Findings,
    features: pd.DataFrame,
    models: Mapping[str, Stored | None],
    paths: Mapping[str, str],
) -> None:
    """Every output of a study's `tables` rule. `models` has the classifier of each method that is on."""
    for record, reason in view.excluded.items():
        print(f"warning: {view.study} excludes {record} of '{view.identity['cohort']}': {reason}", file=sys.stderr)
    findings.tables |= {"features": features, "records": record_notes(view.listed, view.excluded)}
    cohort, kind = view.identity["cohort"], view.identity["kind"]
    claims = write_findings(view.study, cohort, findings, paths, kind, checked=[view.rows])
    learned = set(learning_rows(view.rows)["record"])
    files = sorted({entry.sha256[:16] for entry in view.entries if entry.record in learned})
    for name, path in paths.items():
        if (method := name.removeprefix("model_")) != name:
            model = model_file(method, view.rows, view.identity, view.settings, models.get(method))
            classes = set((models.get(method) or {}).get("classes", ()))
            asked = {claim.name for claim in findings.declared.values() if set(claim.task.classes) == classes}
            about = {"performance": _performance(view.study, method, claims, asked), "learned_files": files}
            write_json(model | about, path, indent=None)


def write_findings(
    study: str,
    cohort: str,
    findings: Findings,
    paths: Mapping[str, str],
    kind: str = INDEPENDENT,
    checked: Sequence[pd.DataFrame] = (),
) -> pd.DataFrame:
    """Write the tables among `paths`, and return the claims. `check` holds the column means of the `checked` tables."""
    tables = marked_tables({"study": study, "cohort": cohort, "kind": kind}, findings)
    digest = pd.concat([*map(feature_digest, checked), shuffle_digest(tables)])
    for name, path in paths.items():
        if name == "digest":
            write_digest(digest.assign(study=study, cohort=cohort), path)
        elif name == "ranked":
            save_frame(findings.ranked_table(), path)
        elif str(path).endswith((".tsv", ".tsv.gz")):
            # A cohort may lack the classes that a table needs.
            write_table(tables.get(name, pd.DataFrame(columns=["cohort", "cohort_kind"])), path)
    return tables["claims"]


@contextmanager
def naming_cohort(identity: dict[str, str], reasons: dict[str, str]) -> Iterator[None]:
    """An input error in the block names the cohort and its excluded records, which are the usual cause."""
    try:
        yield
    except InputError as error:
        excluded = "".join(f"\n  - {name} was excluded: {why}" for name, why in reasons.items())
        raise InputError(f"{identity['study']} on the cohort '{identity['cohort']}': {error}{excluded}") from None


def claims_of(identity: dict[str, str], findings: Findings) -> pd.DataFrame:
    study, cohort, kind = identity["study"], identity["cohort"], identity["kind"]
    values = published_values(study).items()
    authors = {(claim, by.removeprefix("by_")): value for (claim, by), value in values if by.startswith("by_")}
    repeats = findings.tables.get("repeats")
    claims = judge(findings.claims_table(), published_claims(), study, cohort, kind, repeats, authors)
    if kind not in NOTICES and (notice := notice_of(study, cohort, kind)):
        claims["finding"] = claims["finding"].str.removesuffix(".") + f" ({notice[0].lower()}{notice[1:]})."
    return claims


def marked_tables(identity: dict[str, str], findings: Findings) -> dict[str, pd.DataFrame]:
    """Return every table of the findings, beside the paper's figures and marked with its cohort."""
    published = published_values(identity["study"])
    tables = findings.tables | {"predictions": findings.predictions_table()}
    marks = {"cohort": identity["cohort"], "cohort_kind": identity["kind"]}
    if notice := notice_of(identity["study"], identity["cohort"], identity["kind"]):
        marks["notice"] = notice
    for table in tables.values():
        if {"claim", "metric", "value"} <= set(table) and "published" not in table:
            stated = [published.get(key, float("nan")) for key in zip(table["claim"], table["metric"], strict=True)]
            table.insert(list(table).index("value"), "published", stated)
    return {name: table.assign(**marks) for name, table in tables.items()} | {"claims": claims_of(identity, findings)}


def model_file(
    method: str, rows: pd.DataFrame, identity: dict[str, str], features: Values, classifier: Stored | None
) -> Stored:
    return {
        "format_version": FORMAT_VERSION,
        "study": identity["study"],
        "method": method,
        "cohort": identity["cohort"],
        "cohort_kind": identity["kind"],
        "subjects": learning_rows(rows)["subject"].nunique(),
        "settings": features,
        "classifier": classifier,
    }


def _performance(study: str, method: str, claims: pd.DataFrame, asked: set[str]) -> str:
    """Return how the method did with subjects held out, on one of the claims that `asked` its model's question."""
    own = claims[(claims["method"] == method) & (claims["protocol"] == HELD_OUT)]
    described = published_claims().query("study == @study")[["claim", "description"]].merge(own, on="claim")
    described = described.sort_values("claim", key=lambda names: ~names.isin(asked), kind="stable")
    return next((f"{row.description}, subjects held out: {row.finding}" for row in described.itertuples()), "")


def record_notes(entries: Sequence[Entry], reasons: dict[str, str]) -> pd.DataFrame:
    rows = [(e.record, e.subject, e.label, e.split, reasons.get(e.record, ""), "; ".join(e.notes)) for e in entries]
    return pd.DataFrame(rows, columns=["record", "subject", "label", "split", "excluded", "notes"])
