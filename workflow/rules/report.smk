# The claims, the report, and the check against expected results.

import time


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
    threads: 1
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
        curves=lambda wildcards: expand(rules.sweep_curve.output, sweep=curve_sweeps(wildcards.run)),
        pages=[page_file(name) for name in (*STUDIES, "validation")],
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
    conda:
        ENV
    threads: 1
    resources:
        mem_mb=1000,
        runtime=minutes,
    params:
        curves=lambda wildcards: curve_sweeps(wildcards.run),
        code=code("report"),
    script:
        "../../scripts/report.py"


# `always` differs each time, so these four run whenever they are asked for.
for target, checked_run, update in (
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
            models=shipped_models(plan.config["studies"] if checked_run == MAIN else []),
        log:
            f"logs/{target}.log",
        localrule: True
        conda:
            ENV
        threads: 1
        resources:
            mem_mb=500,
        params:
            name="demo" if checked_run == DEMO else "real",
            studies=plan.config["studies"],
            record=update,
            always=time.time(),
        script:
            "../../scripts/check.py"
