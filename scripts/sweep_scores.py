"""Score the variants of a sweep that share one set of features."""

import json
from typing import Any

import pandas as pd

from ecgrepro._runtime.paths import atomic
from ecgrepro.evaluation.predictions import SHUFFLE_COLUMNS
from ecgrepro.evaluation.verdicts import SPREAD_COLUMNS
from ecgrepro.io.output import write_table
from ecgrepro.pipeline.assess import score_claims
from ecgrepro.pipeline.step import step
from ecgrepro.pipeline.tables import claims_of, naming_cohort
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.rows import load_entries, load_features, records_table

snakemake: Any

with step(snakemake.log[0]):
    identity = snakemake.params.identity
    study, entries = STUDIES[identity["study"]], load_entries(snakemake.input.cohort)
    rows, reasons = load_features(entries, snakemake.input.features)
    claims, predictions = [], []
    for variant in snakemake.params.variants:
        settings = study.evaluation(variant["evaluation"])
        with naming_cohort(identity, reasons):
            if own := variant.get("own_methods"):
                # Few sweeps need these, and every job pays for its imports.
                from ecgrepro.benchmark.leaderboard import tasks_on, users_findings
                from ecgrepro.benchmark.task import Cohort

                cohort = Cohort(identity["cohort"], identity["kind"], entries, rows.copy)
                findings = users_findings(tasks_on(study.name, [cohort], variant["evaluation"]), own)
            else:
                findings = score_claims(study, rows, settings, records_table(entries))
        choices = {
            key: value if isinstance(value, str) else json.dumps(value) for key, value in variant["choices"].items()
        }
        claims.append(
            claims_of(identity, findings)
            .assign(
                sweep=snakemake.wildcards.sweep,
                variant=variant["number"],
                default=variant["is_default"],
                degenerate=findings.degenerate,
                **choices,
            )
            .drop(columns=["finding", "against_chance", *SPREAD_COLUMNS, *SHUFFLE_COLUMNS])
        )
        predictions.append(findings.predictions_table().assign(variant=variant["number"], cohort_kind=identity["kind"]))
    write_table(pd.concat(claims), snakemake.output.claims)
    with atomic(snakemake.output.predictions) as scratch:
        pd.concat(predictions).to_csv(
            scratch, sep="\t", index=False, float_format="%.6g", compression={"method": "gzip", "compresslevel": 1}
        )
