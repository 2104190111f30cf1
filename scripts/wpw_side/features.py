"""The 20 cross-recurrence features of each input."""

from typing import Any

from ecgrepro.pipeline.shards import Shard
from ecgrepro.pipeline.step import step
from ecgrepro.studies.wpw_side.features import measure_record
from ecgrepro.studies.wpw_side.segment import Segments
from ecgrepro.studies.wpw_side.settings import FeatureSettings

snakemake: Any

with step(snakemake.log[0]):
    settings = FeatureSettings.of(snakemake.params.settings)
    shard = Shard(snakemake.input.cohort, snakemake.wildcards.shard)
    shard.measure(measure_record, settings, (Segments, snakemake.input.segments), snakemake.output[0])
