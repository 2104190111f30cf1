"""Measure one of the shared tools against a reference."""

from importlib import import_module
from typing import Any

from ecgrepro.evaluation.expected import validation_digest
from ecgrepro.io.datasets import verified_headers
from ecgrepro.io.output import write_table
from ecgrepro.pipeline.provenance import write_digest
from ecgrepro.pipeline.step import step
from ecgrepro.studies.catalog import page

snakemake: Any

with step(snakemake.log[0]):
    name = snakemake.wildcards.check
    headers = verified_headers(snakemake.input)
    table = getattr(import_module(f"ecgrepro.{snakemake.params.defined_in}"), f"{name}_table")(
        headers, snakemake.params.settings
    )
    write_table(table, snakemake.output.table)
    write_digest(validation_digest(name, table, page("validation")["tables"][name]), snakemake.output.digest)
