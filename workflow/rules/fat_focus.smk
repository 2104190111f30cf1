# Atrial tachycardia focus, on simulated patients and the bundle-branch stand-in.


use rule af_termination_tables as fat_focus_tables with:
    input:
        analysis_inputs("fat_focus"),
        published=PUBLISHED_FILES,
    output:
        **table_outputs("fat_focus"),
    log:
        "logs/{run}fat_focus/{cohort}/tables.log",
    params:
        settings=analysis_settings("fat_focus"),
        code=code("tables", "fat_focus.evaluate"),


use rule af_termination_figures as fat_focus_figures with:
    input:
        analysis_inputs("fat_focus"),
        tables=rules.fat_focus_tables.output,
    output:
        **figure_outputs("fat_focus"),
    log:
        "logs/{run}fat_focus/{cohort}/figures.log",
    params:
        settings=analysis_settings("fat_focus"),
        code=code("figures", "fat_focus.figures"),


rule fat_focus:
    input:
        study_targets("fat_focus"),
