"""Copy the freshly trained models, and our predictions on the frozen tasks, into the package."""

from typing import Any

from ecgrepro.benchmark.shipped import ship
from ecgrepro.io.output import read_json, write_json
from ecgrepro.models.stored import shipped_path
from ecgrepro.pipeline.step import step

snakemake: Any

with step(snakemake.log[0]):
    for model in map(read_json, snakemake.input.models):
        write_json(model, shipped_path(model["study"], model["method"]), indent=None)
    ship(snakemake.input.frozen)
