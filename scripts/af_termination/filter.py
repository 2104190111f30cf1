"""The record's end in two leads, at 128 Hz and high-passed."""

from typing import Any

from ecgrepro.pipeline.shards import Shard
from ecgrepro.pipeline.step import step
from ecgrepro.studies.af_termination.filter import filter_record
from ecgrepro.studies.af_termination.settings import FilterSettings

snakemake: Any

with step(snakemake.log[0]):
    shard = Shard(snakemake.input.cohort, snakemake.wildcards.shard)
    shard.filter(filter_record, FilterSettings.of(snakemake.params.settings), snakemake.output[0])
