"""Extract a study's features for one shard of a cohort."""

from typing import Any

from ecgrepro.io.output import save_frame
from ecgrepro.pipeline.extraction import extract_shard, load_entries
from ecgrepro.pipeline.step import step

snakemake: Any

with step(snakemake.log[0]):
    entries = load_entries(snakemake.input.cohort)[int(snakemake.wildcards.shard) :: snakemake.params.shards]
    save_frame(extract_shard(snakemake.params.study, entries, snakemake.params.settings), snakemake.output[0])
