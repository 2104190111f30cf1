# Five ECG papers, replicated. Targets: all, demo, a study's name, cohorts, controls, sweep, check.

import sys

from snakemake.utils import min_version

from ecgrepro.errors import InputError
from ecgrepro.pipeline.plan import DEMO, MAIN, Plan
from ecgrepro.studies.registry import STUDIES

min_version("9.0")

try:
    plan = Plan(config)
except InputError as error:
    sys.exit(f"error: {error}")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"


# A file for each paper, which reads in running order.
for study in STUDIES:

    include: f"workflow/rules/{study}.smk"


include: "workflow/rules/controls.smk"
include: "workflow/rules/sweeps.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/models.smk"


rule all:
    default_target: True
    input:
        run_targets(MAIN, *plan.own_runs),


rule demo:
    input:
        run_targets(DEMO),


rule cohorts:
    input:
        run_targets(*plan.own_runs),
