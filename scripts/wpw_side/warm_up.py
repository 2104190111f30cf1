"""Compile the kernels that the features and the tables will need."""

from typing import Any

from ecgrepro.pipeline.step import step
from ecgrepro.studies.wpw_side.features import compile_kernels
from ecgrepro.studies.wpw_side.settings import FeatureSettings

snakemake: Any

with step(snakemake.log[0]):
    compile_kernels(FeatureSettings.of(snakemake.params.settings))
