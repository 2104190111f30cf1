# From sources to checked cohorts, which every study starts from; and the checks of the shared tools.


rule download:
    output:
        f"{DATA}/verified/{{name}}.json",
    log:
        "logs/download/{name}.log",
    # Alone and first, so that a missing network stops the run at once with one message.
    # The scheduler adds priorities up, so this one must outweigh those of a job on every core.
    priority: 100_000
    localrule: True
    conda:
        ENV
    threads: 1024
    resources:
        mem_mb=500,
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
