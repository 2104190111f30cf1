# The time vectorcardiogram, on the Georgia records.


use rule af_termination_tables as time_vcg_tables with:
    input:
        analysis_inputs("time_vcg"),
        published=PUBLISHED_FILES,
    output:
        **table_outputs("time_vcg"),
    log:
        "logs/{run}time_vcg/{cohort}/tables.log",
    params:
        settings=analysis_settings("time_vcg"),
        code=code("tables", "time_vcg.evaluate"),


use rule af_termination_figures as time_vcg_figures with:
    input:
        analysis_inputs("time_vcg"),
        tables=rules.time_vcg_tables.output,
    output:
        **figure_outputs("time_vcg"),
    log:
        "logs/{run}time_vcg/{cohort}/figures.log",
    params:
        settings=analysis_settings("time_vcg"),
        code=code("figures", "time_vcg.figures"),


rule time_vcg_curves:
    input:
        analysis_inputs("time_vcg"),
    output:
        arrays="results/{run}time_vcg/{cohort}/curves.npz",
        page=reported("reports/{run}time_vcg/{cohort}/curve.html", "time_vcg", "figures", "interactive"),
        animation="reports/{run}time_vcg/{cohort}/rotation.gif",
    log:
        "logs/{run}time_vcg/{cohort}/curves.log",
    conda:
        ENV
    threads: 1
    resources:
        mem_mb=table_memory,
        runtime=minutes,
    params:
        settings=analysis_settings("time_vcg"),
        code=code("curves"),
    script:
        "../../scripts/curves.py"


rule time_vcg:
    input:
        study_targets("time_vcg"),
