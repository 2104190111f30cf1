# AF termination (Mihandoost): will the episode end soon? See docs/af_termination.md.
# In work/, {filter}, {segment} and {features} are digests of those steps' settings.


rule af_termination_download:
    """Section 3: aftdb, and the answers of the 2004 challenge."""
    input:
        verified("aftdb"),


rule af_termination_filter:
    """Section 4: a Butterworth high-pass at 0.5 Hz."""
    input:
        cohort="work/af_termination/{cohort}/cohort.json",
    output:
        directory("work/af_termination/{cohort}/filtered/{filter}/{shard}"),
    log:
        "logs/af_termination/{cohort}/filter/{filter}/{shard}.log",
    conda:
        ENV
    resources:
        **FOR_RECORDS,
    params:
        **step_params("af_termination/filter"),
    script:
        "../../scripts/af_termination/filter.py"


rule af_termination_segment:
    """Section 4-1: Pan-Tompkins beats and f-waves by PiCA-ESN; section 5-3: their 4 s pieces."""
    input:
        cohort="work/af_termination/{cohort}/cohort.json",
        filtered="work/af_termination/{cohort}/filtered/{filter}/{shard}",
    output:
        directory("work/af_termination/{cohort}/segments/{filter}-{segment}/{shard}"),
    log:
        "logs/af_termination/{cohort}/segment/{filter}-{segment}/{shard}.log",
    conda:
        ENV
    resources:
        **FOR_RECORDS,
    params:
        **step_params("af_termination/segment"),
    script:
        "../../scripts/af_termination/segment.py"


rule af_termination_features:
    """Section 4-2: 17 features of each lead's Stockwell map."""
    input:
        cohort="work/af_termination/{cohort}/cohort.json",
        segments="work/af_termination/{cohort}/segments/{filter}-{segment}/{shard}",
    output:
        "work/af_termination/{cohort}/features/{filter}-{segment}-{features}/{shard}.npz",
    log:
        "logs/af_termination/{cohort}/features/{filter}-{segment}-{features}/{shard}.log",
    conda:
        ENGINE_ENV
    resources:
        **FOR_RECORDS,
    params:
        **step_params("af_termination/features"),
    script:
        "../../scripts/af_termination/features.py"


rule af_termination_tables:
    """Sections 4-3 and 5: an SVM, a perceptron and AdaBoost vote. Tables 2 to 6."""
    input:
        analysis_inputs("af_termination"),
        published=PUBLISHED_FILES,
    output:
        **table_outputs("af_termination"),
    log:
        "logs/{run}af_termination/{cohort}/tables.log",
    conda:
        ENV
    resources:
        **FOR_TABLES,
    params:
        **analysis_params("af_termination/evaluate"),
    script:
        "../../scripts/af_termination/evaluate.py"


rule af_termination_figures:
    """Figures 1 and 2."""
    input:
        analysis_inputs("af_termination", "filtered", "segments"),
        tables=rules.af_termination_tables.output,
    output:
        **figure_outputs("af_termination"),
    log:
        "logs/{run}af_termination/{cohort}/figures.log",
    conda:
        ENV
    resources:
        **FOR_RECORDS,
    params:
        **analysis_params("af_termination/plot"),
    script:
        "../../scripts/af_termination/plot.py"


rule af_termination:
    input:
        study_targets("af_termination"),
