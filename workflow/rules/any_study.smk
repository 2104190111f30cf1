# The rules of a study that has none of its own. They are those of the other studies, with the study as a parameter.

for study in PLAIN_STUDIES:

    rule:
        name:
            f"{study}_filter"
        input:
            cohort=f"work/{study}/{{cohort}}/cohort.json",
        output:
            directory(f"work/{study}/{{cohort}}/filtered/{{filter}}/{{shard}}"),
        log:
            f"logs/{study}/{{cohort}}/filter/{{filter}}/{{shard}}.log",
        conda:
            ENV
        resources:
            **FOR_RECORDS,
        params:
            **plain_step_params(study, "filter"),
        script:
            "../../scripts/any_study/step.py"

    rule:
        name:
            f"{study}_segment"
        input:
            cohort=f"work/{study}/{{cohort}}/cohort.json",
            filtered=f"work/{study}/{{cohort}}/filtered/{{filter}}/{{shard}}",
        output:
            directory(f"work/{study}/{{cohort}}/segments/{{filter}}-{{segment}}/{{shard}}"),
        log:
            f"logs/{study}/{{cohort}}/segment/{{filter}}-{{segment}}/{{shard}}.log",
        conda:
            ENV
        resources:
            **FOR_RECORDS,
        params:
            **plain_step_params(study, "segment"),
        script:
            "../../scripts/any_study/step.py"

    rule:
        name:
            f"{study}_features"
        input:
            cohort=f"work/{study}/{{cohort}}/cohort.json",
            segments=f"work/{study}/{{cohort}}/segments/{{filter}}-{{segment}}/{{shard}}",
        output:
            f"work/{study}/{{cohort}}/features/{{filter}}-{{segment}}-{{features}}/{{shard}}.npz",
        log:
            f"logs/{study}/{{cohort}}/features/{{filter}}-{{segment}}-{{features}}/{{shard}}.log",
        conda:
            ENGINE_ENV
        resources:
            **FOR_RECORDS,
        params:
            **plain_step_params(study, "features"),
        script:
            "../../scripts/any_study/step.py"

    rule:
        name:
            f"{study}_tables"
        input:
            analysis_inputs(study),
            published=PUBLISHED_FILES,
        output:
            **table_outputs(study),
        log:
            f"logs/{{run}}{study}/{{cohort}}/tables.log",
        conda:
            ENV
        resources:
            **FOR_TABLES,
        params:
            **plain_analysis_params(study, "evaluate"),
        script:
            "../../scripts/any_study/evaluate.py"

    rule:
        name:
            f"{study}_figures"
        input:
            analysis_inputs(study, "filtered", "segments"),
            tables=[str(path) for path in table_outputs(study).values()],
        output:
            **figure_outputs(study),
        log:
            f"logs/{{run}}{study}/{{cohort}}/figures.log",
        conda:
            ENV
        resources:
            **FOR_RECORDS,
        params:
            **plain_analysis_params(study, "plot"),
        script:
            "../../scripts/any_study/plot.py"

    rule:
        name:
            study
        input:
            study_targets(study),
