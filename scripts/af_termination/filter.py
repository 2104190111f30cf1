"""The record's end in two leads, at 128 Hz and high-passed."""

from typing import Any

from ecgrepro.pipeline.shards import Shard
from ecgrepro.pipeline.step import step
from ecgrepro.studies.af_termination.filter import filter_record, stretch_needed
from ecgrepro.studies.af_termination.settings import FilterSettings

snakemake: Any

with step(snakemake.log[0]):
    settings = FilterSettings.of(snakemake.params.settings)
    shard = Shard(snakemake.input.cohort, snakemake.wildcards.shard)
    shard.filter(filter_record, settings, stretch_needed, snakemake.output[0])
