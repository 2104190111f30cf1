"""Beats, the RR series, and its closing five-minute windows."""

from typing import Any

from ecgrepro.pipeline.shards import Shard
from ecgrepro.pipeline.step import step
from ecgrepro.studies.paf_prediction.filter import Filtered
from ecgrepro.studies.paf_prediction.segment import segment_record
from ecgrepro.studies.paf_prediction.settings import SegmentSettings

snakemake: Any

with step(snakemake.log[0]):
    settings = SegmentSettings.of(snakemake.params.settings)
    shard = Shard(snakemake.input.cohort, snakemake.wildcards.shard)
    shard.segment(segment_record, settings, (Filtered, snakemake.input.filtered), snakemake.output[0])
