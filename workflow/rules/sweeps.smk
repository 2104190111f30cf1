# Grids and lists over config keys. Variants share every step on which they agree.


rule sweep:
    input:
        "results/sweeps.tsv",
        expand("reports/sweeps/{sweep}.png", sweep=plan.active_sweeps()),


rule sweep_scores:
    input:
        cohort=lambda wildcards: keyed(wildcards).checked,
        features=lambda wildcards: keyed(wildcards).features,
        published=PUBLISHED_FILES,
    output:
        claims="work/sweeps/{sweep}/{key}.tsv",
        predictions="work/sweeps/{sweep}/{key}.predictions.gz",
    log:
        "logs/sweeps/{sweep}/{key}.log",
    group:
        "sweeps"
    conda:
        ENV
    resources:
        **FOR_TABLES,
    params:
        identity=lambda wildcards: keyed(wildcards).identity,
        variants=sweep_variants,
        code=lambda wildcards: scoring_code("sweep_scores", keyed(wildcards).study),
    script:
        "../../scripts/sweep_scores.py"


rule sweep_curve:
    input:
        lambda wildcards: sweep_scores(wildcards.sweep),
    output:
        table="results/sweeps/{sweep}.tsv",
        plot=report(
            "reports/sweeps/{sweep}.png", caption="../report/sweep.rst", category="Sweeps", labels={"sweep": "{sweep}"}
        ),
        drawn=touch("work/drawn/sweeps/{sweep}"),
    log:
        "logs/sweeps/{sweep}.log",
    group:
        "sweeps"
    conda:
        ENV
    resources:
        mem_mb=600,
        runtime=minutes,
    params:
        claim=lambda wildcards: plan.sweeps[wildcards.sweep]["claim"],
        code=code("sweep_curve"),
    script:
        "../../scripts/sweep_curve.py"


rule sweep_table:
    input:
        tables=expand("results/sweeps/{sweep}.tsv", sweep=plan.active_sweeps()),
        drawn=expand("work/drawn/sweeps/{sweep}", sweep=plan.active_sweeps()),
    output:
        "results/sweeps.tsv",
    log:
        "logs/sweeps.log",
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=500,
    params:
        code=code("sweep_table"),
    script:
        "../../scripts/sweep_table.py"
