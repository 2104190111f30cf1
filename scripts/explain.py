"""What would give one paper's published number? Score its departures from a sound protocol, and draw them."""

from typing import Any

from ecgrepro.evaluation.predictions import explanations_table
from ecgrepro.io.output import write_table
from ecgrepro.pipeline.assess import explain
from ecgrepro.pipeline.step import step
from ecgrepro.plots.scores import explanation_figure
from ecgrepro.plots.style import save
from ecgrepro.studies.catalog import published_claims
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.rows import load_features
from ecgrepro.studies.view import View

snakemake: Any

with step(snakemake.log[0]):
    files = snakemake.input
    view = View(snakemake.params.settings, files.cohort, files.features, files.tables)
    variants = {name: load_features(view.listed, shards)[0] for name, shards in snakemake.params.variants.items()}
    table = explanations_table(explain(STUDIES[view.study], view, variants), view.table("claims"))
    table.insert(0, "study", view.study)
    marks = {"cohort": view.identity["cohort"], "cohort_kind": view.identity["kind"], "notice": view.notice}
    write_table(table.assign(**marks), snakemake.output.table)
    described = table.merge(published_claims()[["study", "claim", "description"]])
    save(explanation_figure(described), snakemake.output.figure, view.notice)
