"""Gather every method's score on every task into one table, and draw it."""

from typing import Any

import pandas as pd

from ecgrepro.io.output import read_table, write_table
from ecgrepro.pipeline.step import step
from ecgrepro.plots.scores import ranking_figure
from ecgrepro.plots.style import placeholder, save
from ecgrepro.report.ranking import plainly_named

snakemake: Any

with step(snakemake.log[0]):
    tables = list(map(read_table, snakemake.input))
    table = pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)
    table = table.iloc[pd.factorize(table["task"])[0].argsort(kind="stable")]
    write_table(table, snakemake.output.table)
    save(
        ranking_figure(plainly_named(table)) if len(table) else placeholder("No task fits these labels."),
        snakemake.output.figure,
    )
