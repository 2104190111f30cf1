"""Write a simulated cohort: its records and its table."""

from pathlib import Path
from typing import Any

from ecgrepro.pipeline.cohorts import write_cohort
from ecgrepro.pipeline.step import step

snakemake: Any

with step(snakemake.log[0]):
    write_cohort(**snakemake.params.simulation, folder=Path(snakemake.output[0]))
