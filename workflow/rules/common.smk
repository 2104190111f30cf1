# Constants that the rules share, and their helper functions.

import sys

from ecgrepro._runtime.paths import HOME, PACKAGE
from ecgrepro.studies.catalog import PUBLISHED_FILES, SHARED_TABLES, carry_over, page, page_file

# A conda environment holds the dependencies alone. Snakemake hands a script its own search path, and with it
# this very ecgrepro, however that was installed.
sys.path.append(str(PACKAGE.parent))
ENV, REFERENCE_ENV = str(HOME / "envs/ecgrepro.yaml"), str(HOME / "envs/reference.yaml")
ENGINE_ENV = REFERENCE_ENV if plan.uses_reference_engine else ENV
DATA = plan.config["data_dir"]
# Those without a file of rules of their own get the rules of any_study.smk.
PLAIN_STUDIES = [study for study in STUDIES if not (HOME / f"workflow/rules/{study}.smk").is_file()]
RUNS = "|demo/|cohorts/[^/]+/"


wildcard_constraints:
    run=RUNS,
    study="|".join(STUDIES),
    cohort="[^/]+",
    key="[^/]+",
    sweep="[^/]+",
    filter="[0-9a-f]+",
    segment="[0-9a-f]+",
    features="[0-9a-f]+",
    shard=r"\d+of\d+",


include: "helpers/sources.smk"
include: "helpers/params.smk"
include: "helpers/outputs.smk"
include: "helpers/resources.smk"
include: "helpers/targets.smk"
