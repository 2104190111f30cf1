# PAF prediction, on afpdb.


use rule af_termination_tables as paf_prediction_tables with:
    input:
        analysis_inputs("paf_prediction"),
        published=PUBLISHED_FILES,
    output:
        **table_outputs("paf_prediction"),
    log:
        "logs/{run}paf_prediction/{cohort}/tables.log",
    params:
        settings=analysis_settings("paf_prediction"),
        code=code("tables", "paf_prediction.evaluate"),


use rule af_termination_figures as paf_prediction_figures with:
    input:
        analysis_inputs("paf_prediction"),
        tables=rules.paf_prediction_tables.output,
    output:
        **figure_outputs("paf_prediction"),
    log:
        "logs/{run}paf_prediction/{cohort}/figures.log",
    params:
        settings=analysis_settings("paf_prediction"),
        code=code("figures", "paf_prediction.figures"),


rule paf_prediction:
    input:
        study_targets("paf_prediction"),
