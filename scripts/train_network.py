"""Train one of the signal tools' networks."""

from importlib import import_module
from typing import Any

from ecgrepro.io.datasets import verified_headers
from ecgrepro.io.output import write_json
from ecgrepro.pipeline.step import step

snakemake: Any

with step(snakemake.log[0]):
    train = getattr(import_module(f"ecgrepro.{snakemake.params.defined_in}"), f"train_{snakemake.wildcards.name}")
    write_json(train(verified_headers(snakemake.input)), snakemake.output[0], indent=None)
