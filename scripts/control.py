"""The positive and the negative control of one reading of a study."""

from typing import Any

from ecgrepro._compat.shims import run_controls
from ecgrepro.io.output import write_table
from ecgrepro.pipeline.assess import run_control
from ecgrepro.pipeline.step import step
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.rows import load_entries, load_features

snakemake: Any

with step(snakemake.log[0]):
    study, reading = STUDIES[snakemake.wildcards.study], snakemake.wildcards.reading
    if study.function("claims", "tasks"):
        rows, _ = load_features(load_entries(snakemake.input.cohort), snakemake.input.features)
        table = run_control(
            study, study.controls[reading], rows, study.settings("evaluation").of(snakemake.params.settings)
        )
        write_table(table.assign(study=study.name, reading=reading, cohort_kind="simulated"), snakemake.output[0])
        raise SystemExit(0)
    settings, scoring = study.settings("evaluation").of(snakemake.params.settings), study.scoring()
    accuracy = scoring.best_control if reading == "best" else scoring.control
    assert accuracy
    rows, _ = load_features(load_entries(snakemake.input.cohort), snakemake.input.features)
    table = run_controls(
        rows, lambda own: accuracy(own, settings), study.controls[reading].planted, snakemake.params.settings["seed"]
    )
    is_required = (table["control"] == "negative") | (reading in ("best", list(study.controls)[-1]))
    write_table(
        table.assign(study=study.name, reading=reading, required=is_required, cohort_kind="simulated"),
        snakemake.output[0],
    )
