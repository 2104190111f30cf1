# From sources to checked cohorts, which every study starts from; and the checks of the shared tools.


rule download:
    output:
        f"{DATA}/verified/{{name}}.json",
    log:
        "logs/download/{name}.log",
    priority: 1000
    localrule: True
    conda:
        ENV
    # It holds no core, so each study starts as soon as its own records are there.
    threads: 0
    resources:
        mem_mb=500,
        downloads=download_places,
        later_kb=later_kilobytes,
    params:
        data=lambda wildcards, output: str(Path(output[0]).parents[1]),
        headers=lambda wildcards: headers_of(wildcards.name),
        attempt=lambda wildcards: download_attempt(wildcards.name),
    script:
        "../../scripts/download.py"


rule simulate:
    output:
        directory("work/simulated/{key}"),
    log:
        "logs/simulate/{key}.log",
    priority: 50
    group:
        "cohorts"
    conda:
        ENV
    resources:
        mem_mb=600,
        runtime=minutes,
    params:
        simulation=lambda wildcards: keyed(wildcards).simulation,
        code=lambda wildcards: code("simulate", f"studies.{keyed(wildcards).study}.cohorts"),
    script:
        "../../scripts/simulate.py"


rule check_cohort:
    input:
        lambda wildcards: keyed(wildcards).sources,
    output:
        "work/{study}/{key}/cohort.json",
    log:
        "logs/{study}/{key}/cohort.log",
    priority: 50
    group:
        "cohorts"
    conda:
        ENV
    resources:
        **FOR_RECORDS,
    params:
        spec=lambda wildcards: keyed(wildcards).spec,
        files=lambda wildcards: keyed(wildcards).file_states(),
        code=lambda wildcards: code(
            "check_cohort", *(f"studies.{wildcards.study}.{part}" for part in checked_with(wildcards))
        ),
    script:
        "../../scripts/check_cohort.py"


rule check_classes:
    """A rule of its own, since Snakemake deletes a job's earlier tables before the job starts."""
    input:
        cohort=lambda wildcards: own_analysis(wildcards.cohort).checked,
        features=lambda wildcards: own_analysis(wildcards.cohort).features,
    output:
        touch("work/classes/{cohort}"),
    log:
        "logs/cohorts/{cohort}/classes.log",
    priority: 10
    group:
        "results"
    conda:
        ENV
    resources:
        **FOR_TABLES,
    params:
        settings=lambda wildcards: view_settings(own_analysis(wildcards.cohort)),
        code=lambda wildcards: scoring_code("check_classes", own_analysis(wildcards.cohort).study),
    script:
        "../../scripts/check_classes.py"


rule validate:
    input:
        lambda wildcards: expand(
            f"{DATA}/verified/{{name}}.json", name=page("validation")["tables"][wildcards.check].get("data", [])
        ),
    output:
        table=reported("results/{run}validation/{check}.tsv", "validation", "tables", "{check}"),
        digest="work/digests/{run}{check}.tsv",
    log:
        "logs/validate/{run}{check}.log",
    wildcard_constraints:
        check="|".join(page("validation")["tables"]),
    # These are among the longest jobs, so they must not be left to the end.
    priority: 15
    group:
        "checks"
    conda:
        lambda wildcards: REFERENCE_ENV if wildcards.check == "engines" else ENV
    resources:
        mem_mb=1500,
        runtime=minutes,
    params:
        settings=lambda wildcards: validation_settings(wildcards.run, wildcards.check),
        defined_in=validation_module,
        code=lambda wildcards: code("validate", validation_module(wildcards)),
    script:
        "../../scripts/validate.py"
