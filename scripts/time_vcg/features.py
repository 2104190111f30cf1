"""The heart vector, and what each of the paper's statements comes to on one record."""

from typing import Any

from ecgrepro.pipeline.shards import Shard
from ecgrepro.pipeline.step import step
from ecgrepro.studies.time_vcg.features import measure_record
from ecgrepro.studies.time_vcg.segment import Segments
from ecgrepro.studies.time_vcg.settings import FeatureSettings

snakemake: Any

with step(snakemake.log[0]):
    settings = FeatureSettings.of(snakemake.params.settings)
    shard = Shard(snakemake.input.cohort, snakemake.wildcards.shard)
    shard.measure(measure_record, settings, (Segments, snakemake.input.segments), snakemake.output[0])
