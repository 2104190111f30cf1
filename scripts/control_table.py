"""Gather the controls on planted cohorts, and those that studies ran on real data."""

from typing import Any

import pandas as pd

from ecgrepro.evaluation.checks import COLUMNS
from ecgrepro.io.output import read_table, write_table
from ecgrepro.pipeline.step import step

snakemake: Any

with step(snakemake.log[0]):
    tables = [table for table in map(read_table, snakemake.input) if len(table)]
    write_table(pd.concat(tables or [pd.DataFrame()]).reindex(columns=COLUMNS), snakemake.output[0])
