# Paths and parameters that the rules share.

import os
import sys
from functools import cache

from ecgrepro.home import HOME, PACKAGE
from ecgrepro.io.cohort import part_of
from ecgrepro.io.datasets import REFERENCE_SETS, _attempt_number, reference_headers
from ecgrepro.pipeline.catalog import caption_file
from ecgrepro.pipeline.code_digest import code_digest
from ecgrepro.pipeline.plan import entries_of
from ecgrepro.studies.catalog import PUBLISHED_FILES, SHARED_TABLES, carry_over, page, page_file

# A conda environment holds the dependencies alone. Snakemake hands a script its own search path, and with it
# this very ecgrepro, however that was installed.
sys.path.append(str(PACKAGE.parent))
ENV, REFERENCE_ENV = str(HOME / "envs/ecgrepro.yaml"), str(HOME / "envs/reference.yaml")
ENGINE_ENV = REFERENCE_ENV if plan.uses_reference_engine else ENV
DATA = plan.config["data_dir"]
# Steps that read records peak under 400 MB on the shipped cohorts; the rest is for a 24-hour record.
RECORD_MB = 2000
# Early steps go first, so that a run ends in many short jobs, and not in one chain on one core.
RECORDS_FIRST, TABLES_NEXT, SLOW_FIGURES_NEXT = 20, 10, 5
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


def code(script, *modules):
    """A parameter that changes with the library code behind a script."""
    return code_digest(HOME / f"scripts/{script}.py", *(f"ecgrepro.studies.{name}" for name in modules))


def headers_of(name):
    if name in REFERENCE_SETS:
        return reference_headers(name, plan.config["validation"])
    return [entry.file for entry in entries_of(HOME / f"config/cohorts/{name}.tsv")]


def verified(*names):
    return [f"{DATA}/verified/{name}.json" for name in names]


@cache
def download_attempt(name):
    """Kept for the run, since the download changes what it is made from."""
    mirror = plan.config["mirror"] or os.environ.get("ECGREPRO_MIRROR")
    return _attempt_number(Path(*verified(name)), headers_of(name), mirror)


def shard_of(name, shard):
    """The path and label of each record in this part, such as "1of2", of a table in config/cohorts."""
    return [(f"{DATA}/{e.file}", e.label) for e in part_of(entries_of(HOME / f"config/cohorts/{name}.tsv"), shard)]


def keyed(wildcards):
    return plan.by_key[wildcards.key]


def step_settings(step):
    """A step's folder is named by a digest of its settings."""
    return lambda wildcards: plan.step_settings[wildcards[step]]


def planned(study, wildcards):
    """None for a further cohort. The input that is then missing sends Snakemake on to that cohort's own rule."""
    return next((a for a in plan.runs[wildcards.run] if (a.study, a.cohort) == (study, wildcards.cohort)), None)


def analysis_inputs(study, *steps):
    """The checked cohort, its features, and the files of these earlier steps."""

    def inputs(wildcards):
        if not (analysis := planned(study, wildcards)):
            return {"cohort": f"no cohort named {wildcards.cohort}"}
        earlier = {step: analysis.shard_paths(step) for step in steps}
        return {"cohort": analysis.checked, "features": analysis.features, **earlier}

    return unpack(inputs)


def analysis_settings(study):
    def settings(wildcards):
        analysis = planned(study, wildcards)
        return analysis and {
            "identity": analysis.identity,
            "features": analysis.feature_settings,
            "evaluation": analysis.evaluation_settings,
        }

    return settings


def reported(path, name, kind, item):
    """An entry of `snakemake --report`."""
    title = page(name)["title"]
    labels = {"cohort": "{cohort}"} if "{cohort}" in path else {}
    caption = caption_file(name, kind, item)
    return report(path, caption=caption, category=title, subcategory=kind.title(), labels={**labels, "item": item})


def scorecard(path, item):
    return report(path, caption="../report/claims.rst", category="Scorecard", labels={"item": item})


def table_outputs(study):
    folder = f"{{run}}{study}/{{cohort}}"
    names = [*SHARED_TABLES, *page(study)["tables"]]
    files = {name: f"{name}.tsv" + ".gz" * (name in page(study).get("compressed", [])) for name in names}
    tables = {name: reported(f"results/{folder}/{file}", study, "tables", name) for name, file in files.items()}
    models = {f"model_{method}": f"results/{folder}/model-{method}.json" for method in STUDIES[study].methods}
    # Never committed, so that a fresh clone recomputes the tables that are.
    return {**tables, **models, "digest": f"work/digests/{folder}.tsv"}


def figure_outputs(study):
    folder = f"{{run}}{study}/{{cohort}}"
    figures = {
        name: reported(f"reports/{folder}/{name}.png", study, "figures", name) for name in page(study)["figures"]
    }
    return {**figures, "drawn": touch(f"work/drawn/{folder}")}


