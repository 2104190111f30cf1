"""The positive and the negative control of one reading of a study."""

from typing import Any

from ecgrepro.io.output import write_table
from ecgrepro.pipeline.assess import run_control
from ecgrepro.pipeline.step import step
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.rows import load_entries, load_features

snakemake: Any

with step(snakemake.log[0]):
    study, reading = STUDIES[snakemake.wildcards.study], snakemake.wildcards.reading
    rows, _ = load_features(load_entries(snakemake.input.cohort), snakemake.input.features)
    settings = study.evaluation(snakemake.params.settings)
    table = run_control(study, study.controls[reading], rows, settings)
    write_table(table.assign(study=study.name, reading=reading, cohort_kind="simulated"), snakemake.output[0])
