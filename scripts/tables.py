"""Evaluate one study on one cohort, and train its models on the learning records."""

import sys
from typing import Any

import pandas as pd

from ecgrepro.io.output import write_json, write_table
from ecgrepro.pipeline.extraction import load_entries, load_features
from ecgrepro.pipeline.step import step
from ecgrepro.pipeline.tables import analysis_tables, digest_of, find, trained_model

snakemake: Any

with step(snakemake.log[0]):
    settings = snakemake.params.settings
    identity = settings["identity"]
    entries = load_entries(snakemake.input.cohort)
    rows, reasons = load_features(entries, snakemake.input.features)
    for record, reason in reasons.items():
        print(f"warning: {identity['study']} excludes {record} of '{identity['cohort']}': {reason}", file=sys.stderr)
    tables = analysis_tables(identity, entries, reasons, find(identity, rows, reasons, settings["evaluation"]))
    tables["digest"] = digest_of(identity, rows)
    for name, path in snakemake.output.items():
        if name.startswith("model_"):
            write_json(trained_model(name.removeprefix("model_"), rows, settings), path, indent=None)
        else:
            # A cohort may lack the classes that a table needs.
            write_table(tables.get(name, pd.DataFrame(columns=["cohort", "cohort_kind"])), path)
