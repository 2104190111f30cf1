# Five ECG papers, replicated. Targets: all, demo, a study's name, cohorts, sweep, check.

import sys

from snakemake.utils import min_version

from ecgrepro.errors import InputError
from ecgrepro.pipeline.plan import DEMO, MAIN, Plan

min_version("9.0")

try:
    plan = Plan(config)
except InputError as error:
    sys.exit(f"error: {error}")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/af_termination.smk"
include: "workflow/rules/paf_prediction.smk"
include: "workflow/rules/time_vcg.smk"
include: "workflow/rules/wpw_side.smk"
include: "workflow/rules/fat_focus.smk"
include: "workflow/rules/sweeps.smk"
include: "workflow/rules/report.smk"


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
