# The time vectorcardiogram (Ghafari and others): the heart vector through time. See docs/time_vcg.md.
# In work/, {filter}, {segment} and {features} are digests of those steps' settings.


rule time_vcg_download:
    """Section 2: Georgia records of the 2020 challenge. We add patients of PTB-XL and LUDB for the T waves."""
    input:
        verified("georgia", "ptbxl_t_waves", "ludb_t_waves"),


rule time_vcg_filter:
    """Section 2: the limb leads. The paper names no filter; we band-pass them."""
    input:
        cohort="work/time_vcg/{cohort}/cohort.json",
    output:
        directory("work/time_vcg/{cohort}/filtered/{filter}/{shard}"),
    log:
        "logs/time_vcg/{cohort}/filter/{filter}/{shard}.log",
    conda:
        ENV
    resources:
        **FOR_RECORDS,
    params:
        **step_params("time_vcg/filter"),
    script:
        "../../scripts/time_vcg/filter.py"


rule time_vcg_segment:
    """Section 3: the wave boundaries, which the QRS and T axes need."""
    input:
        cohort="work/time_vcg/{cohort}/cohort.json",
        filtered="work/time_vcg/{cohort}/filtered/{filter}/{shard}",
    output:
        directory("work/time_vcg/{cohort}/segments/{filter}-{segment}/{shard}"),
    log:
        "logs/time_vcg/{cohort}/segment/{filter}-{segment}/{shard}.log",
    conda:
        ENV
    resources:
        **FOR_RECORDS,
    params:
        **step_params("time_vcg/segment"),
    script:
        "../../scripts/time_vcg/segment.py"


rule time_vcg_features:
    """Sections 4 and 5: the heart vector from any two leads; section 3: its loops and axes."""
    input:
        cohort="work/time_vcg/{cohort}/cohort.json",
        segments="work/time_vcg/{cohort}/segments/{filter}-{segment}/{shard}",
    output:
        "work/time_vcg/{cohort}/features/{filter}-{segment}-{features}/{shard}.npz",
    log:
        "logs/time_vcg/{cohort}/features/{filter}-{segment}-{features}/{shard}.log",
    conda:
        ENV
    resources:
        **FOR_RECORDS,
    params:
        **step_params("time_vcg/features"),
    script:
        "../../scripts/time_vcg/features.py"


rule time_vcg_tables:
    """Sections 2 to 5: each of the paper's statements, over the cohort."""
    input:
        analysis_inputs("time_vcg"),
        published=PUBLISHED_FILES,
    output:
        **table_outputs("time_vcg"),
    log:
        "logs/{run}time_vcg/{cohort}/tables.log",
    conda:
        ENV
    resources:
        **FOR_TABLES,
    params:
        **analysis_params("time_vcg/evaluate"),
    script:
        "../../scripts/time_vcg/evaluate.py"


rule time_vcg_figures:
    """Figures 5 to 13."""
    input:
        analysis_inputs("time_vcg", "filtered", "segments"),
        tables=rules.time_vcg_tables.output,
    output:
        **figure_outputs("time_vcg"),
    log:
        "logs/{run}time_vcg/{cohort}/figures.log",
    conda:
        ENV
    resources:
        **FOR_RECORDS,
    params:
        **analysis_params("time_vcg/plot"),
    script:
        "../../scripts/time_vcg/plot.py"


rule time_vcg_curves:
    """Section 3: the curves as input to machine learning; the appendix's rotating video."""
    input:
        analysis_inputs("time_vcg", "filtered"),
    output:
        arrays="results/{run}time_vcg/{cohort}/curves.npz",
        page=reported("reports/{run}time_vcg/{cohort}/curve.html", "time_vcg", "figures", "interactive"),
        animation="reports/{run}time_vcg/{cohort}/rotation.gif",
    log:
        "logs/{run}time_vcg/{cohort}/curves.log",
    conda:
        ENV
    resources:
        **FOR_RECORDS,
    params:
        **analysis_params("time_vcg/curves"),
    script:
        "../../scripts/time_vcg/curves.py"


# Beyond the paper: its claims about T waves, on patients who were gathered to test them.
for further in carry_over("time_vcg")["cohorts"]:

    rule:
        name:
            f"time_vcg_{further}"
        input:
            cohort=plan.further["time_vcg", further].checked,
            features=plan.further["time_vcg", further].features,
            published=PUBLISHED_FILES,
        output:
            **carry_over_outputs("time_vcg", further),
        log:
            f"logs/time_vcg/{further}/t_waves.log",
        conda:
            ENV
        resources:
            **FOR_RECORDS,
        params:
            settings=view_settings(plan.further["time_vcg", further]),
            code=code("time_vcg/t_waves"),
        script:
            "../../scripts/time_vcg/t_waves.py"


rule time_vcg:
    input:
        study_targets("time_vcg"),
