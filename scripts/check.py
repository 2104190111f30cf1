"""Compare a run with config/expected.tsv, or, when asked, record it there."""

import sys
from pathlib import Path
from typing import Any

import pandas as pd

from ecgrepro._runtime.paths import HOME
from ecgrepro.benchmark.shipped import shipping_faults
from ecgrepro.errors import raise_faults
from ecgrepro.evaluation.checks import failures
from ecgrepro.evaluation.expected import (
    KEYS,
    compare,
    control_digest,
    describe,
    explanation_digest,
    measurements,
    sweep_digest,
)
from ecgrepro.evaluation.sweeps import read_sweeps
from ecgrepro.io.output import read_json, read_table, write_table
from ecgrepro.models.stored import shipped_path, staleness
from ecgrepro.pipeline.step import step
from ecgrepro.report.facts import unsupported

snakemake: Any

with step(snakemake.log[0]):
    run, local = snakemake.params.name, Path("config/expected.tsv")
    source = local if local.is_file() else HOME / local
    files = snakemake.input
    digests = [*map(read_table, files.digests), *(control_digest(read_table(path)) for path in files.controls)]
    digests += [explanation_digest(read_table(path)) for path in files.explanations]
    digests += [sweep_digest(read_sweeps([path])) for path in files.sweeps]
    boards = (read_table(path).query("kind != 'published'") for path in files.ranked)
    ranked = [board.rename(columns={"task": "claim"}).assign(protocol="leaderboard") for board in boards]
    measured = measurements(run, pd.concat([read_table(files.claims), *ranked]), pd.concat(digests))
    expected = read_table(source)
    # A sweep that the config switches off is not missed.
    sweep = expected["item"].str.extract(r"^sweep (\S+) /", expand=False)
    is_run = sweep.isna() | sweep.isin([Path(path).stem for path in files.sweeps])
    is_covered = (expected["run"] == run) & expected["study"].isin(snakemake.params.studies) & is_run
    if snakemake.params.record:
        write_table(pd.concat([expected[~is_covered], measured]).sort_values(KEYS), local)
        print(f"Recorded {len(measured)} {run} results in {local}.", file=sys.stderr)
    else:
        table = compare(measured, expected[is_covered])
        faults = [fault for path in snakemake.input.controls for fault in failures(read_table(path))]
        for study in snakemake.params.studies if run == "real" else ():
            faults += unsupported(Path(files.claims).parent, study)
        for model in map(read_json, snakemake.input.models):
            path = shipped_path(model["study"], model["method"])
            if reason := staleness(read_json(path), model) if path.is_file() else "it is missing":
                faults.append(f"the shipped {path.name} is stale: {reason}; run the target update_models")
        faults += shipping_faults(files.frozen)
        raise_faults(
            f"the {run} results fail their check against {source}", faults + describe(table[table["problem"] != ""])
        )
        print(f"All {len(table)} {run} results are within tolerance.", file=sys.stderr)
