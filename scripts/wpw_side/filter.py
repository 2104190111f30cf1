"""The first minute at the paper's rate, band-passed, if its SNR is high enough."""

from typing import Any

from ecgrepro.pipeline.shards import Shard
from ecgrepro.pipeline.step import step
from ecgrepro.studies.wpw_side.filter import filter_record, stretch_needed
from ecgrepro.studies.wpw_side.settings import FilterSettings

snakemake: Any

with step(snakemake.log[0]):
    settings = FilterSettings.of(snakemake.params.settings)
    shard = Shard(snakemake.input.cohort, snakemake.wildcards.shard)
    shard.filter(filter_record, settings, stretch_needed, snakemake.output[0])
