"""Join every sweep into one tidy table."""

from typing import Any

from ecgrepro.evaluation.sweeps import read_sweeps
from ecgrepro.io.output import write_table
from ecgrepro.pipeline.step import step

snakemake: Any

with step(snakemake.log[0]):
    write_table(read_sweeps(snakemake.input.tables), snakemake.output[0])
