"""The paper's claims about T waves, on a cohort that was gathered to test them."""

from typing import Any

from ecgrepro.evaluation.run import Runner
from ecgrepro.pipeline.step import step
from ecgrepro.pipeline.tables import record_notes, write_findings
from ecgrepro.plots.style import save
from ecgrepro.studies.rows import records_table
from ecgrepro.studies.time_vcg.claims import t_wave_claims
from ecgrepro.studies.time_vcg.figures import t_axes_by_diagnosis
from ecgrepro.studies.time_vcg.settings import EvaluationSettings
from ecgrepro.studies.time_vcg.tables import feature_table, t_wave_tables
from ecgrepro.studies.view import View

snakemake: Any

with step(snakemake.log[0]):
    view = View(snakemake.params.settings, snakemake.input.cohort, snakemake.input.features)
    settings, output = EvaluationSettings.of(view.evaluation), snakemake.output
    findings = Runner(settings.seed, records_table(view.listed)).run(t_wave_claims(view.rows, settings))
    findings.tables |= t_wave_tables(findings, view.rows)
    findings.tables |= {"features": feature_table(view.rows), "records": record_notes(view.listed, view.excluded)}
    write_findings("time_vcg", view.identity["cohort"], findings, dict(output.items()), checked=[view.rows])
    save(t_axes_by_diagnosis(view.rows), output.t_axes_by_diagnosis, view.notice)
