# What would give each paper's published number? See docs/evaluation.md.

explained = lambda wildcards: plan.explained(wildcards.study)
departures = lambda wildcards: {name: a.features for name, a in plan.departures[wildcards.study].items()}


rule explain:
    input:
        cohort=lambda wildcards: explained(wildcards).checked,
        features=lambda wildcards: explained(wildcards).features,
        variants=lambda wildcards: [path for shards in departures(wildcards).values() for path in shards],
        tables=lambda wildcards: analysis_tables(explained(wildcards)),
        published=PUBLISHED_FILES,
    output:
        table="work/explanations/{study}.tsv",
        figure="reports/{study}/explanations.png",
    log:
        "logs/{study}/explanations.log",
    conda:
        ENV
    resources:
        **FOR_TABLES,
    params:
        settings=lambda wildcards: view_settings(explained(wildcards)),
        variants=departures,
        code=lambda wildcards: scoring_code("explain", wildcards.study),
    script:
        "../../scripts/explain.py"


rule explanations:
    input:
        tables=expand("work/explanations/{study}.tsv", study=explained_studies()),
        pages=list(map(page_file, explained_studies())),
    output:
        explanations=scorecard("results/explanations.tsv", "explanations"),
        arithmetic="results/arithmetic.tsv",
    log:
        "logs/explanations.log",
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=500,
    params:
        studies=explained_studies(),
        code=code("explanations"),
    script:
        "../../scripts/explanations.py"
