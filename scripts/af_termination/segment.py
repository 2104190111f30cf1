"""Beats, f-waves, and their 4 s pieces."""

from typing import Any

from ecgrepro.pipeline.shards import Shard
from ecgrepro.pipeline.step import step
from ecgrepro.studies.af_termination.filter import Filtered
from ecgrepro.studies.af_termination.segment import segment_record
from ecgrepro.studies.af_termination.settings import SegmentSettings

snakemake: Any

with step(snakemake.log[0]):
    settings = SegmentSettings.of(snakemake.params.settings)
    shard = Shard(snakemake.input.cohort, snakemake.wildcards.shard)
    shard.segment(segment_record, settings, (Filtered, snakemake.input.filtered), snakemake.output[0])
