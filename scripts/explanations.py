"""Gather the papers' explanations into one table, and check the arithmetic of their printed percentages."""

from typing import Any

import pandas as pd

from ecgrepro.evaluation.checks import arithmetic_rows
from ecgrepro.io.output import read_table, write_table
from ecgrepro.pipeline.step import step
from ecgrepro.studies.catalog import page

snakemake: Any

with step(snakemake.log[0]):
    write_table(pd.concat(map(read_table, snakemake.input.tables)), snakemake.output.explanations)
    checks = {study: page(study).get("arithmetic", []) for study in snakemake.params.studies}
    rows = [{"study": study, **row} for study in checks for row in arithmetic_rows(checks[study])]
    columns = ["study", "figures", "printed", "total", "fits", "finding"]
    write_table(pd.DataFrame(rows, columns=columns), snakemake.output.arithmetic)
