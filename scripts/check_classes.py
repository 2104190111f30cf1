"""Stop before a user's earlier tables and models are replaced, if exclusions have removed a whole class."""

from typing import Any

from ecgrepro.pipeline.classes import require_classes
from ecgrepro.pipeline.step import step
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.view import View

snakemake: Any

with step(snakemake.log[0]):
    view = View(snakemake.params.settings, snakemake.input.cohort, snakemake.input.features)
    require_classes(STUDIES[view.study], view)
