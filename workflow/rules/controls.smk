# Would each method find an effect if it were there, and nothing if it were not?


rule controls:
    input:
        "results/controls.tsv",


rule control:
    """A planted cohort has gone through the study's own filter, segment and features rules."""
    input:
        cohort=lambda wildcards: planted(wildcards).checked,
        features=lambda wildcards: planted(wildcards).features,
    output:
        "work/controls/{study}/{reading}.tsv",
    log:
        "logs/controls/{study}/{reading}.log",
    group:
        "checks"
    conda:
        ENV
    resources:
        **FOR_TABLES,
    params:
        settings=lambda wildcards: planted(wildcards).evaluation_settings,
        code=lambda wildcards: scoring_code("control", wildcards.study),
    script:
        "../../scripts/control.py"


rule control_table:
    input:
        planted=control_files(),
        real=real_control_files(),
    output:
        scorecard("results/controls.tsv", "controls"),
    log:
        "logs/controls.log",
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=500,
    params:
        code=code("control_table"),
    script:
        "../../scripts/control_table.py"
