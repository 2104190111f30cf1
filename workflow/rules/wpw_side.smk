# WPW pathway side, on simulated patients and the bundle-branch stand-in.


use rule af_termination_tables as wpw_side_tables with:
    input:
        analysis_inputs("wpw_side"),
        published=PUBLISHED_FILES,
    output:
        **table_outputs("wpw_side"),
    log:
        "logs/{run}wpw_side/{cohort}/tables.log",
    params:
        settings=analysis_settings("wpw_side"),
        code=code("tables", "wpw_side.evaluate"),


use rule af_termination_figures as wpw_side_figures with:
    input:
        analysis_inputs("wpw_side"),
        tables=rules.wpw_side_tables.output,
    output:
        **figure_outputs("wpw_side"),
    log:
        "logs/{run}wpw_side/{cohort}/figures.log",
    params:
        settings=analysis_settings("wpw_side"),
        code=code("figures", "wpw_side.figures"),


rule wpw_side:
    input:
        study_targets("wpw_side"),
