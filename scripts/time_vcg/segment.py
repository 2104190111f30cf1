"""The boundaries of each beat's waves."""

from typing import Any

from ecgrepro.pipeline.shards import Shard
from ecgrepro.pipeline.step import step
from ecgrepro.studies.time_vcg.filter import Filtered
from ecgrepro.studies.time_vcg.segment import segment_record
from ecgrepro.studies.time_vcg.settings import SegmentSettings

snakemake: Any

with step(snakemake.log[0]):
    settings = SegmentSettings.of(snakemake.params.settings)
    shard = Shard(snakemake.input.cohort, snakemake.wildcards.shard)
    shard.segment(segment_record, settings, (Filtered, snakemake.input.filtered), snakemake.output[0])
