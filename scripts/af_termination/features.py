"""The features of each f-wave's Stockwell map."""

from typing import Any

from ecgrepro.pipeline.shards import Shard
from ecgrepro.pipeline.step import step
from ecgrepro.studies.af_termination.features import measure_record
from ecgrepro.studies.af_termination.segment import Segments
from ecgrepro.studies.af_termination.settings import FeatureSettings

snakemake: Any

with step(snakemake.log[0]):
    settings = FeatureSettings.of(snakemake.params.settings)
    shard = Shard(snakemake.input.cohort, snakemake.wildcards.shard)
    shard.measure(measure_record, settings, (Segments, snakemake.input.segments), snakemake.output[0])
