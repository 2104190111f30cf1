# Atrial tachycardia focus (Mohammadi and others): which atrium, which site? See docs/fat_focus.md.
# In work/, {filter}, {segment} and {features} are digests of those steps' settings.


rule fat_focus_download:
    """The paper's patients are private. Beside simulated ones, we fetch a stand-in from PTB-XL and LUDB."""
    input:
        verified("bundle_branch"),


rule fat_focus_filter:
    """Methods, preprocessing: baseline correction and a band-pass."""
    input:
        cohort="work/fat_focus/{cohort}/cohort.json",
    output:
        directory("work/fat_focus/{cohort}/filtered/{filter}/{shard}"),
    log:
        "logs/fat_focus/{cohort}/filter/{filter}/{shard}.log",
    conda:
        ENV
    resources:
        **FOR_RECORDS,
    params:
        **step_params("fat_focus/filter"),
    script:
        "../../scripts/fat_focus/filter.py"


rule fat_focus_segment:
    """Methods, Pan-Tompkins: a window around each beat."""
    input:
        cohort="work/fat_focus/{cohort}/cohort.json",
        filtered="work/fat_focus/{cohort}/filtered/{filter}/{shard}",
    output:
        directory("work/fat_focus/{cohort}/segments/{filter}-{segment}/{shard}"),
    log:
        "logs/fat_focus/{cohort}/segment/{filter}-{segment}/{shard}.log",
    conda:
        ENV
    resources:
        **FOR_RECORDS,
    params:
        **step_params("fat_focus/segment"),
    script:
        "../../scripts/fat_focus/segment.py"


rule fat_focus_features:
    """Methods, sparse decomposition: each beat as a vector, a column of the dictionary."""
    input:
        cohort="work/fat_focus/{cohort}/cohort.json",
        segments="work/fat_focus/{cohort}/segments/{filter}-{segment}/{shard}",
    output:
        "work/fat_focus/{cohort}/features/{filter}-{segment}-{features}/{shard}.npz",
    log:
        "logs/fat_focus/{cohort}/features/{filter}-{segment}-{features}/{shard}.log",
    conda:
        ENV
    resources:
        **FOR_RECORDS,
    params:
        **step_params("fat_focus/features"),
    script:
        "../../scripts/fat_focus/features.py"


rule fat_focus_tables:
    """Results: sparse coding by GPSR picks the atrium (stage 1), then the site (stage 2)."""
    input:
        analysis_inputs("fat_focus"),
        published=PUBLISHED_FILES,
    output:
        **table_outputs("fat_focus"),
    log:
        "logs/{run}fat_focus/{cohort}/tables.log",
    conda:
        ENV
    resources:
        **FOR_TABLES,
    params:
        **analysis_params("fat_focus/evaluate"),
    script:
        "../../scripts/fat_focus/evaluate.py"


rule fat_focus_figures:
    """The signal, the detector's stages, sparse coefficients, and accuracy by site."""
    input:
        analysis_inputs("fat_focus", "filtered", "segments"),
        tables=rules.fat_focus_tables.output,
    output:
        **figure_outputs("fat_focus"),
    log:
        "logs/{run}fat_focus/{cohort}/figures.log",
    conda:
        ENV
    resources:
        **FOR_RECORDS,
    params:
        **analysis_params("fat_focus/plot"),
    script:
        "../../scripts/fat_focus/plot.py"


rule fat_focus:
    input:
        study_targets("fat_focus"),
