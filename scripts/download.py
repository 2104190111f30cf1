"""Fetch and verify the files that one cohort or reference set needs."""

import os
import sys
from pathlib import Path
from typing import Any

from ecgrepro.errors import collected_warnings
from ecgrepro.io.datasets import fetch_records
from ecgrepro.io.output import write_json
from ecgrepro.pipeline.config import load_config
from ecgrepro.pipeline.step import step

snakemake: Any

with step(snakemake.log[0]):
    # Not parameters: verified data is the same from any source, so a new mirror reruns nothing.
    config = load_config(snakemake.config)
    mirror = config["mirror"] or os.environ.get("ECGREPRO_MIRROR")
    name, data = snakemake.wildcards.name, Path(snakemake.params.data)
    with collected_warnings() as doubts:
        later_bytes = 1000 * snakemake.resources.later_kb
        digests = fetch_records(name, snakemake.params.headers, data, mirror, config["download"], later_bytes)
    for doubt in doubts:
        print(f"warning: {doubt}", file=sys.stderr)
    write_json(digests, snakemake.output[0])
    write_json(snakemake.params.attempt, Path(snakemake.output[0]).with_suffix(".attempt"))
