# Every method on every task, on the same splits. See docs/your_method.md.

from ecgrepro.studies.catalog import ENTRANTS_FILE

task_cohorts = lambda wildcards: plan.task_cohorts(wildcards.run, wildcards.study)


rule score_methods:
    """The study's methods, two plain classifiers on the paper's features, and the shortcuts. Claims are reused."""
    input:
        lambda wildcards: [path for a in task_cohorts(wildcards) for path in (a.checked, *a.features)],
        lambda wildcards: list(ranked_files(wildcards).values()),
        lambda wildcards: page_file(wildcards.study),
        PUBLISHED_FILES,
        ENTRANTS_FILE,
    output:
        "work/leaderboard/{run}{study}/ours.tsv",
        frozen="work/leaderboard/{run}{study}/frozen.json.gz",
    log:
        "logs/{run}{study}/leaderboard.log",
    conda:
        ENV
    resources:
        **FOR_TABLES,
    params:
        cohorts=lambda wildcards: [(a.cohort, a.kind, a.checked, a.features) for a in task_cohorts(wildcards)],
        settings=lambda wildcards: task_cohorts(wildcards)[0].evaluation_settings,
        code=lambda wildcards: scoring_code("leaderboard_rows", wildcards.study),
        ranked=ranked_files,
        own={},
    script:
        "../../scripts/leaderboard_rows.py"


rule score_own_method:
    """A method that the config's `own_methods` names."""
    input:
        lambda wildcards: [path for a in task_cohorts(wildcards) for path in (a.checked, *a.features)],
        lambda wildcards: page_file(wildcards.study),
        PUBLISHED_FILES,
    output:
        "work/leaderboard/{run}{study}/own-{method}.tsv",
    log:
        "logs/{run}{study}/own-{method}.log",
    conda:
        ENV
    resources:
        **FOR_RECORDS,
    params:
        cohorts=lambda wildcards: [(a.cohort, a.kind, a.checked, a.features) for a in task_cohorts(wildcards)],
        settings=lambda wildcards: task_cohorts(wildcards)[0].evaluation_settings,
        code=lambda wildcards: scoring_code("leaderboard_rows", wildcards.study),
        own=lambda wildcards: plan.config["own_methods"][wildcards.method],
        own_code=lambda wildcards: plan.own_digests[wildcards.method],
    script:
        "../../scripts/leaderboard_rows.py"


rule leaderboard:
    input:
        lambda wildcards: [
            f"work/leaderboard/{wildcards.run}{study}/{name}.tsv" for study, name in ranked_methods(wildcards.run)
        ],
    output:
        table=scorecard("results/{run}leaderboard.tsv", "leaderboard"),
        figure="reports/{run}leaderboard.png",
        drawn=touch("work/drawn/{run}leaderboard"),
    log:
        "logs/{run}leaderboard.log",
    conda:
        ENV
    resources:
        mem_mb=600,
        runtime=minutes,
    params:
        code=code("leaderboard"),
    script:
        "../../scripts/leaderboard.py"


# One study's methods, for its own target.
use rule leaderboard as study_leaderboard with:
    input:
        lambda wildcards: study_rankings(wildcards.study),
    output:
        table="results/{study}/leaderboard.tsv",
        figure="reports/{study}/leaderboard.png",
    log:
        "logs/{study}/ranking.log",
