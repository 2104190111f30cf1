# PAF prediction (Sepehrinia and Pooyan): is an episode near? See docs/paf_prediction.md.
# In work/, {filter}, {segment} and {features} are digests of those steps' settings.


rule paf_prediction_download:
    """Section 2: the learning set of afpdb. Beyond the paper: its test set, and the beats of ltafdb and nsr2db."""
    input:
        verified("afpdb", "afpdb_test", "holter"),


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
        **FOR_RECORDS,
    params:
        **step_params("paf_prediction/filter"),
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
        **FOR_RECORDS,
    params:
        **step_params("paf_prediction/segment"),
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
        ENGINE_ENV
    resources:
        **FOR_RECORDS,
    params:
        **step_params("paf_prediction/features"),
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
        **FOR_TABLES,
    params:
        **analysis_params("paf_prediction/evaluate"),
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
        **FOR_RECORDS,
    params:
        **analysis_params("paf_prediction/plot"),
    script:
        "../../scripts/paf_prediction/plot.py"


# Beyond the paper: do its models, and ours, carry over to other patients?
AFPDB = plan.analysis(MAIN, "paf_prediction", "afpdb")


rule paf_prediction_holter:
    """Windows of ltafdb and nsr2db: before an onset, far from any, and all through the day."""
    input:
        verified("holter"),
    output:
        "work/paf_prediction/holter/{shard}.npz",
    log:
        "logs/paf_prediction/holter/{shard}.log",
    conda:
        ENGINE_ENV
    resources:
        **FOR_RECORDS,
    params:
        records=lambda wildcards: shard_of("holter", wildcards.shard),
        features=AFPDB.feature_settings,
        settings=AFPDB.evaluation_settings["holter"],
        code=code("paf_prediction/holter"),
    script:
        "../../scripts/paf_prediction/holter.py"


rule paf_prediction_ltafdb:
    """The models on those windows; and `best` from beat times, trained on all three learning databases."""
    input:
        cohort=AFPDB.checked,
        features=AFPDB.features,
        windows=expand("work/paf_prediction/holter/{number}of2.npz", number=(1, 2)),
        paper="results/paf_prediction/afpdb/model-paper.json",
        best="results/paf_prediction/afpdb/model-best.json",
    output:
        **carry_over_outputs("paf_prediction", "ltafdb"),
        pooled="work/paf_prediction/pooled.json",
    log:
        "logs/paf_prediction/ltafdb.log",
    conda:
        ENV
    resources:
        **FOR_RECORDS,
    params:
        records=lambda wildcards: shard_of("holter", "1of1"),
        settings=AFPDB.evaluation_settings,
        code=code("paf_prediction/ltafdb"),
    script:
        "../../scripts/paf_prediction/ltafdb.py"


rule paf_prediction_challenge:
    """The 2001 test set, scored as the challenge did. None of its records trains or selects anything."""
    input:
        cohort=plan.further["paf_prediction", "afpdb_test"].checked,
        features=plan.further["paf_prediction", "afpdb_test"].features,
        learning_cohort=AFPDB.checked,
        learning_features=AFPDB.features,
        pooled="work/paf_prediction/pooled.json",
        paper="results/paf_prediction/afpdb/model-paper.json",
        best="results/paf_prediction/afpdb/model-best.json",
    output:
        **carry_over_outputs("paf_prediction", "afpdb_test"),
        paper="results/paf_prediction/final/model-paper.json",
        best="results/paf_prediction/final/model-best.json",
    log:
        "logs/paf_prediction/challenge.log",
    conda:
        ENV
    resources:
        **FOR_RECORDS,
    params:
        code=code("paf_prediction/challenge"),
    script:
        "../../scripts/paf_prediction/challenge.py"


rule paf_prediction:
    input:
        study_targets("paf_prediction"),
