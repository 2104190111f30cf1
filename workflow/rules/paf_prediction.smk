# PAF prediction (Sepehrinia and Pooyan): is an episode near? See docs/paf_prediction.md.
# In work/, {filter}, {segment} and {features} are digests of those steps' settings.


rule paf_prediction_download:
    """Section 2: the learning set of afpdb."""
    input:
        f"{DATA}/verified/afpdb.json",


rule paf_prediction_filter:
    """Section 3: the beat detector's band of 5 to 15 Hz."""
    input:
        cohort="work/paf_prediction/{cohort}/cohort.json",
    output:
        directory("work/paf_prediction/{cohort}/filtered/{filter}/{shard}"),
    log:
        "logs/paf_prediction/{cohort}/filter/{filter}/{shard}.log",
    conda:
        ENV
    resources:
        mem_mb=RECORD_MB,
        runtime=minutes,
    params:
        settings=step_settings("filter"),
        code=code("paf_prediction/filter"),
    script:
        "../../scripts/paf_prediction/filter.py"


rule paf_prediction_segment:
    """Section 3: beats, the RR series, and its last three 5-minute windows."""
    input:
        cohort="work/paf_prediction/{cohort}/cohort.json",
        filtered="work/paf_prediction/{cohort}/filtered/{filter}/{shard}",
    output:
        directory("work/paf_prediction/{cohort}/segments/{filter}-{segment}/{shard}"),
    log:
        "logs/paf_prediction/{cohort}/segment/{filter}-{segment}/{shard}.log",
    conda:
        ENV
    resources:
        mem_mb=RECORD_MB,
        runtime=minutes,
    params:
        settings=step_settings("segment"),
        code=code("paf_prediction/segment"),
    script:
        "../../scripts/paf_prediction/segment.py"


rule paf_prediction_features:
    """Sections 4 and 5: ten nonlinear features of each window."""
    input:
        cohort="work/paf_prediction/{cohort}/cohort.json",
        segments="work/paf_prediction/{cohort}/segments/{filter}-{segment}/{shard}",
    output:
        "work/paf_prediction/{cohort}/features/{filter}-{segment}-{features}/{shard}.npz",
    log:
        "logs/paf_prediction/{cohort}/features/{filter}-{segment}-{features}/{shard}.log",
    conda:
        ENV
    resources:
        mem_mb=RECORD_MB,
        runtime=minutes,
    params:
        settings=step_settings("features"),
        code=code("paf_prediction/features"),
    script:
        "../../scripts/paf_prediction/features.py"


rule paf_prediction_tables:
    """Section 6: an RBF SVM on three quarters of the records. Tables 1 and 3."""
    input:
        analysis_inputs("paf_prediction"),
        published=PUBLISHED_FILES,
    output:
        **table_outputs("paf_prediction"),
    log:
        "logs/{run}paf_prediction/{cohort}/tables.log",
    conda:
        ENV
    resources:
        mem_mb=table_memory,
        runtime=minutes,
    params:
        settings=analysis_settings("paf_prediction"),
        code=code("paf_prediction/evaluate"),
    script:
        "../../scripts/paf_prediction/evaluate.py"


rule paf_prediction_figures:
    """Section 4: the Poincare and recurrence plots."""
    input:
        analysis_inputs("paf_prediction", "filtered", "segments"),
        tables=rules.paf_prediction_tables.output,
    output:
        **figure_outputs("paf_prediction"),
    log:
        "logs/{run}paf_prediction/{cohort}/figures.log",
    conda:
        ENV
    resources:
        mem_mb=RECORD_MB,
        runtime=minutes,
    params:
        settings=analysis_settings("paf_prediction"),
        code=code("paf_prediction/plot"),
    script:
        "../../scripts/paf_prediction/plot.py"


rule paf_prediction:
    input:
        study_targets("paf_prediction"),
