# AF termination, on aftdb. The other studies inherit these two rules.


rule af_termination:
    input:
        study_targets("af_termination"),


rule af_termination_tables:
    input:
        analysis_inputs("af_termination"),
        published=PUBLISHED_FILES,
    output:
        **table_outputs("af_termination"),
    log:
        "logs/{run}af_termination/{cohort}/tables.log",
    conda:
        ENV
    threads: 1
    resources:
        mem_mb=table_memory,
        runtime=minutes,
    params:
        settings=analysis_settings("af_termination"),
        code=code("tables", "af_termination.evaluate"),
    script:
        "../../scripts/tables.py"


rule af_termination_figures:
    input:
        analysis_inputs("af_termination"),
        tables=rules.af_termination_tables.output,
    output:
        **figure_outputs("af_termination"),
    log:
        "logs/{run}af_termination/{cohort}/figures.log",
    conda:
        ENV
    threads: 1
    resources:
        mem_mb=table_memory,
        runtime=minutes,
    params:
        settings=analysis_settings("af_termination"),
        code=code("figures", "af_termination.figures"),
    script:
        "../../scripts/figures.py"
