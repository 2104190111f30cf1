"""Compile the kernels that the features and the tables will need."""

from typing import Any

from ecgrepro.pipeline.step import step
from ecgrepro.studies.wpw_side.settings import FeatureSettings
from ecgrepro.studies.wpw_side.warm_up import compile_kernels

snakemake: Any

with step(snakemake.log[0]):
    compile_kernels(FeatureSettings.of(snakemake.params.settings))
