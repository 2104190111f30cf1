"""Gather one sweep into a tidy table, and draw its specification curve."""

from typing import Any

from ecgrepro.errors import InputError, suggestion
from ecgrepro.evaluation.sweeps import read_sweeps
from ecgrepro.io.output import write_table
from ecgrepro.pipeline.step import step
from ecgrepro.plots.scores import specification_curve
from ecgrepro.plots.style import save
from ecgrepro.studies.catalog import NOTICES

snakemake: Any

with step(snakemake.log[0]):
    table, claim = read_sweeps(snakemake.input), snakemake.params.claim
    if claim not in set(table["claim"]):
        raise InputError(f"sweep '{snakemake.wildcards.sweep}': no claim '{claim}'{suggestion(claim, table['claim'])}")
    write_table(table, snakemake.output.table)
    save(specification_curve(table, claim), snakemake.output.plot, NOTICES.get(table["cohort_kind"].iloc[0], ""))
