"""Read every record of a cohort, and list all its faults before any work starts."""

import sys
from typing import Any

from ecgrepro.io.cohort import MATCHED
from ecgrepro.io.output import write_json
from ecgrepro.pipeline.cohorts import check_cohort
from ecgrepro.pipeline.step import step

snakemake: Any

with step(snakemake.log[0]):
    spec = snakemake.params.spec
    if spec["kind"] == "own":
        from ecgrepro.pipeline.config import load_config
        from ecgrepro.pipeline.plan import Analysis

        # Not parameters, or a change in the number of folds would have every record filtered again.
        spec = spec | Analysis(spec["study"], spec["name"], "own", load_config(snakemake.config)).needs
    cohort = check_cohort(spec)
    if spec["kind"] == "own":
        doubts = [f"{entry['file']}: {note}" for entry in cohort["entries"] for note in entry["notes"]]
        # A table that leaves out every extension needs no line for each.
        if len(matched := [doubt for doubt in doubts if f": {MATCHED} " in doubt]) > 3:
            doubts = [f"{matched[0]}, and {len(matched) - 1} more likewise", *(d for d in doubts if d not in matched)]
        for doubt in [*(f"{spec['table']}: {note}" for note in cohort["notes"]), *doubts]:
            print(f"warning: {doubt}", file=sys.stderr)
    write_json(cohort, snakemake.output[0])
