"""The paper's three inputs: the chosen beat, the best three joined, and a strip."""

from typing import Any

from ecgrepro.pipeline.shards import Shard
from ecgrepro.pipeline.step import step
from ecgrepro.studies.wpw_side.filter import Filtered
from ecgrepro.studies.wpw_side.segment import segment_record
from ecgrepro.studies.wpw_side.settings import SegmentSettings

snakemake: Any

with step(snakemake.log[0]):
    settings = SegmentSettings.of(snakemake.params.settings)
    shard = Shard(snakemake.input.cohort, snakemake.wildcards.shard)
    shard.segment(segment_record, settings, (Filtered, snakemake.input.filtered), snakemake.output[0])
