# The claims, the report, and the check against expected results.

import time

PAGES = list(map(page_file, (*STUDIES, "validation")))
study_results = lambda wildcards: [*study_files(wildcards.study), *carry_over_files([wildcards.study])]


rule claims:
    input:
        claims=lambda wildcards: [path for path in run_files(wildcards.run) if path.endswith("claims.tsv")],
        digests=lambda wildcards: run_digests(wildcards.run),
        cohorts=lambda wildcards: [analysis.checked for analysis in plan.reported(wildcards.run)],
    output:
        claims=scorecard("results/{run}claims.tsv", "claims"),
        provenance="results/{run}provenance.json",
    log:
        "logs/{run}claims.log",
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=500,
    params:
        config=lambda wildcards: recorded_config(wildcards.run),
        analyses=lambda wildcards: [analysis.identity for analysis in plan.reported(wildcards.run)],
        folders=lambda wildcards: {f"{a.study}/{a.cohort}": a.folders for a in plan.reported(wildcards.run)},
        code=code("claims"),
    script:
        "../../scripts/claims.py"


rule report:
    input:
        claims="results/{run}claims.tsv",
        provenance="results/{run}provenance.json",
        controls=lambda wildcards: run_controls(wildcards.run),
        made=lambda wildcards: run_files(wildcards.run),
        explanations=lambda wildcards: explanation_files(wildcards.run),
        leaderboard=lambda wildcards: leaderboard_files(wildcards.run),
        ranked=lambda wildcards: [f"work/drawn/{wildcards.run}leaderboard"] * bool(ranked_methods(wildcards.run)),
        curves=lambda wildcards: expand(rules.sweep_curve.output, sweep=curve_sweeps(wildcards.run)),
        pages=PAGES,
        texts=[
            *sorted((HOME / "workflow/report").glob("*")),
            HOME / "config/datasets.tsv",
            HOME / "config/looks.tsv",
            *PUBLISHED_FILES,
        ],
    output:
        forest=scorecard("reports/{run}forest.png", "forest plot"),
        html="reports/{run}index.html",
        markdown="reports/{run}README.md",
    log:
        "logs/{run}report.log",
    wildcard_constraints:
        run=f"{MAIN}|{DEMO}",
    conda:
        ENV
    resources:
        mem_mb=1000,
        runtime=minutes,
    params:
        curves=lambda wildcards: curve_sweeps(wildcards.run),
        code=code("report"),
    script:
        "../../scripts/report.py"


rule cohort_report:
    """A user's cohort: the finding, the exclusions, the misjudged patients and a methods paragraph."""
    input:
        claims="results/cohorts/{cohort}/claims.tsv",
        provenance="results/cohorts/{cohort}/provenance.json",
        made=lambda wildcards: run_files(f"cohorts/{wildcards.cohort}/"),
        leaderboard=lambda wildcards: leaderboard_files(f"cohorts/{wildcards.cohort}/"),
        cohort=lambda wildcards: own_analysis(wildcards.cohort).checked,
        segments=lambda wildcards: own_analysis(wildcards.cohort).shard_paths("segments"),
        page=lambda wildcards: page_file(own_analysis(wildcards.cohort).study),
        compiled=lambda wildcards: ["work/wpw_side/compiled"] * (own_analysis(wildcards.cohort).study == "wpw_side"),
        texts=[*sorted((HOME / "workflow/report").glob("*")), HOME / "config/datasets.tsv", *PUBLISHED_FILES],
    output:
        forest=scorecard("reports/cohorts/{cohort}/forest.png", "forest plot"),
        html="reports/cohorts/{cohort}/index.html",
        markdown="reports/cohorts/{cohort}/README.md",
        finding="reports/cohorts/{cohort}/finding.txt",
    log:
        "logs/cohorts/{cohort}/report.log",
    conda:
        ENV
    threads: 4
    resources:
        mem_mb=1000,
        runtime=minutes,
    params:
        code=code("cohort_report"),
    script:
        "../../scripts/cohort_report.py"


# One study's part of the main run, for its own target.
use rule claims as study_claims with:
    input:
        claims=lambda wildcards: [path for path in study_results(wildcards) if path.endswith("claims.tsv")],
        digests=lambda wildcards: [path for path in study_files(wildcards.study) if path.startswith("work/digests/")],
        cohorts=lambda wildcards: [analysis.checked for analysis in study_analyses(wildcards.study)],
    output:
        claims="results/{study}/claims.tsv",
        provenance="results/{study}/provenance.json",
    log:
        "logs/{study}/claims.log",
    params:
        config=recorded_config(MAIN),
        analyses=lambda wildcards: [analysis.identity for analysis in study_analyses(wildcards.study)],
        folders=lambda wildcards: {f"{a.study}/{a.cohort}": a.folders for a in study_analyses(wildcards.study)},
        code=code("claims"),


use rule report as study_report with:
    input:
        claims="results/{study}/claims.tsv",
        provenance="results/{study}/provenance.json",
        made=study_results,
        leaderboard=lambda wildcards: study_leaderboard_files(wildcards.study),
        pages=PAGES,
        texts=[*sorted((HOME / "workflow/report").glob("*")), HOME / "config/datasets.tsv", *PUBLISHED_FILES],
    output:
        forest="reports/{study}/forest.png",
        html="reports/{study}/index.html",
        markdown="reports/{study}/README.md",
    log:
        "logs/{study}/report.log",
    params:
        curves=[],
        code=code("report"),


# `always` differs each time, so these four run whenever they are asked for.
for target, checked_run, records in (
    ("check", MAIN, False),
    ("check_demo", DEMO, False),
    ("update_expected", MAIN, True),
    ("update_expected_demo", DEMO, True),
):

    rule:
        name:
            target
        input:
            claims=f"results/{checked_run}claims.tsv",
            provenance=f"results/{checked_run}provenance.json",
            digests=run_digests(checked_run),
            controls=run_controls(checked_run),
            explanations=explanation_files(checked_run)[:1],
            stated=leaderboard_files(checked_run),
            ranked=[
                f"work/leaderboard/{s}/ours.tsv"
                for s, m in ranked_methods(checked_run)
                if (checked_run, m) == (MAIN, "ours")
            ],
            sweeps=expand("results/sweeps/{sweep}.tsv", sweep=curve_sweeps(checked_run)),
            models=shipped_models(plan.config["studies"] if checked_run == MAIN else []),
            frozen=frozen_tasks(checked_run),
        log:
            f"logs/{target}.log",
        localrule: True
        conda:
            ENV
        resources:
            mem_mb=500,
        params:
            name="demo" if checked_run == DEMO else "real",
            studies=plan.config["studies"],
            record=records,
            always=time.time(),
        script:
            "../../scripts/check.py"
