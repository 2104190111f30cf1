# WPW pathway side (Yahyazadeh Saravi and others): left or right? See docs/wpw_side.md.
# In work/, {filter}, {segment} and {features} are digests of those steps' settings.


rule wpw_side_download:
    """The paper's patients are private. Beside simulated ones, we fetch real WPW and stand-ins from PTB-XL and LUDB."""
    input:
        verified("bundle_branch", "ptbxl_wpw", "ptbxl_bundle_branch"),


rule wpw_side_filter:
    """Section 2-3: 2 kHz, a band-pass of 0.5 to 100 Hz, and an SNR over 10 dB."""
    input:
        cohort="work/wpw_side/{cohort}/cohort.json",
    output:
        directory("work/wpw_side/{cohort}/filtered/{filter}/{shard}"),
    log:
        "logs/wpw_side/{cohort}/filter/{filter}/{shard}.log",
    conda:
        ENV
    threads: lone_threads
    resources:
        **FOR_RECORDS,
    params:
        **step_params("wpw_side/filter"),
    script:
        "../../scripts/wpw_side/filter.py"


rule wpw_side_segment:
    """Section 2-4: the most pre-excited beat, the best three joined, and a 3 s strip."""
    input:
        cohort="work/wpw_side/{cohort}/cohort.json",
        filtered="work/wpw_side/{cohort}/filtered/{filter}/{shard}",
    output:
        directory("work/wpw_side/{cohort}/segments/{filter}-{segment}/{shard}"),
    log:
        "logs/wpw_side/{cohort}/segment/{filter}-{segment}/{shard}.log",
    conda:
        ENV
    threads: lone_threads
    resources:
        **FOR_RECORDS,
    params:
        **step_params("wpw_side/segment"),
    script:
        "../../scripts/wpw_side/segment.py"


rule wpw_side_features:
    """Section 2-5: LAM, TT, DET and L of the cross-recurrence plots of neighbouring chest leads."""
    input:
        cohort="work/wpw_side/{cohort}/cohort.json",
        segments="work/wpw_side/{cohort}/segments/{filter}-{segment}/{shard}",
    output:
        "work/wpw_side/{cohort}/features/{filter}-{segment}-{features}/{shard}.npz",
    log:
        "logs/wpw_side/{cohort}/features/{filter}-{segment}-{features}/{shard}.log",
    conda:
        ENGINE_ENV
    threads: lone_threads
    resources:
        **FOR_RECORDS,
    params:
        **step_params("wpw_side/features"),
    script:
        "../../scripts/wpw_side/features.py"


rule wpw_side_tables:
    """Sections 2-6 and 3: forward selection with nearest neighbours, leaving one out. Tables 2 and 3."""
    input:
        analysis_inputs("wpw_side"),
        published=PUBLISHED_FILES,
    output:
        **table_outputs("wpw_side"),
    log:
        "logs/{run}wpw_side/{cohort}/tables.log",
    conda:
        ENV
    threads: lone_threads
    resources:
        **FOR_TABLES,
    params:
        **analysis_params("wpw_side/evaluate"),
    script:
        "../../scripts/wpw_side/evaluate.py"


rule wpw_side_figures:
    """The signals, their cross-recurrence plots, and the histograms of selected features."""
    input:
        analysis_inputs("wpw_side", "filtered", "segments"),
        tables=rules.wpw_side_tables.output,
    output:
        **figure_outputs("wpw_side"),
    log:
        "logs/{run}wpw_side/{cohort}/figures.log",
    conda:
        ENV
    threads: lone_threads
    resources:
        **FOR_RECORDS,
    params:
        **analysis_params("wpw_side/plot"),
    script:
        "../../scripts/wpw_side/plot.py"


rule wpw_side_promise:
    """Beyond the paper: what its protocol promises on a small cohort, and what the same model delivers on others."""
    input:
        cohort=plan.further["wpw_side", "ptbxl_bundle_branch"].checked,
        features=plan.further["wpw_side", "ptbxl_bundle_branch"].features,
    output:
        **carry_over_outputs("wpw_side", "ptbxl_bundle_branch"),
    log:
        "logs/wpw_side/promise.log",
    conda:
        ENV
    resources:
        **FOR_RECORDS,
    params:
        settings=plan.further["wpw_side", "ptbxl_bundle_branch"].evaluation_settings,
        code=code("wpw_side/promise"),
    script:
        "../../scripts/wpw_side/promise.py"


rule wpw_side_warm_up:
    """For a user's cohort, while its records are read. No result depends on it."""
    output:
        touch("work/wpw_side/compiled"),
    log:
        "logs/wpw_side/warm_up.log",
    localrule: True
    conda:
        ENV
    # It holds no core, or the steps that take them all would wait for it.
    threads: lambda wildcards: int(workflow.cores == 1)
    resources:
        mem_mb=600,
    params:
        settings=lambda wildcards: study_analyses("wpw_side")[0].feature_settings,
    script:
        "../../scripts/wpw_side/warm_up.py"


rule wpw_side:
    input:
        study_targets("wpw_side"),
