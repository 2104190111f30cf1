"""Promised against delivered accuracy, over many cohorts drawn from real patients."""

from typing import Any

from ecgrepro.evaluation.predictions import Findings
from ecgrepro.pipeline.step import step
from ecgrepro.pipeline.tables import write_findings
from ecgrepro.plots.style import save
from ecgrepro.studies.catalog import NOTICES
from ecgrepro.studies.rows import load_entries, load_features, part_named
from ecgrepro.studies.wpw_side.promise import by_size, draw_cohorts, promise_figure
from ecgrepro.studies.wpw_side.settings import EvaluationSettings
from ecgrepro.studies.wpw_side.tables import feature_table

snakemake: Any

with step(snakemake.log[0]):
    rows, _ = load_features(load_entries(snakemake.input.cohort), snakemake.input.features)
    draws = draw_cohorts(
        part_named(rows, "one_beat").drop_duplicates("subject"), EvaluationSettings.of(snakemake.params.settings)
    )
    findings = Findings(tables={"draws": draws, "by_size": by_size(draws), "features": feature_table(rows)})
    checked = [findings.tables[name] for name in ("features", "by_size")]
    write_findings("wpw_side", "ptbxl_bundle_branch", findings, dict(snakemake.output.items()), "stand-in", checked)
    save(promise_figure(draws), snakemake.output.promise, NOTICES["stand-in"])
