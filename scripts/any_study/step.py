"""One of the three steps that work a record at a time, for a study without scripts of its own."""

from typing import Any

from ecgrepro.pipeline.shards import Shard
from ecgrepro.pipeline.step import step
from ecgrepro.studies.registry import STUDIES

snakemake: Any

with step(snakemake.log[0]):
    study, name, files = STUDIES[snakemake.params.study], snakemake.params.step, snakemake.input
    module, settings = study.module(name), study.settings(name).of(snakemake.params.settings)
    shard, made = Shard(files.cohort, snakemake.wildcards.shard), snakemake.output[0]
    if name == "filter":
        shard.filter(module.filter_record, settings, module.stretch_needed, made)
    elif name == "segment":
        shard.segment(module.segment_record, settings, (study.module("filter").Filtered, files.filtered), made)
    else:
        shard.measure(module.measure_record, settings, (study.module("segment").Segments, files.segments), made)