def carry_over_outputs(study, cohort):
    listed, folder = carry_over(study)["cohorts"][cohort], f"{study}/{cohort}"
    names = [*["claims"] * ("claims" in listed), *listed["tables"], *listed["hidden"]]
    tables = {name: f"results/{folder}/{name}.tsv" for name in names}
    figures = {name: f"reports/{folder}/{name}.png" for name in listed.get("figures", [])}
    return {**tables, **figures, "digest": f"work/digests/{folder}.tsv"}


def carry_over_files(studies):
    outputs = [carry_over_outputs(study, cohort) for study in studies for cohort in carry_over(study)["cohorts"]]
    return [path for files in outputs for path in files.values()]


def shipped_models(studies):
    return [path for study in studies for path in carry_over(study)["shipped"].values()]


def analysis_files(run, analyses):
    """Everything that these analyses make."""
    paths = []
    for analysis in analyses:
        made = [*table_outputs(analysis.study).values(), *figure_outputs(analysis.study).values()]
        folder = f"{{run}}{analysis.study}/{{cohort}}"
        made += [path.format(folder=folder) for path in page(analysis.study).get("files", [])]
        paths += [str(path).format(run=run, cohort=analysis.cohort) for path in made]
    return paths


def validation_files(run, studies):
    """Checks of the shared tools. Those that need public data belong to the main run."""
    checks = page("validation")["tables"].items()
    names = [
        name
        for name, check in checks
        if check["study"] in studies and (run == MAIN or check.get("demo") and run == DEMO)
    ]
    return [path for name in names for path in (f"results/{run}validation/{name}.tsv", f"work/digests/{run}{name}.tsv")]


def run_files(run):
    analyses = plan.reported(run)
    studies = list(dict.fromkeys(analysis.study for analysis in analyses))
    return analysis_files(run, analyses) + carry_over_files(studies * (run == MAIN)) + validation_files(run, studies)


def run_digests(run):
    return [path for path in run_files(run) if path.startswith("work/digests/")]


def run_targets(*runs):
    pages = ("results/{run}claims.tsv", "reports/{run}index.html", "reports/{run}README.md")
    return [path for run in runs for path in [*run_files(run), *expand(pages, run=run)]]


def study_analyses(study):
    return [analysis for analysis in plan.runs[MAIN] if analysis.study == study]


def study_files(study):
    return analysis_files(MAIN, study_analyses(study)) + validation_files(MAIN, [study])


def study_targets(study):
    own = [run for run in plan.own_runs if plan.runs[run][0].study == study]
    return [*study_files(study), *carry_over_files([study]), f"reports/{study}/index.html", *run_targets(*own)]


def planted(wildcards):
    return plan.controls[wildcards.study][wildcards.reading]


def control_files():
    studies = plan.config["studies"]
    return [f"work/controls/{study}/{reading}.tsv" for study in studies for reading in plan.controls[study]]


def real_control_files():
    analyses = [a for a in plan.reported(MAIN) if a.kind == "paper" and "controls" in page(a.study)["tables"]]
    return [f"results/{a.study}/{a.cohort}/controls.tsv" for a in analyses]


def run_controls(run):
    return ["results/controls.tsv"] if run == MAIN else []


def sweep_scores(sweep):
    return [f"work/sweeps/{sweep}/{key}.tsv" for key in plan.sweep_groups(sweep)]


def sweep_variants(wildcards):
    return [
        {
            "number": variant.number,
            "choices": variant.choices,
            "is_default": variant.is_default,
            "evaluation": variant.analysis.evaluation_settings,
        }
        for variant in plan.sweep_groups(wildcards.sweep)[wildcards.key]
    ]


def curve_sweeps(run):
    return plan.active_sweeps(in_report=True) if run == MAIN else []


def recorded_config(run):
    """Without the place that the data came from, which changes no result."""
    return {key: value for key, value in plan.configs[run].items() if key not in ("mirror", "download")}


def lone_threads(wildcards):
    """A user's small cohort is one chain of jobs, which would leave the other cores idle."""
    analysis = plan.by_key.get(wildcards.cohort)
    if analysis is None:
        return 4 if wildcards.run in plan.own_runs else 1
    return max(1, 4 // analysis.shards) if analysis.kind == "own" else 1


def minutes(wildcards, input, attempt):
    """A time limit far above the measured times, with room for `engine: reference`."""
    return attempt * (60 if plan.config["engine"] == "fast" else 1440)


def table_memory(wildcards, input):
    """Measured peaks are under 400 MB on the shipped cohorts; a table step holds all the features."""
    return 1000 + int(8 * input.size_mb)


def validation_settings(run, check):
    study = page("validation")["tables"][check]["study"]
    uses_config = page("validation")["tables"][check].get("configured")
    return next(a.feature_settings for a in plan.runs[run] if a.study == study) if uses_config else {}
