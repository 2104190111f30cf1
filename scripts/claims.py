"""Gather a run's claims into one table, and record what the run was made from."""

from typing import Any

import pandas as pd

from ecgrepro.io.output import read_table, write_json, write_table
from ecgrepro.pipeline.provenance import provenance
from ecgrepro.pipeline.step import step

snakemake: Any

with step(snakemake.log[0]):
    write_table(pd.concat(map(read_table, snakemake.input.claims)), snakemake.output.claims)
    files = snakemake.input
    made_from = provenance(snakemake.params.config, snakemake.params.analyses, files.cohorts, files.digests)
    write_json(made_from | {"steps": snakemake.params.folders}, snakemake.output.provenance)
