"""Measure one of the shared tools against a reference."""

from importlib import import_module
from pathlib import Path
from typing import Any

from ecgrepro.evaluation.expected import validation_digest
from ecgrepro.io.output import read_json, write_table
from ecgrepro.pipeline.step import step
from ecgrepro.studies.catalog import page

snakemake: Any

with step(snakemake.log[0]):
    name = snakemake.wildcards.check
    headers = [
        Path(listing).parents[1] / path
        for listing in snakemake.input
        for path in read_json(listing)
        if path.endswith(".hea")
    ]
    table = import_module(f"ecgrepro.studies.validation.{name}").table(headers, snakemake.params.settings)
    write_table(table, snakemake.output.table)
    write_table(validation_digest(name, table, page("validation")["tables"][name]), snakemake.output.digest)
